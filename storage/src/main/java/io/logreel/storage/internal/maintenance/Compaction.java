package io.logreel.storage.internal.maintenance;

import io.logreel.storage.internal.changeset.BufferPool;
import io.logreel.storage.internal.changeset.ChangesetBuilder;
import io.logreel.storage.internal.changeset.ChangesetCompressor;
import io.logreel.storage.internal.partition.PartitionState;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.internal.partition.SegmentLink;
import io.logreel.storage.internal.segment.LogReader;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.internal.segment.SegmentHeader;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Limits;
import io.logreel.storage.model.Outcome;
import io.logreel.storage.model.ReadMode;
import io.logreel.storage.model.TimestampType;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.LongConsumer;

/** Merges small segments and small changesets, and recompresses. The caller holds the maintenance lock. */
public final class Compaction {
    private Compaction() {}

    /** The active segment takes part unless a writer holds it. */
    public static Outcome run(SegmentChain chain, WriterOptions options, LongConsumer progress) throws IOException {
        List<Segment> segments = new ArrayList<>();
        for (SegmentLink link : chain.links()) {
            segments.add(link.segment());
        }
        segments.removeIf(
                segment -> segment.header().state().isLast() && segment.header().isEmpty());
        Outcome outcome = Outcome.NOTHING;
        // A remote keeps the history of what retention has compacted, and can follow on only where a segment begins.
        long compacted = PartitionState.read(chain.folder())
                .removals()
                .compacted()
                .offsets()
                .to();
        int whole = (int) segments.stream()
                .filter(segment -> segment.header().baseOffset() < compacted)
                .count();
        List<List<Segment>> runs = runs(segments.subList(0, whole), options);
        runs.addAll(runs(segments.subList(whole, segments.size()), options));
        for (List<Segment> run : runs) {
            if (isWorthIt(run, options)) {
                ActiveSegment.sealed(run.remove(run.size() - 1)).ifPresent(run::add);
            }
            if (isWorthIt(run, options)) {
                outcome = outcome.plus(Rewrite.without(record -> false, run, options, progress));
            } else {
                run.forEach(segment -> progress.accept(segment.header().log().length()));
            }
        }
        return outcome;
    }

    /** Neighbours that one segment could hold. */
    static List<List<Segment>> runs(List<Segment> segments, WriterOptions options) {
        List<List<Segment>> runs = new ArrayList<>();
        List<Segment> run = new ArrayList<>();
        TimestampType type = null;
        long bytes = 0;
        for (Segment segment : segments) {
            SegmentHeader header = segment.header();
            if (run.isEmpty()
                    || bytes + header.log().length() > options.segmentBytes()
                    || header.endOffset() - run.get(0).header().baseOffset() > Integer.MAX_VALUE
                    || (type != null && !header.isEmpty() && header.timestampType() != type)) {
                run = new ArrayList<>();
                runs.add(run);
                type = null;
                bytes = 0;
            }
            run.add(segment);
            type = header.isEmpty() ? type : header.timestampType();
            bytes += header.log().length();
        }
        return runs;
    }

    private static boolean isWorthIt(List<Segment> run, WriterOptions options) throws IOException {
        if (run.size() != 1) {
            return run.size() > 1;
        }
        SegmentHeader header = run.get(0).header();
        // Any two neighbours from a rewrite are together larger than one may be, so this leaves those alone.
        long enough = 2 * (header.records().bytes() / Math.min(options.changesetBytes(), options.segmentBytes())) + 1;
        return header.changesets() > enough
                || !Set.of(options.compression()).containsAll(SegmentRecords.codecs(run.get(0)))
                || (options.compressionLevel() > 1 && wouldShrink(run.get(0), options));
    }

    /** The level is not stored, so the first changeset is compressed again to tell. */
    private static boolean wouldShrink(Segment segment, WriterOptions options) throws IOException {
        try (LogReader log = new LogReader(segment, ReadMode.PREAD);
                SegmentRecords records = new SegmentRecords(segment, bytes -> {});
                ChangesetCompressor compressor = new ChangesetCompressor(options)) {
            if (!log.nextHeader()) {
                return false;
            }
            ChangesetBuilder builder = new ChangesetBuilder(new BufferPool(
                    options.withChangesetBytes(Limits.MAX_RECORD_BYTES).withSegmentBytes(Limits.MAX_SEGMENT_BYTES)));
            for (int count = 0; count < log.changeset().recordCount() && records.next(); count++) {
                ArchivedRecord record = records.copy();
                builder.add(record, ChangesetBuilder.checkedSize(record));
            }
            return compressor.compress(builder.finish()).header().size()
                    < log.changeset().size() * 0.98;
        }
    }
}
