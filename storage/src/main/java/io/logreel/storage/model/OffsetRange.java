package io.logreel.storage.model;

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
