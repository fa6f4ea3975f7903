package io.logreel.cli.terminal;

import io.logreel.storage.text.Sentences;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;

/** Numbers as people read them. */
public final class HumanFormat {
    private static final List<String> UNITS = List.of("KiB", "MiB", "GiB", "TiB", "PiB", "EiB");

    private HumanFormat() {}

    public static String number(long number) {
        return String.format(Locale.ROOT, "%,d", number);
    }

    /** Such as "1 record" or "1,200 records". */
    public static String count(long count, String noun) {
        return number(count) + " " + noun + (count == 1 ? "" : "s");
    }

    /** Such as "a, b, c and 97 more". */
    public static String some(List<String> names) {
        return Sentences.some(names, 3);
    }

    public static String bytes(long bytes) {
        int power = (Long.SIZE - 1 - Long.numberOfLeadingZeros(Math.max(bytes, 1))) / 10;
        return power == 0
                ? bytes + " B"
                : String.format(Locale.ROOT, "%.1f %s", bytes / Math.pow(1024, power), UNITS.get(power - 1));
    }

    /** To the second, in UTC; a dash for none. */
    public static String time(long millis) {
        return millis < 0
                ? "-"
                : Instant.ofEpochMilli(millis).truncatedTo(ChronoUnit.SECONDS).toString();
    }

    public static String duration(long millis) {
        long seconds = millis / 1000;
        return seconds < 60
                ? seconds + "s"
                : seconds < 3600
                        ? seconds / 60 + "m " + seconds % 60 + "s"
                        : seconds < 86_400
                                ? seconds / 3600 + "h " + seconds / 60 % 60 + "m"
                                : seconds / 86_400 + "d " + seconds / 3600 % 24 + "h";
    }
}
