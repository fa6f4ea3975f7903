package io.logreel.storage.internal;

import java.util.function.IntPredicate;

/** The one binary search, for indexes, chains and counts. */
public final class BinarySearch {
    private BinarySearch() {}

    /** Of the numbers below {@code count}, where those that pass come first: the last that passes, or else 0. */
    public static int last(int count, IntPredicate passes) {
        int low = 0;
        int high = count - 1;
        while (low < high) {
            int middle = (low + high + 1) >>> 1;
            if (passes.test(middle)) {
                low = middle;
            } else {
                high = middle - 1;
            }
        }
        return low;
    }
}
