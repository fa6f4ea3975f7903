package io.logreel.core;

import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.text.Printable;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import java.util.stream.Stream;

/**
 * Values as people type them, for connector settings and command options alike. Letter case and surrounding spaces do
 * not matter. Each method throws {@link InvalidInputException} with a sentence that shows the right form.
 */
public final class Parse {
    private static final Pattern AMOUNT = Pattern.compile("([0-9]{1,19}(?:\\.[0-9]{1,9})?)\\s*([a-z]*)");
    private static final Map<String, Long> BYTES = Map.ofEntries(
            Map.entry("", 1L),
            Map.entry("b", 1L),
            Map.entry("kib", 1L << 10),
            Map.entry("mib", 1L << 20),
            Map.entry("gib", 1L << 30),
            Map.entry("tib", 1L << 40),
            Map.entry("kb", 1_000L),
            Map.entry("mb", 1_000_000L),
            Map.entry("gb", 1_000_000_000L),
            Map.entry("tb", 1_000_000_000_000L));
    private static final Map<String, Long> MILLIS =
            Map.of("", 1L, "ms", 1L, "s", 1_000L, "m", 60_000L, "min", 60_000L, "h", 3_600_000L, "d", 86_400_000L);

    private Parse() {}

    /** Without the spaces around it, those that a paste from a web page brings included. */
    public static String trim(String text) {
        int start = 0;
        int end = text.length();
        while (start < end && isSpace(text.charAt(start))) {
            start++;
        }
        while (start < end && isSpace(text.charAt(end - 1))) {
            end--;
        }
        return text.substring(start, end);
    }

    public static String word(String text) {
        return trim(text).toLowerCase(Locale.ROOT);
    }

    public static long size(String text) {
        return amount(text, BYTES, "a size, such as 67108864 or 64MiB");
    }

    public static Duration duration(String text) {
        return Duration.ofMillis(amount(text, MILLIS, "a duration, such as 30000, 30s, 5m, 12h or 7d"));
    }

    /** A whole number that is not negative. */
    public static long count(String text) {
        return amount(text, Map.of("", 1L), "a whole number of 0 or more");
    }

    /** Milliseconds since the epoch. */
    public static long time(String text) {
        String typed = trim(text).toUpperCase(Locale.ROOT).replaceFirst("^([0-9-]{10}) ", "$1T");
        if (typed.matches("[0-9]+")) {
            long millis = count(typed);
            EpochMillis.Guess guess = EpochMillis.otherMeaning(millis).orElse(null);
            if (guess != null) {
                throw new InvalidInputException(
                        "%s is ambiguous. If it is %s, write %s or %d. If it is milliseconds since the epoch, write %s."
                                .formatted(
                                        Printable.quote(text),
                                        guess.unit(),
                                        guess.time(),
                                        guess.time().toEpochMilli(),
                                        Instant.ofEpochMilli(millis)));
            }
            return millis;
        }
        try {
            Instant time = ZonedDateTime.parse(
                            typed.contains("[") ? trim(text) : typed.replaceFirst("([+-][0-9]{2})([0-9]{2})$", "$1:$2"))
                    .toInstant();
            // Rounded up, since a bound between two milliseconds lies above the first.
            return Math.max(0, time.plusNanos(999_999).toEpochMilli());
        } catch (DateTimeException | ArithmeticException e) {
            if (typed.matches("[0-9]{4}-[0-9]{2}-[0-9]{2}(T[0-9:.]+)?")) {
                throw new InvalidInputException(
                        Printable.quote(text) + " has no time zone. Add Z for UTC or an offset, as in " + typed
                                + (typed.contains("T") ? "Z" : "T00:00:00Z") + ".");
            }
            throw expected("a time, such as 2026-03-01T12:00:00Z or milliseconds since the epoch", text);
        }
    }

    public static boolean flag(String text) {
        return switch (word(text)) {
            case "true" -> true;
            case "false" -> false;
            default -> throw expected("true or false", text);
        };
    }

    public static <E extends Enum<E>> E choice(String text, Class<E> type) {
        List<String> names =
                Stream.of(type.getEnumConstants()).map(Parse::nameOf).toList();
        if (!names.contains(word(text))) {
            throw expected("one of " + String.join(", ", names), text);
        }
        return type.getEnumConstants()[names.indexOf(word(text))];
    }

    /** A constant as users type it. */
    public static String nameOf(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    /** Items between commas, without repeats. */
    public static List<String> list(String text) {
        return Stream.of(text.split(",", -1))
                .map(Parse::trim)
                .filter(item -> !item.isEmpty())
                .distinct()
                .toList();
    }

    /** Partition numbers and ranges of them, such as {@code 0,4-7}, in order. */
    public static List<Integer> partitions(String text) {
        BitSet numbers = new BitSet();
        for (String item : list(text)) {
            Matcher range =
                    Pattern.compile("([0-9]{1,6})(?:\\s*-\\s*([0-9]{1,6}))?").matcher(item);
            int first = range.matches() ? Integer.parseInt(range.group(1)) : -1;
            int last = first < 0 || range.group(2) == null ? first : Integer.parseInt(range.group(2));
            if (first < 0 || last < first) {
                throw expected("partition numbers, such as 0,4-7", text);
            }
            numbers.set(first, last + 1);
        }
        if (numbers.isEmpty()) {
            throw expected("partition numbers, such as 0,4-7", text);
        }
        return numbers.stream().boxed().toList();
    }

    public static String servers(String text) {
        List<String> servers = list(text);
        if (servers.isEmpty() || !servers.stream().allMatch(server -> server.matches("\\S+:[0-9]{1,5}"))) {
            throw expected("brokers as host:port, such as localhost:9092", text);
        }
        return String.join(",", servers);
    }

    /** A number above 0, which may have a fraction. */
    public static double positive(String text) {
        double number = trim(text).matches("[0-9]{1,18}(\\.[0-9]{1,9})?") ? Double.parseDouble(trim(text)) : 0;
        if (number <= 0) {
            throw expected("a number above 0, such as 10 or 0.5", text);
        }
        return number;
    }

    /** A size above 0, for each second. */
    public static double byteRate(String text) {
        long bytes = size(word(text).replaceFirst("/s$", ""));
        if (bytes == 0) {
            throw expected("a size above 0, such as 10MiB", text);
        }
        return (double) bytes;
    }

    public static Pattern regex(String text) {
        try {
            return Pattern.compile(trim(text));
        } catch (PatternSyntaxException e) {
            throw expected("a regular expression (" + Printable.escape(e.getDescription()) + ")", text);
        }
    }

    public static InvalidInputException expected(String what, String found) {
        return new InvalidInputException("Expected " + what + ", but found " + Printable.quote(found) + ".");
    }

    private static long amount(String text, Map<String, Long> units, String what) {
        Matcher parts = AMOUNT.matcher(word(text));
        Long unit = parts.matches() ? units.get(parts.group(2)) : null;
        // In 1.000 the point may be meant to group thousands, so a fraction needs a unit.
        if (unit == null || (unit == 1 && parts.group(1).contains("."))) {
            throw expected(what, text);
        }
        BigInteger amount = new BigDecimal(parts.group(1))
                .multiply(BigDecimal.valueOf(unit))
                .toBigInteger();
        if (amount.bitLength() >= Long.SIZE) {
            throw new InvalidInputException(Printable.quote(text) + " is too large.");
        }
        return amount.longValue();
    }

    private static boolean isSpace(char c) {
        return Character.isWhitespace(c) || Character.isSpaceChar(c) || c == 0xfeff;
    }
}
