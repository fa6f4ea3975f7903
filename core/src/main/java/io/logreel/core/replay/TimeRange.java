package io.logreel.core.replay;

import io.logreel.core.Parse;
import io.logreel.storage.text.Printable;
import java.time.Instant;
import java.util.function.ToLongFunction;

/** The timestamps from {@code from}, inclusive, to {@code to}, exclusive. */
public record TimeRange(long from, long to) {
    /** From {@code FROM..TO}. */
    public static TimeRange parse(String text, ToLongFunction<String> time) {
        String[] ends = Parse.trim(text).split("\\.\\.", -1);
        if (ends.length != 2 || ends[0].isBlank() || ends[1].isBlank()) {
            throw Parse.expected("two times, as in 2026-03-01T12:00:00Z..2026-03-01T12:30:00Z", text);
        }
        TimeRange range = new TimeRange(time.applyAsLong(ends[0]), time.applyAsLong(ends[1]));
        if (range.from >= range.to) {
            throw new SelectionException(
                    "The stretch of time " + Printable.quote(text) + " does not end after it begins.");
        }
        return range;
    }

    /** Whether it has any of the timestamps from the first to the last. */
    boolean overlaps(long first, long last) {
        return last >= from && first < to;
    }

    @Override
    public String toString() {
        return Instant.ofEpochMilli(from) + ".." + Instant.ofEpochMilli(to);
    }
}
