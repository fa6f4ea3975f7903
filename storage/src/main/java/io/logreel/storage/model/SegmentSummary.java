package io.logreel.storage.model;

/**
 * What the headers of some segments in a row say together.
 *
 * @param storedBytes the committed length of their logs and of the files beside those
 * @param lastBegunAt the time on the writer's clock at which the last of them with records got its first; -1 if there is none
 */
public record SegmentSummary(
        OffsetRange offsets,
        long segments,
        long changesets,
        long logBytes,
        long storedBytes,
        long lastBegunAt,
        RecordSummary records) {
    public static final SegmentSummary NONE =
            new SegmentSummary(new OffsetRange(0, 0), 0, 0, 0, 0, -1, RecordSummary.EMPTY);

    public SegmentSummary plus(SegmentSummary later) {
        return segments == 0
                ? later
                : later.segments == 0
                        ? this
                        : new SegmentSummary(
                                new OffsetRange(offsets.from(), later.offsets.to()),
                                segments + later.segments,
                                changesets + later.changesets,
                                logBytes + later.logBytes,
                                storedBytes + later.storedBytes,
                                Math.max(lastBegunAt, later.lastBegunAt),
                                records.plus(later.records));
    }
}
