package io.logreel.core.replay;

import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.keys.LastOfEachKey;
import io.logreel.storage.keys.OffsetSet;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.SegmentInfo;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Which of a partition's records Kafka held at a checkpoint, beyond what its log start says. Of a compacted topic that is a
 * table: each key's last value below the offset that every group had reached. Kafka may have held older values too, which
 * no reader could rely on. It reads the archive when it is first asked. Safe for several threads.
 */
final class RetainedRecords {
    private final PartitionSnapshot snapshot;
    private final Bounds bounds;
    private final OffsetRange table;
    private final long tombstonesFrom;
    private volatile @Nullable OffsetSet lastValues;
    private @Nullable RecordSummary summary;

    /** @param bounds without this */
    RetainedRecords(PartitionSnapshot snapshot, Bounds bounds, long tableEnd, long tombstonesFrom) {
        this.snapshot = snapshot;
        this.bounds = bounds;
        this.table = bounds.offsets().intersect(new OffsetRange(0, tableEnd));
        this.tombstonesFrom = tombstonesFrom;
    }

    /** The offsets of which only the {@link #lastValues} are meant. */
    OffsetRange table() {
        return table;
    }

    OffsetSet lastValues() throws IOException {
        OffsetSet found = lastValues;
        return found != null ? found : findLastValues();
    }

    /**
     * Takes out of what the headers say that which would needlessly keep a topic from getting its configs back. A segment
     * that begins before Kafka's log start has older records, and more bytes, than Kafka had.
     */
    synchronized RecordSummary summary() {
        if (summary == null) {
            summary = RecordSummary.EMPTY;
            for (SegmentInfo segment : bounds.segmentsOf(snapshot)) {
                summary = summary.plus(refine(segment));
            }
        }
        return summary;
    }

    private synchronized OffsetSet findLastValues() throws IOException {
        if (lastValues == null) {
            lastValues = LastOfEachKey.find(this::visit, snapshot.records().count(), LastOfEachKey.SLOTS);
        }
        return lastValues;
    }

    private void visit(LastOfEachKey.Visitor visitor) throws IOException {
        try (RecordCursor cursor = snapshot.read(table)) {
            for (boolean more = true; more && cursor.next(); ) {
                ByteBuffer key = cursor.key();
                more = key == null
                        || !bounds.includesTime(cursor.timestamp())
                        || visitor.accept(
                                cursor.offset(), key, cursor.value() != null || cursor.timestamp() >= tombstonesFrom);
            }
        }
    }

    /** Kafka deletes from the start, so nothing is past its retention unless the first record is. */
    private RecordSummary refine(SegmentInfo segment) {
        RecordSummary all = segment.records();
        try {
            long count = all.count();
            long oldest = all.minTimestamp();
            long start = bounds.offsets().from();
            if (all.firstOffset() < start) {
                count = snapshot.countBefore(segment.offsets().to()) - snapshot.countBefore(start);
                try (RecordCursor cursor = snapshot.read(OffsetRange.startingAt(start))) {
                    oldest = cursor.next() ? Math.max(oldest, cursor.timestamp()) : oldest;
                }
            }
            return new RecordSummary(
                    count,
                    Math.max(all.firstOffset(), start),
                    all.lastOffset(),
                    oldest,
                    all.maxTimestamp(),
                    (long) Math.ceil((double) all.bytes() * count / all.count()),
                    all.largest(),
                    all.anyUntimed(),
                    all.anyKeyless() && hasKeyless(segment.offsets()));
        } catch (IOException reportedWhenReplayed) {
            return all;
        }
    }

    private boolean hasKeyless(OffsetRange segment) throws IOException {
        OffsetRange meant = segment.intersect(bounds.offsets());
        if (table.isEmpty() && meant.equals(segment)) {
            return true;
        }
        try (RecordCursor cursor = snapshot.read(meant.intersect(OffsetRange.startingAt(table.to())))) {
            while (cursor.next()) {
                if (cursor.key() == null) {
                    return true;
                }
            }
        }
        return false;
    }
}
