package io.logreel.storage.internal.maintenance;

import io.logreel.storage.internal.partition.OrphanFiles;
import io.logreel.storage.internal.partition.PartitionState;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.internal.partition.SegmentLink;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.internal.segment.SegmentHeader;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.Outcome;
import io.logreel.storage.model.Retention;
import java.io.IOException;

/** Drops whole sealed segments from the start of a partition. It counts once {@code partition.json} says so. */
public final class Purge {
    private Purge() {}

    /** Where the segments end that are past the retention, and that end at or below the limit; 0 if there are none. */
    public static long end(SegmentChain chain, Retention retention, long limit) {
        return new SegmentChain(chain.folder(), chain.links().subList(0, droppable(chain, retention)))
                .below(limit)
                .offsets()
                .to();
    }

    /** Drops the segments that end at or below this. The caller holds the maintenance lock unless this is a plan. */
    public static Outcome run(SegmentChain chain, long end, Mode mode) throws IOException {
        SegmentChain dropped = chain.below(end);
        if (!dropped.links().isEmpty() && mode == Mode.EXECUTE) {
            PartitionState.change(
                    chain.folder(), state -> state.startingAt(dropped.offsets().to()));
            OrphanFiles.clearSealed(chain.from(end));
        }
        return Outcome.of(dropped.records().count(), dropped.links().size(), dropped.storedBytes());
    }

    /** Of the first sealed segment with records, if it ends at or below the limit; else {@code Long.MAX_VALUE}. */
    public static long timeOfFirst(SegmentChain chain, long limit) {
        return chain.below(limit).intactSegments().stream()
                .map(Segment::header)
                .filter(header -> !header.isEmpty())
                .mapToLong(Purge::timeOf)
                .findFirst()
                .orElse(Long.MAX_VALUE);
    }

    /** The time that a segment is judged by. Where no record has one, that is when it was archived. */
    private static long timeOf(SegmentHeader header) {
        return header.records().maxTimestamp() >= 0 ? header.records().maxTimestamp() : header.startedAt();
    }

    private static int droppable(SegmentChain chain, Retention retention) {
        long bytes = chain.storedBytes();
        int count = 0;
        for (int i = 0; i < chain.links().size() - 1; i++) {
            SegmentLink link = chain.links().get(i);
            if (link instanceof SegmentLink.Intact intact
                    && !intact.segment().header().isEmpty()) {
                SegmentHeader header = intact.segment().header();
                if (header.records().lastOffset() >= retention.beforeOffset()
                        && timeOf(header) >= retention.beforeTime()
                        && bytes <= retention.maxBytes()) {
                    break;
                }
                bytes -= intact.segment().info().storedBytes();
                count = i + 1;
            } else if (link.offsets().to() <= retention.beforeOffset()) {
                // Of a lost segment only the offsets are known. It also goes with any segment after it.
                count = i + 1;
            }
        }
        return count;
    }
}
