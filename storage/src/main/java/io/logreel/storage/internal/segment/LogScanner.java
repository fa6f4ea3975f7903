package io.logreel.storage.internal.segment;

import io.logreel.storage.internal.changeset.BatchHeader;
import io.logreel.storage.internal.changeset.ChangesetInflater;
import io.logreel.storage.internal.changeset.MalformedException;
import io.logreel.storage.internal.changeset.RecordDecoder;
import io.logreel.storage.internal.changeset.StoredChangeset;
import io.logreel.storage.internal.disk.ReadableFile;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.ReadMode;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.TimestampType;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Steps through the intact changesets of a log that may be damaged, and notes what lies between them. It checks every
 * record, and trusts no other file. For one thread.
 */
public final class LogScanner implements Closeable {
    /** A changeset's leader epoch and magic, which are always the same. */
    private static final byte[] SIGNATURE = {-1, -1, -1, -1, BatchHeader.MAGIC};

    private static final int SIGNATURE_POSITION = BatchHeader.MAGIC_POSITION - Integer.BYTES;
    private static final int SCAN_BYTES = 64 << 10;

    private final Path path;
    private final ReadableFile file;
    private final int length;
    private final long endOffset;
    private final TimestampType timestampType;
    private final ChangesetInflater inflater = new ChangesetInflater();
    private final RecordDecoder decoder = new RecordDecoder();
    private final List<DamageException> losses = new ArrayList<>();
    private byte[] buffer = new byte[BatchHeader.BYTES];
    private int position;
    private long nextOffset;

    /** Takes over the file. */
    public LogScanner(Path path, ReadableFile file, int length, OffsetRange offsets, TimestampType timestampType) {
        this.path = path;
        this.file = file;
        this.length = length;
        this.nextOffset = offsets.from();
        this.endOffset = offsets.to();
        this.timestampType = timestampType;
    }

    /** Of what the header commits. */
    public static LogScanner of(Segment segment) throws IOException {
        SegmentHeader header = segment.header();
        return new LogScanner(
                segment.path(SegmentFile.LOG),
                segment.open(SegmentFile.LOG, ReadMode.PREAD),
                header.log().length(),
                new OffsetRange(header.baseOffset(), header.records().lastOffset() + 1),
                header.timestampType());
    }

    /** Valid until the next call; null at the end. */
    public @Nullable StoredChangeset next() throws IOException {
        if (position >= length) {
            return null;
        }
        try {
            return take(position);
        } catch (MalformedException e) {
            String problem = "the changeset at position " + position + " " + e.problem();
            long from = nextOffset;
            StoredChangeset found = takeNextSound();
            losses.add(new DamageException(
                    path,
                    problem,
                    new OffsetRange(
                            from, found == null ? endOffset : found.header().baseOffset())));
            return found;
        }
    }

    /** Those that were passed so far. */
    public List<DamageException> losses() {
        return losses;
    }

    @Override
    public void close() throws IOException {
        try (file) {
            inflater.close();
        }
    }

    private StoredChangeset take(int at) throws IOException, MalformedException {
        BatchHeader header = headerAt(at);
        if (header.baseOffset() < nextOffset || header.lastOffset() >= endOffset) {
            throw new MalformedException("claims " + header.offsets() + ", which do not belong there");
        }
        read(at, header.size());
        header.checkCrc(buffer, 0);
        inflater.inflate(header, buffer, 0, decoder);
        RecordSummary records = decoder.summarize();
        if (records.firstOffset() != header.baseOffset()
                || records.lastOffset() != header.lastOffset()
                || records.maxTimestamp() != header.maxTimestamp()) {
            throw new MalformedException("has records that contradict its header");
        }
        position = at + header.size();
        nextOffset = header.lastOffset() + 1;
        return new StoredChangeset(buffer, header, records, timestampType);
    }

    /**
     * A record's value can itself hold a changeset. So where the bad one's length leads to a header, a candidate before
     * that counts only if its own lengths lead there too: then it was the bad one's length that was wrong.
     */
    private @Nullable StoredChangeset takeNextSound() throws IOException {
        int claimedEnd = endOf(position);
        boolean plausible = claimedEnd == length || (claimedEnd > 0 && endOf(claimedEnd) > 0);
        for (int at = findSignature(position + 1); at >= 0; at = findSignature(at + 1)) {
            try {
                if (!plausible || at >= claimedEnd || leadsTo(at, claimedEnd)) {
                    return take(at);
                }
            } catch (MalformedException alsoBad) {
                // It belongs to the same loss.
            }
        }
        position = length;
        return null;
    }

    private boolean leadsTo(int from, int target) throws IOException {
        int at = from;
        while (at > 0 && at < target) {
            at = endOf(at);
        }
        return at == target;
    }

    /** Where the changeset at this position says that it ends; -1 if there is no header. */
    private int endOf(int at) throws IOException {
        try {
            long end = (long) at + headerAt(at).size();
            return end <= length ? (int) end : -1;
        } catch (MalformedException e) {
            return -1;
        }
    }

    /** The next position at which a changeset may begin, or -1. */
    private int findSignature(int from) throws IOException {
        byte[] chunk = new byte[SCAN_BYTES + SIGNATURE.length];
        for (long start = (long) from + SIGNATURE_POSITION; start < length; start += SCAN_BYTES) {
            int read = file.read(start, chunk, 0, (int) Math.min(chunk.length, length - start));
            for (int i = 0; i + SIGNATURE.length <= read; i++) {
                if (chunk[i] == SIGNATURE[0]
                        && Arrays.equals(chunk, i, i + SIGNATURE.length, SIGNATURE, 0, SIGNATURE.length)) {
                    return (int) start + i - SIGNATURE_POSITION;
                }
            }
        }
        return -1;
    }

    private BatchHeader headerAt(int at) throws IOException, MalformedException {
        read(at, BatchHeader.BYTES);
        BatchHeader header = BatchHeader.read(buffer, 0);
        header.checkChangeset();
        return header;
    }

    private void read(int at, int bytes) throws IOException, MalformedException {
        if (bytes > length - at) {
            throw new MalformedException("reaches past the end of the log");
        }
        if (bytes > buffer.length && bytes <= file.size() - at) {
            buffer = new byte[bytes + Math.min(bytes / 8, 1 << 20)];
        }
        if (bytes > buffer.length || file.read(at, buffer, 0, bytes) < bytes) {
            throw new MalformedException(
                    "is cut off: the file has %d of its %d committed bytes".formatted(file.size(), length));
        }
    }
}
