package io.logreel.core.rollback;

import java.util.function.LongPredicate;

/** Finds where the time lies among a partition's offsets, and the holes around it. It is shown the records in order. */
final class Boundary {
    private final LongPredicate unused;
    private long next;
    private long firstHole = Long.MAX_VALUE;
    private long lastHole = -1;
    private long lastOld = -1;
    private long firstNew = Long.MAX_VALUE;
    private long cut = Long.MAX_VALUE;
    private long lastHoleBeforeCut = -1;
    private long firstHoleAfterOld = Long.MAX_VALUE;

    /** @param unused the offsets that are known never to have had a committed record, and so are no holes */
    Boundary(LongPredicate unused) {
        this.unused = unused;
    }

    void see(long offset, boolean old) {
        skipTo(offset);
        next = offset + 1;
        if (old) {
            lastOld = offset;
            cut = Long.MAX_VALUE;
            firstHoleAfterOld = Long.MAX_VALUE;
        } else if (cut == Long.MAX_VALUE) {
            firstNew = Math.min(firstNew, offset);
            cut = offset;
            lastHoleBeforeCut = lastHole;
        }
    }

    void skipTo(long offset) {
        while (next < offset && unused.test(next)) {
            next++;
        }
        if (offset > next) {
            firstHole = Math.min(firstHole, next);
            lastHole = offset - 1;
            while (unused.test(lastHole)) {
                lastHole--;
            }
            firstHoleAfterOld = Math.min(firstHoleAfterOld, next);
        }
    }

    /** The offset of the last record that is dated before the time, or -1. */
    long lastOld() {
        return lastOld;
    }

    /** The offset of the first that is not. It is the lower of the two if timestamps are out of order. */
    long firstNew() {
        return firstNew;
    }

    /** The offset of the record after {@link #lastOld}. What is missing beyond it was written after the time. */
    long cut() {
        return cut;
    }

    /** The highest offset below the cut that has no record, or -1. */
    long lastHoleBeforeCut() {
        return cut == Long.MAX_VALUE ? lastHole : lastHoleBeforeCut;
    }

    long firstHole() {
        return firstHole;
    }

    long firstHoleAfterOld() {
        return firstHoleAfterOld;
    }
}
