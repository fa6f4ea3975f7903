package io.logreel.core;

import java.time.DateTimeException;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Recognises numbers that are read as milliseconds since the epoch, and were more likely meant as something else. */
public final class EpochMillis {
    private static final Pattern DATE =
            Pattern.compile("((?:19[7-9]|2[01][0-9])[0-9])([0-9]{2})([0-9]{2})(?:([0-9]{2})([0-9]{2})([0-9]{2})?)?");

    /** What a number may have been meant as. */
    public record Guess(String unit, Instant time) {}

    private EpochMillis() {}

    /** Empty if it is not like a date, or like seconds, microseconds or nanoseconds of these decades. */
    public static Optional<Guess> otherMeaning(long number) {
        Matcher date = DATE.matcher(Long.toString(number));
        if (date.matches()) {
            try {
                return Optional.of(new Guess(
                        "a date",
                        Instant.parse("%s-%s-%sT%s:%s:%sZ"
                                .formatted(
                                        date.group(1),
                                        date.group(2),
                                        date.group(3),
                                        Objects.requireNonNullElse(date.group(4), "00"),
                                        Objects.requireNonNullElse(date.group(5), "00"),
                                        Objects.requireNonNullElse(date.group(6), "00")))));
            } catch (DateTimeException noDate) {
                // It may still be one of the others.
            }
        }
        return asSeconds(number, 1, "seconds")
                .or(() -> asSeconds(number, 1_000_000, "microseconds"))
                .or(() -> asSeconds(number, 1_000_000_000, "nanoseconds"));
    }

    /** From 2001 to 2096. */
    private static Optional<Guess> asSeconds(long number, long perSecond, String unit) {
        long seconds = number / perSecond;
        return seconds >= 1_000_000_000L && seconds < 4_000_000_000L
                ? Optional.of(new Guess(
                        unit, Instant.ofEpochSecond(seconds, number % perSecond * (1_000_000_000 / perSecond))))
                : Optional.empty();
    }
}
