package io.logreel.storage.internal.segment;

import io.logreel.storage.internal.changeset.BatchHeader;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.TimestampType;
import java.time.Duration;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;

/**
 * What is committed of a segment. {@link HeaderFile} has the layout.
 *
 * @param revision random, and new whenever committed bytes of the log change other than by an append
 * @param endOffset the lowest offset that belongs after this segment
 * @param startedAt the wall-clock time of the first append, which tells the segment's age
 * @param firstCrc that of the first changeset, so that another segment's log is noticed before any record is read
 * @param derived the extents of the files in {@link SegmentFile#DERIVED}
 */
public record SegmentHeader(
        long revision,
        SegmentState state,
        long baseOffset,
        long endOffset,
        TimestampType timestampType,
        long startedAt,
        RecordSummary records,
        int firstCrc,
        Extent log,
        Map<SegmentFile, Extent> derived) {

    public static SegmentHeader empty(long baseOffset) {
        return new SegmentHeader(
                ThreadLocalRandom.current().nextLong(),
                SegmentState.ACTIVE,
                baseOffset,
                baseOffset,
                TimestampType.CREATE_TIME,
                0,
                RecordSummary.EMPTY,
                0,
                Extent.EMPTY,
                Map.of());
    }

    public Extent extent(SegmentFile kind) {
        return kind == SegmentFile.LOG ? log : derived.getOrDefault(kind, Extent.EMPTY);
    }

    public int changesets() {
        return extent(SegmentFile.SIDECAR).length() / Indexer.ENTRY_BYTES;
    }

    public OffsetRange offsets() {
        return new OffsetRange(baseOffset, endOffset);
    }

    public boolean isEmpty() {
        return log.length() == 0;
    }

    /** With one more changeset in the log. The derived files are brought up to date at the commit. */
    SegmentHeader plus(BatchHeader changeset, RecordSummary more, TimestampType type, long now) {
        return new SegmentHeader(
                revision,
                state,
                baseOffset,
                changeset.lastOffset() + 1,
                type,
                isEmpty() ? now : startedAt,
                records.plus(more),
                isEmpty() ? changeset.crc() : firstCrc,
                log.plus(changeset),
                derived);
    }

    SegmentHeader with(SegmentFile kind, Extent extent) {
        Map<SegmentFile, Extent> changed = new EnumMap<>(SegmentFile.class);
        changed.putAll(derived);
        changed.put(kind, extent);
        return new SegmentHeader(
                revision, state, baseOffset, endOffset, timestampType, startedAt, records, firstCrc, log, changed);
    }

    public SegmentHeader with(SegmentState newState, long newEndOffset) {
        return new SegmentHeader(
                revision,
                newState,
                baseOffset,
                newEndOffset,
                timestampType,
                startedAt,
                records,
                firstCrc,
                log,
                derived);
    }

    /** Whether it has records, and the first was written at least this long ago. */
    public boolean isOlderThan(Duration age, long now) {
        return !isEmpty() && now - startedAt >= age.toMillis();
    }
}
