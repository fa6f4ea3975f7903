package io.logreel.storage.model;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** The offsets from {@code from}, inclusive, to {@code to}, exclusive. {@code Long.MAX_VALUE} leaves the end open. */
public record OffsetRange(long from, long to) {
    public static final OffsetRange ALL = new OffsetRange(0, Long.MAX_VALUE);

    public static OffsetRange startingAt(long from) {
        return new OffsetRange(from, Long.MAX_VALUE);
    }

    public boolean isEmpty() {
        return from >= to;
    }

    public boolean contains(long offset) {
        return offset >= from && offset < to;
    }

    public boolean overlaps(OffsetRange other) {
        return !intersect(other).isEmpty();
    }

    public OffsetRange intersect(OffsetRange other) {
        return new OffsetRange(Math.max(from, other.from), Math.min(to, other.to));
    }

    /** The parts of it that none of the others has, in order. */
    public List<OffsetRange> without(List<OffsetRange> others) {
        List<OffsetRange> rest = new ArrayList<>();
        long next = from;
        for (OffsetRange other : others.stream()
                .filter(this::overlaps)
                .sorted(Comparator.comparingLong(OffsetRange::from))
                .toList()) {
            rest.add(new OffsetRange(next, other.from));
            next = Math.max(next, other.to);
        }
        rest.add(new OffsetRange(next, to));
        rest.removeIf(OffsetRange::isEmpty);
        return rest;
    }

    /** In words, with both ends inclusive. */
    @Override
    public String toString() {
        if (isEmpty()) {
            return "no offsets";
        }
        if (to == Long.MAX_VALUE) {
            return "offsets from " + from + " on";
        }
        return to - from == 1 ? "offset " + from : "offsets " + from + " to " + (to - 1);
    }
}
