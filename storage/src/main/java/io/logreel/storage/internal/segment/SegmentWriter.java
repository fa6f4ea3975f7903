package io.logreel.storage.internal.segment;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.internal.changeset.StoredChangeset;
import io.logreel.storage.internal.disk.WritableFile;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.Limits;
import io.logreel.storage.model.ReadMode;
import io.logreel.storage.text.Printable;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Appends to one segment. Nothing that it writes counts until a header from {@link #sync} or {@link #seal} is
 * published. It holds one descriptor, the log's, and only between an append and the next sync.
 */
public final class SegmentWriter implements Closeable {
    private final PartitionFolder folder;
    private final Indexer indexer;
    private final boolean staged;
    private final Map<SegmentFile, CRC32C> checksums = new EnumMap<>(SegmentFile.class);
    private final Set<SegmentFile> unsynced = EnumSet.noneOf(SegmentFile.class);
    private SegmentHeader header;
    private @Nullable WritableFile log;

    private SegmentWriter(PartitionFolder folder, SegmentHeader header, boolean staged) {
        this.staged = staged;
        this.folder = folder;
        this.header = header;
        this.indexer = new Indexer(header);
    }

    /** Makes the empty files of a new segment, all but the header. */
    public static SegmentWriter create(PartitionFolder folder, long baseOffset) throws IOException {
        return create(folder, baseOffset, false);
    }

    /** Like {@link #create}, under names that leave the present segment of this base offset alone. */
    public static SegmentWriter stage(PartitionFolder folder, long baseOffset) throws IOException {
        return create(folder, baseOffset, true);
    }

    private static SegmentWriter create(PartitionFolder folder, long baseOffset, boolean staged) throws IOException {
        SegmentWriter writer = new SegmentWriter(folder, SegmentHeader.empty(baseOffset), staged);
        folder.disk().create(writer.path(SegmentFile.LOG)).close();
        for (SegmentFile kind : SegmentFile.APPENDED) {
            folder.disk().create(writer.path(kind)).close();
        }
        return writer;
    }

    /** Takes up an active segment: drops what lies past the committed lengths, and rebuilds lost derived files. */
    public static SegmentWriter resume(Segment segment) throws IOException {
        SegmentHeader header = segment.header();
        SegmentWriter writer =
                new SegmentWriter(segment.folder(), header.with(SegmentState.ACTIVE, header.endOffset()), false);
        OptionalLong logSize = segment.folder().disk().size(writer.path(SegmentFile.LOG));
        if (logSize.orElse(0) < header.log().length()) {
            try (LogReader log = new LogReader(segment, ReadMode.PREAD)) {
                while (log.next()) {
                    // This ends in an error that names the first changeset that is not all there.
                }
            }
        }
        Map<SegmentFile, byte[]> lost = new EnumMap<>(SegmentFile.class);
        for (SegmentFile kind : SegmentFile.APPENDED) {
            byte[] contents = segment.readIfIntact(kind).orElse(null);
            if (contents == null) {
                contents = requireNonNull(Indexer.rebuild(segment).get(kind));
                lost.put(kind, contents);
            }
            writer.checksum(kind).update(contents);
        }
        // Only now, with no damage found, does anything change.
        if (logSize.isEmpty()) {
            lost.put(SegmentFile.LOG, new byte[0]);
        }
        for (Map.Entry<SegmentFile, byte[]> file : lost.entrySet()) {
            segment.folder().disk().write(writer.path(file.getKey()), file.getValue());
        }
        writer.dropTail(SegmentFile.LOG);
        for (SegmentFile kind : SegmentFile.APPENDED) {
            writer.dropTail(kind);
        }
        segment.folder().disk().delete(writer.path(SegmentFile.DENSE_INDEX));
        return writer;
    }

    /** Covers all that was appended, durable or not. */
    public SegmentHeader header() {
        return header;
    }

    /** Whether the changeset belongs in this segment, given the size to stay within. */
    public boolean hasRoomFor(StoredChangeset changeset, int segmentBytes) {
        // Kafka indexes a segment's offsets with 32 bits.
        if (changeset.header().lastOffset() - header.baseOffset() > Integer.MAX_VALUE) {
            return false;
        }
        return header.isEmpty()
                || ((long) header.log().length() + changeset.header().size() <= segmentBytes
                        && indexer.changesets() < Limits.MAX_CHANGESETS_PER_SEGMENT
                        && changeset.timestampType() == header.timestampType());
    }

    public void append(StoredChangeset changeset, long now) throws IOException {
        if (log == null) {
            log = openAtEnd(SegmentFile.LOG);
        }
        int position = header.log().length();
        log.write(position, changeset.bytes(), 0, changeset.header().size());
        indexer.add(changeset.header(), position);
        header = header.plus(changeset.header(), changeset.records(), changeset.timestampType(), now);
    }

    public void preallocate(long bytes) throws IOException {
        folder.disk().preallocate(path(SegmentFile.LOG), bytes);
    }

    public void skipTo(long offset) {
        header = header.with(header.state(), offset);
    }

    /** Gives up the descriptor. The sync comes first, since a later descriptor might not hear of a failed write. */
    public void syncLog() throws IOException {
        if (log != null) {
            log.sync();
            close();
        }
    }

    /** Makes all appends durable, and returns the header that would commit them. */
    public SegmentHeader sync() throws IOException {
        return write(true);
    }

    /** Like {@link #sync}, but leaves the derived files to a later one. They are checksummed, and can be rebuilt from the log. */
    public SegmentHeader syncLogOnly() throws IOException {
        return write(false);
    }

    private SegmentHeader write(boolean syncDerived) throws IOException {
        syncLog();
        for (SegmentFile kind : SegmentFile.APPENDED) {
            byte[] entries = indexer.take(kind);
            if (entries.length > 0 || (syncDerived && unsynced.contains(kind))) {
                int length = header.extent(kind).length();
                try (WritableFile file = openAtEnd(kind)) {
                    file.write(length, entries, 0, entries.length);
                    unsynced.add(kind);
                    if (syncDerived) {
                        file.sync();
                        unsynced.remove(kind);
                    }
                }
                checksum(kind).update(entries);
                header = header.with(kind, new Extent(length + entries.length, (int)
                        checksum(kind).getValue()));
            }
        }
        return header;
    }

    /** Like {@link #sync}, and writes the dense index. Nothing can be appended afterwards. */
    public SegmentHeader seal(long endOffset) throws IOException {
        byte[] dense =
                requireNonNull(Indexer.rebuild(new Segment(folder, sync())).get(SegmentFile.DENSE_INDEX));
        folder.disk().releaseUnused(path(SegmentFile.LOG));
        folder.disk().write(path(SegmentFile.DENSE_INDEX), dense);
        return header.with(SegmentFile.DENSE_INDEX, Extent.of(dense)).with(SegmentState.SEALED, endOffset);
    }

    @Override
    public void close() throws IOException {
        try (WritableFile closing = log) {
            log = null;
        }
    }

    /** Files are opened by name again and again, so one that somebody cut meanwhile must not be padded with zeros. */
    private WritableFile openAtEnd(SegmentFile kind) throws IOException {
        long size = folder.disk().size(path(kind)).orElse(-1);
        if (size < header.extent(kind).length()) {
            throw new ArchiveException(
                    "%s %s while it was being written. See whether the volume is still mounted and what else changes the folder, then start again."
                            .formatted(
                                    Printable.escape(path(kind).toString()), size < 0 ? "vanished" : "was cut short"));
        }
        return folder.disk().openToWrite(path(kind));
    }

    private void dropTail(SegmentFile kind) throws IOException {
        int committed = header.extent(kind).length();
        if (folder.disk().size(path(kind)).orElse(0) > committed) {
            try (WritableFile file = folder.disk().openToWrite(path(kind))) {
                file.truncate(committed);
                // Or the tail could come back in a sealed log, where Kafka's tools would take it for records.
                file.sync();
            }
        }
    }

    private CRC32C checksum(SegmentFile kind) {
        return checksums.computeIfAbsent(kind, any -> new CRC32C());
    }

    private Path path(SegmentFile kind) {
        return staged ? new Segment(folder, header).stagedPath(kind) : folder.file(header.baseOffset(), kind);
    }
}
