package io.logreel.storage.internal.changeset;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Limits;
import io.logreel.storage.model.RecordHeader;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.TimestampType;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Gathers records into changesets, one after another. Each record is in Kafka's format, all numbers as zigzag varints,
 * with a length of -1 for null:
 *
 * <pre>
 * length, attributes (a zero byte), timestamp delta, offset delta, key length, key, value length, value,
 * header count, and for each header: name length, name, value length, value
 * </pre>
 */
public final class ChangesetBuilder {
    /** The most that a record needs beyond its {@link ArchivedRecord#size()}. */
    private static final int FRAMING_BYTES = 36;

    private static final byte[] NO_BUFFER = {};

    private final BufferPool buffers;
    private final int targetBytes;
    private byte[] buffer = NO_BUFFER;
    private int end = BatchHeader.BYTES;
    private int previousEnd;

    private RecordSummaryBuilder summary = new RecordSummaryBuilder();
    private long baseOffset;
    private long baseTimestamp;
    private TimestampType timestampType = TimestampType.CREATE_TIME;

    public ChangesetBuilder(BufferPool buffers) {
        this.buffers = buffers;
        this.targetBytes = buffers.fullBytes();
    }

    /** The record's size, if it is within the limit. */
    public static int checkedSize(ArchivedRecord record) {
        long size = record.size();
        if (size > Limits.MAX_RECORD_BYTES) {
            throw new IllegalArgumentException("The record at offset %d has %d bytes, and the limit is %d (64 MiB)"
                    .formatted(record.offset(), size, Limits.MAX_RECORD_BYTES));
        }
        return (int) size;
    }

    public boolean isEmpty() {
        return summary.isEmpty();
    }

    /** The memory held for the changeset under way. */
    public int capacity() {
        return buffer.length;
    }

    /** Whether the record belongs in the changeset under way. An empty one takes any. */
    public boolean hasRoomFor(ArchivedRecord record, int size) {
        return summary.isEmpty()
                || (end + size + FRAMING_BYTES <= targetBytes
                        && record.offset() - baseOffset <= Integer.MAX_VALUE
                        && record.timestampType() == timestampType);
    }

    public void add(ArchivedRecord record, int size) {
        if (summary.isEmpty()) {
            begin(record);
        }
        reserve(size + FRAMING_BYTES);
        encode(record);
        summary.add(record.offset(), record.timestamp(), size, record.key() == null);
    }

    /** Gives up the changeset under way, with its buffer. */
    public Changeset finish() {
        RecordSummary records = summary.summary(end - BatchHeader.BYTES);
        Changeset changeset = new Changeset(buffer, records, baseTimestamp, timestampType);
        buffer = NO_BUFFER;
        previousEnd = end;
        end = BatchHeader.BYTES;
        summary = new RecordSummaryBuilder();
        return changeset;
    }

    private void begin(ArchivedRecord first) {
        baseOffset = first.offset();
        baseTimestamp = first.timestamp();
        timestampType = first.timestampType();
    }

    /** A busy partition gets a full buffer at once, and a quiet one stays small. */
    private void reserve(int bytes) {
        if (end + bytes > buffer.length) {
            int guess = buffer.length == 0 ? previousEnd + previousEnd / 8 : buffer.length * 2;
            byte[] larger = buffers.take(Math.max(end + bytes, Math.min(guess, targetBytes)));
            System.arraycopy(buffer, 0, larger, 0, Math.min(end, buffer.length));
            buffer = larger;
        }
    }

    private void encode(ArchivedRecord record) {
        // This may overflow, and overflows back in the reader: in Kafka's too.
        long timestampDelta = record.timestamp() - baseTimestamp;
        long offsetDelta = record.offset() - baseOffset;
        List<RecordHeader> headers = record.headers();
        int length = 1
                + sizeOf(timestampDelta)
                + sizeOf(offsetDelta)
                + sizeOf(record.key())
                + sizeOf(record.value())
                + sizeOf(headers.size());
        for (int i = 0; i < headers.size(); i++) {
            length += sizeOf(headers.get(i).key().getBytes(UTF_8))
                    + sizeOf(headers.get(i).value());
        }
        put(length);
        buffer[end++] = 0;
        put(timestampDelta);
        put(offsetDelta);
        put(record.key());
        put(record.value());
        put(headers.size());
        for (int i = 0; i < headers.size(); i++) {
            put(headers.get(i).key().getBytes(UTF_8));
            put(headers.get(i).value());
        }
    }

    private void put(byte @Nullable [] bytes) {
        if (bytes == null) {
            put(-1);
        } else {
            put(bytes.length);
            System.arraycopy(bytes, 0, buffer, end, bytes.length);
            end += bytes.length;
        }
    }

    private void put(long number) {
        long rest = zigzag(number);
        while ((rest & ~0x7fL) != 0) {
            buffer[end++] = (byte) (rest | 0x80);
            rest >>>= 7;
        }
        buffer[end++] = (byte) rest;
    }

    private static int sizeOf(byte @Nullable [] bytes) {
        return bytes == null ? 1 : sizeOf(bytes.length) + bytes.length;
    }

    private static int sizeOf(long number) {
        return (Long.SIZE + 6 - Long.numberOfLeadingZeros(zigzag(number) | 1)) / 7;
    }

    private static long zigzag(long number) {
        return (number << 1) ^ (number >> 63);
    }
}
