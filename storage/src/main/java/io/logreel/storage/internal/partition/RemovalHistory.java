package io.logreel.storage.internal.partition;

import io.logreel.storage.model.CompactedHistory;
import io.logreel.storage.model.CompactionState;
import io.logreel.storage.model.OffsetRange;
import java.util.ArrayList;
import java.util.List;

/**
 * What has taken records out of the middle of a partition, as far as checkpoints and copies need to know.
 *
 * @param count how often maintenance has erased records or compacted them away
 * @param readLate each earlier value of {@link CompactionState#readLate}, in order
 * @param erasedBelow below this, records were erased in a remote alone. The count does not show that, as checkpoints have
 *     the folder's.
 * @param latestPerKeyBelow below this, maintenance has kept only each key's last record
 */
public record RemovalHistory(
        long count,
        List<OffsetRange> readLate,
        CompactedHistory compacted,
        Edits edits,
        long erasedBelow,
        long latestPerKeyBelow) {
    static final RemovalHistory NONE = new RemovalHistory(0, List.of(), CompactedHistory.NONE, Edits.NONE, 0, 0);

    private static final int MAX_RANGES = 200;

    public RemovalHistory plusOne() {
        return new RemovalHistory(count + 1, readLate, compacted, edits, erasedBelow, latestPerKeyBelow);
    }

    /** When there are too many, the oldest two become one. That only makes old checkpoints void. */
    RemovalHistory plus(OffsetRange late) {
        List<OffsetRange> ranges = new ArrayList<>(readLate);
        ranges.add(late);
        if (ranges.size() > MAX_RANGES) {
            ranges.set(0, new OffsetRange(ranges.remove(0).from(), ranges.get(0).to()));
        }
        return new RemovalHistory(count, ranges, compacted, edits, erasedBelow, latestPerKeyBelow);
    }

    public RemovalHistory withErasedBelow(long offset) {
        return new RemovalHistory(count, readLate, compacted, edits, offset, latestPerKeyBelow);
    }

    RemovalHistory withLatestPerKeyBelow(long offset) {
        return new RemovalHistory(count, readLate, compacted, edits, erasedBelow, Math.max(latestPerKeyBelow, offset));
    }

    RemovalHistory withReadLate(List<OffsetRange> ranges) {
        return new RemovalHistory(count, ranges, compacted, edits, erasedBelow, latestPerKeyBelow);
    }

    RemovalHistory with(Edits changed) {
        return new RemovalHistory(count, readLate, compacted, changed, erasedBelow, latestPerKeyBelow);
    }

    /** After a truncation, what is archived from this offset on is whole again. */
    RemovalHistory endingAt(long offset) {
        OffsetRange offsets = compacted.offsets();
        return new RemovalHistory(
                count,
                readLate,
                offsets.to() <= offset
                        ? compacted
                        : new CompactedHistory(
                                new OffsetRange(Math.min(offsets.from(), offset), offset), compacted.newestTimestamp()),
                edits.finished(),
                Math.min(erasedBelow, offset),
                latestPerKeyBelow);
    }

    public RemovalHistory with(CompactedHistory changed) {
        return new RemovalHistory(count, readLate, changed, edits, erasedBelow, latestPerKeyBelow);
    }
}
