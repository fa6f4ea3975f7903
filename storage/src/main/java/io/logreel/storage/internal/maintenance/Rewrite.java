package io.logreel.storage.internal.maintenance;

import io.logreel.storage.internal.changeset.BufferPool;
import io.logreel.storage.internal.changeset.Changeset;
import io.logreel.storage.internal.changeset.ChangesetBuilder;
import io.logreel.storage.internal.changeset.ChangesetCompressor;
import io.logreel.storage.internal.changeset.RecordDecoder;
import io.logreel.storage.internal.changeset.StoredChangeset;
import io.logreel.storage.internal.partition.OrphanFiles;
import io.logreel.storage.internal.partition.PartitionState;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.internal.segment.HeaderFile;
import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.internal.segment.SegmentHeader;
import io.logreel.storage.internal.segment.SegmentWriter;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.Limits;
import io.logreel.storage.model.Outcome;
import io.logreel.storage.model.WriterOptions;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongConsumer;
import java.util.function.Predicate;

/**
 * Replaces a run of sealed segments by others that cover the same offsets. The first new one is staged beside the old,
 * any more get base offsets that are not in use, and publishing the first one's header puts them all in place at once.
 * The caller holds the maintenance lock.
 */
final class Rewrite implements Closeable {
    /** A segment cannot end where an old one begins, so it needs room to run over. */
    private static final int MAX_SEGMENT_BYTES = Limits.MAX_SEGMENT_BYTES - 4 * Limits.MAX_CHANGESET_BYTES;

    private final List<Segment> old;
    private final PartitionFolder folder;
    private final WriterOptions options;
    private final ChangesetBuilder builder;
    private final BufferPool buffers;
    private final ChangesetCompressor compressor;
    private final List<SegmentHeader> sealed = new ArrayList<>();
    private SegmentWriter writer;
    private boolean published;

    Rewrite(List<Segment> old, WriterOptions options) throws IOException {
        this.old = old;
        this.folder = old.get(0).folder();
        this.options = options;
        this.buffers = new BufferPool(options);
        this.builder = new ChangesetBuilder(buffers);
        this.compressor = new ChangesetCompressor(options);
        this.writer = SegmentWriter.stage(folder, old.get(0).header().baseOffset());
    }

    /** Options that leave a segment much as it is. */
    static WriterOptions like(Segment segment) throws IOException {
        return WriterOptions.DEFAULTS
                .withSegmentBytes(MAX_SEGMENT_BYTES)
                .withCompression(
                        SegmentRecords.codecs(segment).stream().findFirst().orElse(Compression.ZSTD));
    }

    static Outcome without(
            Predicate<RecordDecoder> unwanted, List<Segment> old, WriterOptions options, LongConsumer progress)
            throws IOException {
        try (Rewrite rewrite = new Rewrite(old, options)) {
            for (Segment segment : old) {
                try (SegmentRecords records = new SegmentRecords(segment, progress)) {
                    while (records.next()) {
                        if (!unwanted.test(records.current())) {
                            rewrite.add(records.copy());
                        }
                    }
                }
            }
            return rewrite.publish();
        }
    }

    void add(ArchivedRecord record) throws IOException {
        int size = ChangesetBuilder.checkedSize(record);
        if (!builder.hasRoomFor(record, size)) {
            endChangeset();
        }
        builder.add(record, size);
    }

    void endChangeset() throws IOException {
        if (builder.isEmpty()) {
            return;
        }
        Changeset changeset = builder.finish();
        StoredChangeset stored = compressor.compress(changeset);
        long end = writer.header().endOffset();
        if (!writer.hasRoomFor(stored, Math.min(options.segmentBytes(), MAX_SEGMENT_BYTES))
                && old.stream().noneMatch(segment -> segment.header().baseOffset() == end)) {
            sealed.add(writer.seal(end));
            writer = SegmentWriter.create(folder, end);
        }
        if (!writer.header().isEmpty() && !writer.hasRoomFor(stored, Limits.MAX_SEGMENT_BYTES)) {
            throw new ArchiveException("The rewritten records of " + folder.name()
                    + " do not fit in a segment. Choose a smaller segment size, or larger changesets.");
        }
        writer.append(stored, old.get(old.size() - 1).header().startedAt());
        buffers.giveBack(changeset.buffer());
    }

    Outcome publish() throws IOException {
        endChangeset();
        sealed.add(writer.seal(old.get(old.size() - 1).header().endOffset()));
        for (SegmentHeader later : sealed.subList(1, sealed.size())) {
            HeaderFile.publish(folder, later);
        }
        SegmentChain before = SegmentChain.of(folder, old);
        PartitionState.change(
                folder,
                state -> state.withRewrite(before.offsets(), old.get(0).header().revision()));
        published = true;
        HeaderFile.publishOverStaged(folder, sealed.get(0));
        SegmentChain after = SegmentChain.of(
                folder,
                sealed.stream().map(header -> new Segment(folder, header)).toList());
        OrphanFiles.clearWithin(after);
        return Outcome.of(
                before.records().count() - after.records().count(),
                old.size(),
                before.storedBytes() - after.storedBytes());
    }

    /** Removes what was written unless it may be in place, since a full disk is a likely reason for stopping. */
    @Override
    public void close() throws IOException {
        try (compressor) {
            writer.close();
        }
        if (!published) {
            OrphanFiles.clearWithin(SegmentChain.of(folder, old));
        }
    }
}
