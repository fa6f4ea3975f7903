package io.logreel.connect.replay;

import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.SegmentInfo;
import java.io.IOException;
import java.util.List;

/**
 * What is to be replayed of one partition of one generation.
 *
 * @param offsets no record outside these is meant
 */
public record PartitionPlan(
        ArchivedPartition partition, PartitionSnapshot snapshot, Bounds bounds, OffsetRange offsets) {
    public static PartitionPlan of(ArchivedPartition partition, Bounds bounds) throws IOException {
        PartitionSnapshot snapshot = partition.snapshot();
        return new PartitionPlan(partition, snapshot, bounds, bounds.narrow(snapshot));
    }

    /** Of the segments that may hold records to replay, so it errs on the high side. */
    public RecordSummary summary() {
        return snapshot.segments().stream()
                .map(SegmentInfo::records)
                .filter(bounds::mayInclude)
                .reduce(RecordSummary.EMPTY, RecordSummary::plus);
    }

    /** The known losses among the offsets that were asked for. */
    public List<Gap> gaps() throws IOException {
        return partition.gaps().stream()
                .filter(gap -> gap.offsets().overlaps(bounds.offsets()))
                .toList();
    }
}
