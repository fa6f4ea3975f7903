package io.logreel.core.replay;

import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.SegmentInfo;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/**
 * Which of a partition's records are meant. From is inclusive and to is exclusive; time is tested record by record.
 *
 * @param leftOut offsets that are not meant after all, in order
 */
public record Bounds(OffsetRange offsets, long fromTime, long toTime, List<OffsetRange> leftOut) {
    /** A record without a timestamp counts as older than any other. */
    public static final Bounds ALL = new Bounds(OffsetRange.ALL, Long.MIN_VALUE, Long.MAX_VALUE);

    public Bounds(OffsetRange offsets, long fromTime, long toTime) {
        this(offsets, fromTime, toTime, List.of());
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

    boolean hasEnd() {
        return toTime != ALL.toTime || offsets.to() != Long.MAX_VALUE;
    }

    Bounds within(OffsetRange range) {
        return new Bounds(offsets.intersect(range), fromTime, toTime, leftOut);
    }

    boolean hasTimeLimit() {
        return fromTime != ALL.fromTime || toTime != ALL.toTime;
    }

    /** For a record within the {@link #offsets}. */
    public boolean includes(long offset, long timestamp) {
        for (int i = 0; i < leftOut.size(); i++) {
            if (leftOut.get(i).contains(offset)) {
                return false;
            }
        }
        return includesTime(timestamp);
    }

    public boolean includesTime(long timestamp) {
        return timestamp >= fromTime && (timestamp < toTime || toTime == Long.MAX_VALUE);
    }

    /** Whether the timestamps of all of these records are meant. */
    public boolean includesTimesOf(RecordSummary records) {
        return includesTime(records.anyUntimed() ? ArchivedRecord.NO_TIMESTAMP : records.minTimestamp())
                && includesTime(records.maxTimestamp());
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
        List<SegmentInfo> candidates = snapshot.segments().stream()
                .filter(segment -> mayInclude(segment.records()))
                .toList();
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
}
