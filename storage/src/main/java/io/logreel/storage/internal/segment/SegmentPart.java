package io.logreel.storage.internal.segment;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.internal.disk.ReadableFile;
import io.logreel.storage.internal.disk.SmallFile;
import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.ReadMode;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The committed part of a segment's log, or of a file that is derived from it. */
public record SegmentPart(Segment segment, SegmentFile kind) implements CommittedFile {
    /** The derived files, and then the log. */
    public static List<CommittedFile> allOf(Segment segment) {
        return Stream.concat(segment.header().state().derivedFiles().stream(), Stream.of(SegmentFile.LOG))
                .<CommittedFile>map(kind -> new SegmentPart(segment, kind))
                .toList();
    }

    public static CommittedFile headerOf(Segment segment) {
        return new SmallFile(
                SegmentFile.HEADER.nameFor(segment.header().baseOffset()),
                HeaderFile.encode(segment.folder(), segment.header()),
                segment.header().state().isLast() ? Optional.empty() : Optional.of(segment.summary()));
    }

    @Override
    public String name() {
        return kind.nameFor(segment.header().baseOffset());
    }

    @Override
    public int length() {
        return extent().length();
    }

    @Override
    public long fingerprint() {
        return extent().checksum();
    }

    @Override
    public boolean continues(int length, long fingerprint) throws IOException {
        Extent walked = new Extent(length, (int) fingerprint);
        if (kind != SegmentFile.LOG) {
            return length < length()
                    && Extent.of(Arrays.copyOf(derived(), length)).equals(walked);
        }
        try (LogReader log = logFrom(length)) {
            while (log.nextHeader()) {
                walked = walked.plus(log.changeset());
            }
            return walked.equals(extent());
        } catch (DamageException noChangesetBeginsThere) {
            return false;
        }
    }

    @Override
    public InputStream open(int position) throws IOException {
        return kind == SegmentFile.LOG
                ? new Changesets(logFrom(position))
                : new ByteArrayInputStream(derived(), position, length());
    }

    @Override
    public byte[] readUnchecked(int position, int length) throws IOException {
        try (ReadableFile file = segment.open(kind, ReadMode.PREAD)) {
            byte[] bytes = new byte[length];
            int read = file.read(position, bytes, 0, length);
            return read == length ? bytes : Arrays.copyOf(bytes, read);
        } catch (NoSuchFileException e) {
            return new byte[0];
        }
    }

    private Extent extent() {
        return segment.header().extent(kind);
    }

    private LogReader logFrom(int position) {
        LogReader log = new LogReader(segment, ReadMode.PREAD);
        log.seek(new Location(0, position, segment.header().baseOffset()));
        return log;
    }

    private byte[] derived() throws IOException {
        byte[] bytes = segment.readIfIntact(kind).orElse(null);
        if (bytes == null) {
            bytes = requireNonNull(Indexer.rebuild(segment).get(kind));
        }
        if (!Extent.of(bytes).equals(extent())) {
            throw new DamageException(
                    segment.path(SegmentFile.HEADER),
                    "it does not describe its log",
                    segment.header().offsets());
        }
        return bytes;
    }

    private static final class Changesets extends InputStream {
        private final LogReader log;
        private ByteBuffer current = ByteBuffer.allocate(0);

        Changesets(LogReader log) {
            this.log = log;
        }

        @Override
        public int read(byte[] into, int start, int length) throws IOException {
            if (!current.hasRemaining()) {
                if (!log.next()) {
                    return -1;
                }
                current = log.viewOfChangeset();
            }
            int count = Math.min(length, current.remaining());
            current.get(into, start, count);
            return count;
        }

        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
        }

        @Override
        public void close() throws IOException {
            log.close();
        }
    }
}
