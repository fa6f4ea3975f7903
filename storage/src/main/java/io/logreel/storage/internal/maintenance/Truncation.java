package io.logreel.storage.internal.maintenance;

import io.logreel.storage.internal.changeset.StoredChangeset;
import io.logreel.storage.internal.metadata.PushesFolder;
import io.logreel.storage.internal.partition.ChainWriter;
import io.logreel.storage.internal.partition.PartitionState;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.internal.segment.HeaderFile;
import io.logreel.storage.internal.segment.LogScanner;
import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.internal.segment.RebuiltSegment;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.internal.segment.SegmentState;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.Outcome;
import io.logreel.storage.model.WriterOptions;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;

/** Cuts a partition's tail. It counts once the cut segment's header is published; a writer's recovery does the rest. */
public final class Truncation {
    private Truncation() {}

    /** The caller holds the maintenance lock unless this is a plan. */
    public static Outcome run(PartitionFolder folder, long offset, Mode mode) throws IOException {
        try (Closeable lock = mode == Mode.EXECUTE ? folder.tryLockForWriting().orElse(null) : null) {
            SegmentChain chain = SegmentChain.load(folder);
            long end = chain.links().isEmpty()
                    ? 0
                    : Math.max(offset, chain.offsets().from());
            if (end >= chain.offsets().to()) {
                return Outcome.NOTHING;
            }
            int link = chain.indexOf(end - 1);
            Segment segment = chain.links().get(link).segment();
            SegmentChain tail = new SegmentChain(
                    folder, chain.links().subList(link, chain.links().size()));
            long removed = tail.records().count() - countBefore(segment, end);
            if (mode == Mode.PLAN) {
                return Outcome.of(removed, tail.links().size(), 0);
            }
            if (lock == null) {
                return Outcome.held(new OffsetRange(end, chain.offsets().to()), removed);
            }
            if (!cutAtBoundary(segment, end)) {
                split(ActiveSegment.seal(segment), end);
                SegmentChain split = SegmentChain.load(folder);
                cutAtBoundary(split.links().get(split.indexOf(end - 1)).segment(), end);
            }
            return Outcome.of(
                    removed,
                    tail.links().size(),
                    chain.storedBytes() - SegmentChain.load(folder).storedBytes());
        }
    }

    /** Reads no further than it must, since damage beyond the cut may be the reason for it. */
    private static long countBefore(Segment segment, long end) throws IOException {
        long count = 0;
        long next = segment.header().baseOffset();
        try (SegmentRecords records = new SegmentRecords(segment, bytes -> {})) {
            while (next < end && records.next() && records.current().offset() < end) {
                next = records.current().offset() + 1;
                count++;
            }
        }
        return count;
    }

    /** False, with nothing changed, if the end lies within a changeset. */
    private static boolean cutAtBoundary(Segment segment, long end) throws IOException {
        RebuiltSegment kept = new RebuiltSegment(
                segment.header().baseOffset(), segment.header().startedAt());
        try (LogScanner scanner = LogScanner.of(segment)) {
            while (kept.endOffset() < end) {
                StoredChangeset changeset = scanner.next();
                if (!scanner.losses().isEmpty()) {
                    throw scanner.losses().get(0);
                }
                if (changeset == null || changeset.header().baseOffset() >= end) {
                    break;
                }
                if (changeset.header().lastOffset() >= end) {
                    return false;
                }
                kept.add(changeset);
            }
        }
        PartitionFolder folder = segment.folder();
        OffsetRange dropped =
                new OffsetRange(end, SegmentChain.load(folder).offsets().to());
        PartitionState.change(
                folder, state -> state.withTruncation(dropped, segment.header().revision()));
        new PushesFolder(folder.topic().archive())
                .lowerSealedEnd(folder.name(), segment.header().baseOffset());
        HeaderFile.publish(segment.folder(), kept.header(SegmentState.CUT, end));
        ChainWriter.open(segment.folder(), WriterOptions.DEFAULTS).close();
        return true;
    }

    /** Rewrites the segment with the same records, and a changeset's boundary at this offset. */
    private static void split(Segment segment, long offset) throws IOException {
        try (Rewrite rewrite = new Rewrite(List.of(segment), Rewrite.like(segment));
                SegmentRecords records = new SegmentRecords(segment, bytes -> {})) {
            boolean before = true;
            while (records.next()) {
                if (before && records.current().offset() >= offset) {
                    before = false;
                    rewrite.endChangeset();
                }
                rewrite.add(records.copy());
            }
            rewrite.publish();
        }
    }
}
