package io.logreel.storage.internal.maintenance;

import io.logreel.storage.internal.partition.OrphanFiles;
import io.logreel.storage.internal.partition.PartitionState;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.internal.partition.SegmentLink;
import io.logreel.storage.internal.segment.SegmentHeader;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.Outcome;
import io.logreel.storage.model.Retention;
import java.io.IOException;

/** Drops whole sealed segments from the start of a partition. It counts once {@code partition.json} says so. */
public final class Purge {
    private Purge() {}

    /** No segment that ends above the limit is dropped. The caller holds the maintenance lock unless this is a plan. */
    public static Outcome run(SegmentChain chain, Retention retention, long limit, Mode mode) throws IOException {
        int count = Math.min(droppable(chain, retention), (int) chain.links().stream()
                .takeWhile(link -> link.offsets().to() <= limit)
                .count());
        SegmentChain dropped = new SegmentChain(chain.folder(), chain.links().subList(0, count));
        if (count > 0 && mode == Mode.EXECUTE) {
            long start = chain.links().get(count).offsets().from();
            PartitionState.change(chain.folder(), state -> state.startingAt(start));
            OrphanFiles.clearSealed(new SegmentChain(
                    chain.folder(), chain.links().subList(count, chain.links().size())));
        }
        return Outcome.of(dropped.records().count(), count, dropped.storedBytes());
    }

    /** The time that a segment is judged by. Where no record has one, that is when it was archived. */
    static long timeOf(SegmentHeader header) {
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
