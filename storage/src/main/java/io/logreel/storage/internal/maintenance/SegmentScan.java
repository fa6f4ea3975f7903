package io.logreel.storage.internal.maintenance;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.internal.changeset.StoredChangeset;
import io.logreel.storage.internal.segment.LogScanner;
import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.internal.segment.RebuiltSegment;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.internal.segment.SegmentFile;
import io.logreel.storage.internal.segment.SegmentHeader;
import io.logreel.storage.internal.segment.SegmentState;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.Limits;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.ReadMode;
import io.logreel.storage.model.TimestampType;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * What is left of one segment, going by its log.
 *
 * @param segment as it should be from now on, if the log is whole
 * @param length how much of the log counts
 * @param lost the offsets that may have had records which are not among the intact ones
 * @param whole whether the log can stay as it is
 * @param usable false if its changesets, intact as they are, are not this segment's
 */
record SegmentScan(
        Segment segment, RebuiltSegment draft, int length, List<OffsetRange> lost, boolean whole, boolean usable) {
    /** Of a segment whose header is intact. */
    static SegmentScan of(Segment segment) throws IOException {
        SegmentHeader header = segment.header();
        OffsetRange offsets =
                new OffsetRange(header.baseOffset(), header.records().lastOffset() + 1);
        RebuiltSegment draft = new RebuiltSegment(header.baseOffset(), header.startedAt());
        List<OffsetRange> lost =
                scanner(segment.folder(), offsets, header.log().length(), header.timestampType(), draft::add);
        SegmentHeader found = draft.header(header.state(), header.endOffset());
        boolean foreign = lost.isEmpty() && !found.log().equals(header.log());
        return new SegmentScan(
                new Segment(segment.folder(), found),
                draft,
                header.log().length(),
                foreign ? List.of(offsets) : lost,
                lost.isEmpty() && !foreign,
                !foreign);
    }

    /** Of a segment without a header. All of its log counts, and it reaches to the next segment that has files. */
    static SegmentScan of(PartitionFolder folder, long base, TimestampType type) throws IOException {
        int length = (int)
                Math.min(folder.disk().size(folder.file(base, SegmentFile.LOG)).orElse(0), Limits.MAX_SEGMENT_BYTES);
        RebuiltSegment draft = new RebuiltSegment(base, System.currentTimeMillis());
        List<OffsetRange> lost =
                new ArrayList<>(scanner(folder, OffsetRange.startingAt(base), length, type, draft::add));
        boolean whole = lost.isEmpty()
                && folder.disk().size(folder.file(base, SegmentFile.LOG)).isPresent();
        Long next = folder.listSegments().ceilingKey(Math.max(base + 1, draft.endOffset()));
        // A sidecar never runs ahead of its log, and only a segment with another after it has a dense index.
        boolean moreFollowed = next != null
                || !whole
                || folder.disk()
                        .size(folder.file(base, SegmentFile.DENSE_INDEX))
                        .isPresent()
                || folder.disk().size(folder.file(base, SegmentFile.SIDECAR)).orElse(0)
                        > requireNonNull(draft.derivedFiles().get(SegmentFile.SIDECAR)).length;
        lost.removeIf(range -> range.to() == Long.MAX_VALUE);
        OffsetRange rest = new OffsetRange(draft.endOffset(), next == null ? Long.MAX_VALUE : next);
        if (moreFollowed && !rest.isEmpty()) {
            lost.add(rest);
        }
        SegmentHeader header = next == null
                ? draft.header(SegmentState.ACTIVE, draft.endOffset())
                : draft.header(SegmentState.SEALED, next);
        return new SegmentScan(new Segment(folder, header), draft, length, lost, whole, true);
    }

    interface Keeper {
        void keep(StoredChangeset changeset) throws IOException;
    }

    /** Goes through the intact changesets once more. */
    void salvage(Keeper keeper) throws IOException {
        if (usable) {
            SegmentHeader header = segment.header();
            scanner(
                    segment.folder(),
                    new OffsetRange(header.baseOffset(), draft.endOffset()),
                    length,
                    header.timestampType(),
                    keeper);
        }
    }

    private static List<OffsetRange> scanner(
            PartitionFolder folder, OffsetRange offsets, int length, TimestampType type, Keeper keeper)
            throws IOException {
        Path log = folder.file(offsets.from(), SegmentFile.LOG);
        if (folder.disk().size(log).isEmpty()) {
            return length == 0 ? List.of() : List.of(offsets);
        }
        try (LogScanner scanner =
                new LogScanner(log, folder.disk().openToRead(log, ReadMode.PREAD), length, offsets, type)) {
            for (StoredChangeset changeset = scanner.next(); changeset != null; changeset = scanner.next()) {
                keeper.keep(changeset);
            }
            return scanner.losses().stream().map(DamageException::offsets).toList();
        }
    }
}
