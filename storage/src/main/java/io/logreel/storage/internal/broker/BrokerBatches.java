package io.logreel.storage.internal.broker;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.internal.changeset.BatchHeader;
import io.logreel.storage.internal.changeset.MalformedException;
import io.logreel.storage.internal.changeset.RecordDecoder;
import io.logreel.storage.internal.disk.LocalDisk;
import io.logreel.storage.internal.disk.ReadableFile;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Limits;
import io.logreel.storage.model.ReadMode;
import io.logreel.storage.model.TimestampType;
import io.logreel.storage.text.Printable;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Steps through the record batches of a broker's partition, checking each. For one thread. */
public final class BrokerBatches implements Closeable {
    private static final int CODEC = 7;
    private static final int LOG_APPEND_TIME = 8;
    private static final int TRANSACTIONAL = 16;
    private static final int CONTROL = 32;

    private final Deque<Path> logs;
    private final RecordDecoder decoder = new RecordDecoder();
    private Path log;
    private @Nullable ReadableFile file;
    private @Nullable BatchHeader header;
    private byte[] buffer = new byte[1 << 16];
    private long position;
    private long nextPosition;
    private long endOffset;
    private long tornBytes;

    public BrokerBatches(BrokerFolder folder) throws IOException {
        this.logs = new ArrayDeque<>(folder.logs());
        this.log = folder.path();
    }

    /** The offset of the first segment. */
    public long startOffset() throws IOException {
        return logs.isEmpty() ? 0 : BrokerFolder.baseOffsetOf(logs.getFirst());
    }

    public boolean next() throws IOException {
        while (file == null || nextPosition >= file.size()) {
            close();
            if (logs.isEmpty()) {
                return false;
            }
            log = logs.removeFirst();
            file = new LocalDisk().openToRead(log, ReadMode.PREAD);
            nextPosition = 0;
            endOffset = Math.max(endOffset, BrokerFolder.baseOffsetOf(log));
        }
        position = nextPosition;
        try {
            BatchHeader found = read(file);
            header = found;
            nextPosition = position + found.size();
            endOffset = found.lastOffset() + 1;
            return true;
        } catch (MalformedException e) {
            if (!logs.isEmpty() || !isTornEnd(file)) {
                throw damage(e);
            }
            close();
            return false;
        }
    }

    public BatchHeader header() {
        return requireNonNull(header);
    }

    public boolean isTransactional() {
        return (header().attributes() & TRANSACTIONAL) != 0;
    }

    public boolean isControl() {
        return (header().attributes() & CONTROL) != 0;
    }

    /** The offset after all that was passed, markers included. */
    public long endOffset() {
        return endOffset;
    }

    /** The size of a last batch that the broker did not finish writing. */
    public long tornBytes() {
        return tornBytes;
    }

    public List<ArchivedRecord> records() throws IOException {
        BatchHeader batch = header();
        boolean stampedByBroker = (batch.attributes() & LOG_APPEND_TIME) != 0;
        List<ArchivedRecord> records = new ArrayList<>();
        try {
            byte[] inflated = BrokerCodecs.inflate(
                    batch.attributes() & CODEC, buffer, BatchHeader.BYTES, batch.size() - BatchHeader.BYTES);
            decoder.reset(batch, inflated, 0, inflated.length);
            while (decoder.next()) {
                ArchivedRecord record = decoder.toRecord(TimestampType.CREATE_TIME);
                if (record.size() > Limits.MAX_RECORD_BYTES) {
                    throw new MalformedException("has a record past the limit of 64 MiB");
                }
                records.add(
                        stampedByBroker
                                ? new ArchivedRecord(
                                        record.offset(),
                                        batch.maxTimestamp(),
                                        TimestampType.LOG_APPEND_TIME,
                                        record.key(),
                                        record.value(),
                                        record.headers())
                                : record);
            }
        } catch (MalformedException e) {
            throw damage(e);
        }
        return records;
    }

    @Override
    public void close() throws IOException {
        try (ReadableFile closing = file) {
            file = null;
        }
    }

    private BatchHeader read(ReadableFile in) throws IOException, MalformedException {
        int length = in.read(position, buffer, 0, BatchHeader.BYTES);
        BatchHeader found = BatchHeader.read(buffer, 0);
        if (length > BatchHeader.MAGIC_POSITION && found.magic() != BatchHeader.MAGIC) {
            throw new MalformedException("has the magic " + found.magic()
                    + ", and only the message format of Kafka 0.11 and later can be read");
        }
        if (length == BatchHeader.BYTES) {
            found.checkSize();
        }
        if (length < BatchHeader.BYTES || found.size() > in.size() - position) {
            throw new MalformedException("is cut off");
        }
        buffer = found.size() > buffer.length ? new byte[found.size()] : buffer;
        in.read(position, buffer, 0, found.size());
        found.checkCrc(buffer, 0);
        // The checksum leaves out the base offset. Kafka keeps it within 32 bits of the segment's.
        if (found.baseOffset() < endOffset
                || found.baseOffset() - BrokerFolder.baseOffsetOf(log) > Integer.MAX_VALUE
                || found.lastOffsetDelta() < 0
                || found.baseOffset() >= Long.MAX_VALUE - found.lastOffsetDelta()
                || found.recordCount() < 0
                || found.maxTimestamp() < ArchivedRecord.NO_TIMESTAMP) {
            throw new MalformedException("claims the offset " + found.baseOffset() + ", which does not belong there");
        }
        return found;
    }

    /** A broker that dies can leave the start of a batch, or preallocated zeros. Nothing intact comes after those. */
    private boolean isTornEnd(ReadableFile in) throws IOException {
        long written = in.size();
        byte[] chunk = new byte[1 << 16];
        for (int kept = 0; kept == 0 && written > position; written += kept) {
            kept = (int) Math.min(chunk.length, written - position);
            written -= kept;
            in.read(written, chunk, 0, kept);
            while (kept > 0 && chunk[kept - 1] == 0) {
                kept--;
            }
        }
        tornBytes = written - position;
        if (tornBytes < BatchHeader.BYTES) {
            return tornBytes <= BatchHeader.MAGIC_POSITION || buffer[BatchHeader.MAGIC_POSITION] == BatchHeader.MAGIC;
        }
        BatchHeader found = BatchHeader.read(buffer, 0);
        return found.magic() == BatchHeader.MAGIC
                && found.size() <= Limits.MAX_CHANGESET_BYTES
                && tornBytes < found.size()
                && !isFollowed(in, found);
    }

    /** Whether the next batch's offset and magic show within this one's length: then it is that length which is wrong. */
    private boolean isFollowed(ReadableFile in, BatchHeader batch) throws IOException {
        ByteBuffer rest = ByteBuffer.allocate((int) tornBytes);
        in.read(position, rest.array(), 0, rest.capacity());
        return IntStream.range(BatchHeader.BYTES, rest.capacity() - BatchHeader.MAGIC_POSITION)
                .anyMatch(at -> rest.getLong(at) == batch.lastOffset() + 1
                        && rest.get(at + BatchHeader.MAGIC_POSITION) == BatchHeader.MAGIC);
    }

    private ArchiveException damage(MalformedException fault) {
        return new ArchiveException(
                "Cannot read %s: the batch at position %d %s. Use another replica's copy of the partition."
                        .formatted(Printable.escape(log.toString()), position, fault.problem()));
    }
}
