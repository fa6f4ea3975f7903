package io.logreel.core.replay;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.SegmentInfo;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What is to be replayed of one partition of one generation.
 *
 * @param offsets no record outside these is meant
 * @param repeats the records that are left out because an earlier generation has them; null if there is no such generation
 */
public record PartitionPlan(
        ArchivedPartition partition,
        PartitionSnapshot snapshot,
        Bounds bounds,
        OffsetRange offsets,
        @Nullable PartitionPlan repeats) {
    public static PartitionPlan of(ArchivedPartition partition, Bounds bounds) throws IOException {
        return of(partition, partition.snapshot(), bounds);
    }

    static PartitionPlan of(ArchivedPartition partition, PartitionSnapshot snapshot, Bounds bounds) throws IOException {
        return new PartitionPlan(partition, snapshot, bounds, bounds.narrow(snapshot), null);
    }

    /** Whether all that it has so far is in an earlier generation too, so that what it gets next may be as well. */
    public boolean mayStillRepeat() {
        return repeats != null
                && snapshot.records().lastOffset() < bounds.offsets().from();
    }

    PartitionPlan withoutRepeatsBefore(long offset) {
        OffsetRange before = new OffsetRange(0, offset);
        OffsetRange after = OffsetRange.startingAt(offset);
        return new PartitionPlan(
                partition,
                snapshot,
                bounds.within(after),
                offsets.intersect(after),
                new PartitionPlan(partition, snapshot, bounds.within(before), offsets.intersect(before), null));
    }

    /** Of the segments that may hold records to replay, so it errs on the high side. */
    public RecordSummary summary() {
        if (bounds.retained() != null) {
            return bounds.retained().summary();
        }
        return bounds.segmentsOf(snapshot).stream()
                .map(SegmentInfo::records)
                .reduce(RecordSummary.EMPTY, RecordSummary::plus);
    }

    /** How many records are meant. */
    public long count() throws IOException {
        return count(OffsetRange.ALL);
    }

    public static long count(List<PartitionPlan> plans) throws IOException {
        long count = 0;
        for (PartitionPlan plan : plans) {
            count += plan.count();
        }
        return count;
    }

    /** How many of the records that are meant lie within these offsets. The sidecar knows, unless time has a say. */
    public long count(OffsetRange within) throws IOException {
        OffsetRange range = offsets.intersect(within);
        if (range.isEmpty() || isCountable()) {
            return countAll(range);
        }
        long count = 0;
        try (RecordCursor cursor = snapshot.read(range)) {
            while (cursor.next()) {
                count += bounds.includes(cursor.offset(), cursor.timestamp()) ? 1 : 0;
            }
        }
        return count;
    }

    /** At least as many as are meant from this offset on. It reads through none, but for a table that is not known yet. */
    public long estimateFrom(long offset) throws IOException {
        try {
            return countAll(offsets.intersect(OffsetRange.startingAt(offset)));
        } catch (DamageException reportedWhenReached) {
            return summary().count();
        }
    }

    /** Whether they are meant or not. Where a segment is lost, whole segments count. */
    long countArchivedAtMost(OffsetRange range) throws IOException {
        try {
            return countArchived(range.intersect(snapshot.offsets()));
        } catch (DamageException reportedWhenReached) {
            return snapshot.segments(some -> some.offsets().overlaps(range)).stream()
                    .mapToLong(segment -> segment.records().count())
                    .sum();
        }
    }

    /** Whether the start of the range may leave out records at or after this offset. */
    boolean skipsRecordsFrom(long offset) throws IOException {
        return (repeats == null
                        && countArchivedAtMost(
                                        new OffsetRange(offset, bounds.offsets().from()))
                                > 0)
                || (bounds.fromTime() != Bounds.ALL.fromTime()
                        && !snapshot.segments(some -> some.records().lastOffset() >= offset
                                        && (some.records().anyUntimed()
                                                || some.records().minTimestamp() < bounds.fromTime()))
                                .isEmpty());
    }

    /** Whether it stops, or leaves records out, before the end of a stretch that may have been compacted. */
    boolean mayLackValuesReadLate() throws IOException {
        long end = partition.readLate().stream()
                .filter(late ->
                        !late.isEmpty() && late.from() < bounds.offsets().to())
                .mapToLong(OffsetRange::to)
                .max()
                .orElse(0);
        if (end == 0 || Math.min(snapshot.offsets().to(), bounds.offsets().to()) < end) {
            return end > 0;
        }
        long from = bounds.skipped().stream().mapToLong(TimeRange::from).reduce(bounds.toTime(), Math::min);
        if (from == Long.MAX_VALUE) {
            return false;
        }
        try (RecordCursor cursor = snapshot.readFromTime(from)) {
            return cursor.next() && cursor.offset() < end;
        }
    }

    /** The offset of the record that has this many meant ones before it; the end if there is none. */
    public long offsetOf(long ordinal) throws IOException {
        long inTable = countInTable(offsets);
        if (ordinal < inTable) {
            return requireNonNull(bounds.retained()).lastValues().get(ordinal);
        }
        OffsetRange rest = beyondTable(offsets);
        boolean countable = isCountable() && !rest.isEmpty();
        long toSkip = countable ? 0 : ordinal - inTable;
        try (RecordCursor cursor =
                countable ? snapshot.readFromOrdinal(archivedOrdinal(rest, ordinal - inTable)) : snapshot.read(rest)) {
            while (cursor.next()) {
                if (bounds.includes(cursor.offset(), cursor.timestamp()) && toSkip-- == 0) {
                    return Math.min(cursor.offset(), offsets.to());
                }
            }
        }
        return offsets.to();
    }

    /** The known losses among the offsets that were asked for. */
    public List<Gap> gaps() throws IOException {
        return partition.gaps().stream()
                .filter(gap -> gap.offsets().overlaps(bounds.offsets()))
                .toList();
    }

    /** Throws if the headers alone show that some of the records cannot be read. */
    public void checkNoneMissing() throws DamageException {
        for (DamageException damage : snapshot.damage()) {
            if (damage.offsets().overlaps(offsets)) {
                throw damage;
            }
        }
    }

    /** Among all of the partition's records. */
    private long archivedOrdinal(OffsetRange range, long ordinal) throws IOException {
        long archived = snapshot.countBefore(range.from()) + ordinal;
        for (OffsetRange out : bounds.leftOut()) {
            archived += snapshot.countBefore(out.from()) <= archived ? countArchived(out.intersect(offsets)) : 0;
        }
        return archived;
    }

    private long countAll(OffsetRange range) throws IOException {
        long count = countInTable(range) + countArchived(beyondTable(range));
        for (OffsetRange out : bounds.leftOut()) {
            count -= countArchived(out.intersect(range));
        }
        return count;
    }

    long countInTable(OffsetRange range) throws IOException {
        return range.overlaps(bounds.table())
                ? requireNonNull(bounds.retained()).lastValues().count(range)
                : 0;
    }

    private OffsetRange beyondTable(OffsetRange range) {
        return range.intersect(OffsetRange.startingAt(bounds.table().to()));
    }

    private long countArchived(OffsetRange range) throws IOException {
        return range.isEmpty() ? 0 : snapshot.countBefore(range.to()) - snapshot.countBefore(range.from());
    }

    /** Ordinals are not known beyond a lost segment. */
    private boolean isCountable() {
        return !bounds.hasTimeLimit() && snapshot.damage().isEmpty();
    }
}
