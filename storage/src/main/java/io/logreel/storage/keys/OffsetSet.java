package io.logreel.storage.keys;

import io.logreel.storage.model.OffsetRange;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/** Offsets of one partition, in about two bytes each. Any number of threads may read it. */
public final class OffsetSet {
    // Without its cache of counts, which even reading would change.
    private final Roaring64NavigableMap offsets = new Roaring64NavigableMap(false, false);

    OffsetSet() {}

    public boolean contains(long offset) {
        return offsets.contains(offset);
    }

    /** How many lie in the range. */
    public long count(OffsetRange range) {
        return range.isEmpty() ? 0 : countBelow(range.to()) - countBelow(range.from());
    }

    /** The one that has so many below it. */
    public long get(long ordinal) {
        return offsets.select(ordinal);
    }

    void add(long offset) {
        offsets.addLong(offset);
    }

    void shrink() {
        offsets.runOptimize();
        offsets.trim();
    }

    private long countBelow(long offset) {
        return offset <= 0 ? 0 : offsets.rankLong(offset - 1);
    }
}
