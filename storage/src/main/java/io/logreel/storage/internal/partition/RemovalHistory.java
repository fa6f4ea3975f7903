package io.logreel.storage.internal.partition;

import io.logreel.storage.model.CompactedHistory;
import io.logreel.storage.model.CompactionState;
import io.logreel.storage.model.OffsetRange;
import java.util.ArrayList;
import java.util.List;

/**
 * What has taken records out of the middle of a partition, as far as checkpoints need to know.
 *
 * @param count how often maintenance has erased records or compacted them away
 * @param readLate each earlier value of {@link CompactionState#readLate}, in order
 */
public record RemovalHistory(long count, List<OffsetRange> readLate, CompactedHistory compacted) {
    static final RemovalHistory NONE = new RemovalHistory(0, List.of(), CompactedHistory.NONE);

    private static final int MAX_RANGES = 200;

    public RemovalHistory plusOne() {
        return new RemovalHistory(count + 1, readLate, compacted);
    }

    /** When there are too many, the oldest two become one. That only makes old checkpoints void. */
    RemovalHistory plus(OffsetRange late) {
        List<OffsetRange> ranges = new ArrayList<>(readLate);
        ranges.add(late);
        if (ranges.size() > MAX_RANGES) {
            ranges.set(0, new OffsetRange(ranges.remove(0).from(), ranges.get(0).to()));
        }
        return new RemovalHistory(count, ranges, compacted);
    }

    RemovalHistory with(CompactedHistory changed) {
        return new RemovalHistory(count, readLate, changed);
    }
}
