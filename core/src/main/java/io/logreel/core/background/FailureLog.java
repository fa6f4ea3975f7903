package io.logreel.core.background;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.LongSupplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;

/**
 * Something that is tried again and again, whose failure is worth a warning for each reason and not each time. A reason
 * that comes back, or differs only in numbers and ids, is logged once in {@link #QUIET} at the most.
 */
public final class FailureLog {
    static final Duration QUIET = Duration.ofMinutes(10);

    private static final Pattern WORD_WITH_DIGIT = Pattern.compile("\\b[A-Za-z_-]*+[0-9][\\w-]*");

    private final Logger log;
    private final String consequence;
    private final LongSupplier nanoTime;

    /** By a message without its numbers and ids. */
    private final Map<String, Long> loggedAtNanos = new HashMap<>();

    private @Nullable String lastLogged;
    private volatile @Nullable String reason;

    public FailureLog(Logger log, String consequence) {
        this(log, consequence, System::nanoTime);
    }

    FailureLog(Logger log, String consequence, LongSupplier nanoTime) {
        this.log = log;
        this.consequence = consequence;
        this.nanoTime = nanoTime;
    }

    public Optional<String> reason() {
        return Optional.ofNullable(reason);
    }

    public synchronized void note(Exception failure) {
        String message = Objects.requireNonNullElse(failure.getMessage(), failure.toString());
        reason = message;
        long now = nanoTime.getAsLong();
        loggedAtNanos.values().removeIf(then -> now - then >= QUIET.toNanos());
        if (!message.equals(lastLogged)
                && loggedAtNanos.putIfAbsent(WORD_WITH_DIGIT.matcher(message).replaceAll("0"), now) == null) {
            log.warn("{} {}", message, consequence);
            lastLogged = message;
        }
    }

    public synchronized void end() {
        if (reason != null) {
            log.info("No longer failing: {}", reason);
            reason = null;
            lastLogged = null;
            loggedAtNanos.clear();
        }
    }
}
