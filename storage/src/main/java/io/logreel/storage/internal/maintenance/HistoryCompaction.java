package io.logreel.storage.internal.maintenance;

import io.logreel.storage.internal.partition.PartitionState;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.keys.LastOfEachKey;
import io.logreel.storage.keys.OffsetSet;
import io.logreel.storage.model.CompactedHistory;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.Outcome;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.util.List;
import java.util.function.LongConsumer;

/**
 * Rewrites the first segments of a compacted partition to each key's last value among them. Later records have no say, so
 * the partition's state at any later offset stays as it was. The caller holds the maintenance lock unless it plans.
 */
public final class HistoryCompaction {
    private HistoryCompaction() {}

    /**
     * @param offsets from Kafka's log start to the end of a sealed segment
     * @param tombstonesFrom a key's last tombstone stays if it is dated then or later
     */
    public static Outcome run(
            SegmentChain chain, OffsetRange offsets, long tombstonesFrom, Mode mode, LongConsumer progress)
            throws IOException {
        SegmentChain old = chain.below(offsets.to());
        OffsetSet kept = LatestPerKey.find(
                old,
                record -> offsets.contains(record.offset())
                        && record.key() != null
                        && (record.value() != null || record.timestamp() >= tombstonesFrom),
                LastOfEachKey.SLOTS,
                progress);
        if (mode == Mode.EXECUTE) {
            note(old, offsets);
        }
        Outcome outcome = Outcome.NOTHING;
        // In order, so that a tombstone never goes before the values that it deletes.
        for (List<Segment> run : Compaction.runs(old.intactSegments(), WriterOptions.DEFAULTS)) {
            SegmentChain stretch = SegmentChain.of(chain.folder(), run);
            long removed = stretch.records().count() - kept.count(stretch.offsets());
            if (removed > 0 || run.size() > 1) {
                outcome = outcome.plus(
                        mode == Mode.PLAN
                                ? Outcome.of(removed, run.size(), 0)
                                : Rewrite.without(
                                        record -> !kept.contains(record.offset()),
                                        run,
                                        Rewrite.like(run.get(run.size() - 1)),
                                        progress));
            }
        }
        return outcome;
    }

    private static void note(SegmentChain old, OffsetRange offsets) throws IOException {
        PartitionState.change(old.folder(), state -> {
            CompactedHistory before = state.removals().compacted();
            return state.with(new CompactedHistory(
                    new OffsetRange(
                            Math.max(before.offsets().from(), Math.min(offsets.from(), offsets.to())),
                            Math.max(before.offsets().to(), offsets.to())),
                    Math.max(before.newestTimestamp(), old.records().maxTimestamp())));
        });
    }
}
