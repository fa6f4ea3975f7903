package io.logreel.core.rollback;

import io.logreel.storage.model.OffsetRange;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.stream.LongStream;

/** Offsets that are added in any order and taken in rising order. They need eight bytes each, and no large array. */
final class OffsetQueue {
    private static final class Run {
        private final long[] offsets;
        private int next;

        Run(long[] offsets) {
            this.offsets = offsets;
        }

        long head() {
            return offsets[next];
        }
    }

    private final PriorityQueue<Run> runs = new PriorityQueue<>(Comparator.comparingLong(Run::head));
    private long last = -1;

    void addAll(LongStream offsets) {
        long[] sorted = offsets.sorted().toArray();
        if (sorted.length > 0) {
            runs.add(new Run(sorted));
            last = Math.max(last, sorted[sorted.length - 1]);
        }
    }

    boolean isEmpty() {
        return runs.isEmpty();
    }

    /** From the lowest that is left to the highest. */
    OffsetRange span() {
        return new OffsetRange(isEmpty() ? last + 1 : runs.element().head(), last + 1);
    }

    /** Takes it if it is the lowest. */
    boolean take(long offset) {
        if (isEmpty() || runs.element().head() != offset) {
            return false;
        }
        Run run = runs.remove();
        if (++run.next < run.offsets.length) {
            runs.add(run);
        }
        return true;
    }
}
