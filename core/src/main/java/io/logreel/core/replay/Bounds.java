package io.logreel.core.replay;

import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.CompactedHistory;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.SegmentInfo;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Which of a partition's records are meant. From is inclusive and to is exclusive; time is tested record by record.
 *
 * @param skipped times that are not meant after all
 * @param leftOut likewise offsets, in order
 * @param retained null unless only what Kafka held is meant
 */
public record Bounds(
        OffsetRange offsets,
        long fromTime,
        long toTime,
        List<TimeRange> skipped,
        List<OffsetRange> leftOut,
        @Nullable RetainedRecords retained) {
    /** A record without a timestamp counts as older than any other. */
    public static final Bounds ALL = new Bounds(OffsetRange.ALL, Long.MIN_VALUE, Long.MAX_VALUE);

    public Bounds(OffsetRange offsets, long fromTime, long toTime) {
        this(offsets, fromTime, toTime, List.of(), List.of(), null);
    }

    public static Bounds of(
            Optional<Long> fromOffset, Optional<Long> toOffset, Optional<Long> fromTime, Optional<Long> toTime) {
        Bounds bounds = new Bounds(
                new OffsetRange(fromOffset.orElse(0L), toOffset.orElse(Long.MAX_VALUE)),
                fromTime.orElse(ALL.fromTime),
                toTime.orElse(ALL.toTime));
        if (bounds.offsets.from() > bounds.offsets.to() || bounds.fromTime > bounds.toTime) {
            throw new SelectionException("The range of " + (bounds.fromTime > bounds.toTime ? "time" : "offsets")
                    + " ends before it begins. Swap its from and its to.");
        }
        return bounds;
    }

    public Bounds skipping(List<TimeRange> times) {
        return new Bounds(offsets, fromTime, toTime, times, leftOut, retained);
    }

    /** Whether it leaves out later records, so that the older values of keys matter. */
    boolean hasEnd() {
        return toTime != ALL.toTime || offsets.to() != Long.MAX_VALUE || !skipped.isEmpty();
    }

    Bounds within(OffsetRange range) {
        return new Bounds(offsets.intersect(range), fromTime, toTime, skipped, leftOut, retained);
    }

    /** Up to a checkpoint's end, in place of the time that has chosen it. */
    Bounds at(Checkpoint.Topic part, int partition) {
        long end = partition < part.partitions().size()
                ? part.partitions().get(partition).to()
                : 0;
        return new Bounds(
                new OffsetRange(0, end),
                ALL.fromTime,
                ALL.toTime,
                skipped,
                part.leftOut().getOrDefault(partition, List.of()),
                retained);
    }

    Bounds with(RetainedRecords held) {
        return new Bounds(offsets, fromTime, toTime, skipped, leftOut, held);
    }

    boolean hasTimeLimit() {
        return fromTime != ALL.fromTime || toTime != ALL.toTime || !skipped.isEmpty();
    }

    /** The offsets of which only each key's last value is meant. */
    public OffsetRange table() {
        return retained == null ? new OffsetRange(0, 0) : retained.table();
    }

    /** For a record within the {@link #offsets}. */
    public boolean includes(long offset, long timestamp) throws IOException {
        if (retained != null && retained.table().contains(offset)) {
            return retained.lastValues().contains(offset);
        }
        for (int i = 0; i < leftOut.size(); i++) {
            if (leftOut.get(i).contains(offset)) {
                return false;
            }
        }
        return includesTime(timestamp);
    }

    public boolean includesTime(long timestamp) {
        return includesTimes(timestamp, timestamp);
    }

    /** Whether every record in a range within the {@link #offsets} is meant, given a summary that covers them. */
    public boolean includesAll(OffsetRange range, RecordSummary records) throws IOException {
        OffsetRange inTable = range.intersect(table());
        return leftOut.stream().noneMatch(range::overlaps)
                && includesTimes(
                        records.anyUntimed() ? ArchivedRecord.NO_TIMESTAMP : records.minTimestamp(),
                        records.maxTimestamp())
                && (retained == null
                        || inTable.isEmpty()
                        || retained.lastValues().count(inTable) == inTable.to() - inTable.from());
    }

    /** Whether it may leave out a record that has replaced an earlier one there. */
    boolean leavesOutSomeOf(CompactedHistory history) {
        long newest = history.newestTimestamp();
        return history.offsets().to() > 0
                && ((!offsets.isEmpty() && offsets.to() < history.offsets().to())
                        || toTime <= newest
                        || skipped.stream().anyMatch(times -> times.from() <= newest));
    }

    private boolean includesTimes(long first, long last) {
        for (int i = 0; i < skipped.size(); i++) {
            if (skipped.get(i).overlaps(first, last)) {
                return false;
            }
        }
        return first >= fromTime && (last < toTime || toTime == Long.MAX_VALUE);
    }

    /** Whether any of these records may be meant. */
    public boolean mayInclude(RecordSummary records) {
        long earliest = records.anyUntimed() ? ArchivedRecord.NO_TIMESTAMP : records.minTimestamp();
        return records.count() > 0
                && offsets.overlaps(new OffsetRange(records.firstOffset(), records.lastOffset() + 1))
                && records.maxTimestamp() >= fromTime
                && (earliest < toTime || toTime == Long.MAX_VALUE);
    }

    /** The offsets outside which the snapshot has no record that is meant. */
    OffsetRange narrow(PartitionSnapshot snapshot) throws IOException {
        OffsetRange range = offsets.intersect(snapshot.offsets());
        // Nothing is known of the times in a lost segment, so it must stay in the range and be reported.
        if (!hasTimeLimit()
                || snapshot.damage().stream()
                        .anyMatch(damage -> damage.offsets().overlaps(offsets))) {
            return range;
        }
        List<SegmentInfo> candidates = segmentsOf(snapshot);
        if (candidates.isEmpty()) {
            return new OffsetRange(range.to(), range.to());
        }
        long from = candidates.get(0).offsets().from();
        if (fromTime != ALL.fromTime
                && snapshot.damage().isEmpty()
                && range.from() <= snapshot.offsets().from()) {
            try (RecordCursor cursor = snapshot.readFromTime(fromTime)) {
                from = cursor.next() ? Math.max(from, cursor.offset()) : from;
            }
        }
        return range.intersect(new OffsetRange(
                from, candidates.get(candidates.size() - 1).offsets().to()));
    }

    /** Those that it {@link #mayInclude}. */
    public List<SegmentInfo> segmentsOf(PartitionSnapshot snapshot) {
        return snapshot.segments(some -> mayInclude(some.records()));
    }
}
