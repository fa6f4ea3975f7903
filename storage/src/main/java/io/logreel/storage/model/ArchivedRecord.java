package io.logreel.storage.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A Kafka record, apart from its topic and partition. The arrays are not copied. Null differs from empty.
 *
 * @param timestamp milliseconds since the epoch, or {@link #NO_TIMESTAMP}
 */
@SuppressWarnings("ArrayRecordComponent")
public record ArchivedRecord(
        long offset,
        long timestamp,
        TimestampType timestampType,
        byte @Nullable [] key,
        byte @Nullable [] value,
        List<RecordHeader> headers) {

    public static final long NO_TIMESTAMP = -1;

    // Spelled out, as javac 17 drops the annotations from a compact constructor.
    public ArchivedRecord(
            long offset,
            long timestamp,
            TimestampType timestampType,
            byte @Nullable [] key,
            byte @Nullable [] value,
            List<RecordHeader> headers) {
        if (offset < 0 || offset == Long.MAX_VALUE) {
            throw new IllegalArgumentException(
                    "An offset must be from 0 to " + (Long.MAX_VALUE - 1) + ", not " + offset);
        }
        if (timestamp < NO_TIMESTAMP) {
            throw new IllegalArgumentException("A timestamp must not be negative, but is " + timestamp);
        }
        this.offset = offset;
        this.timestamp = timestamp;
        this.timestampType = timestampType;
        this.key = key;
        this.value = value;
        this.headers = List.copyOf(headers);
    }

    /** A record without headers, stamped by its producer. */
    public static ArchivedRecord of(long offset, long timestamp, byte @Nullable [] key, byte @Nullable [] value) {
        return new ArchivedRecord(offset, timestamp, TimestampType.CREATE_TIME, key, value, List.of());
    }

    /** The same record at another offset. */
    public ArchivedRecord at(long newOffset) {
        return new ArchivedRecord(newOffset, timestamp, timestampType, key, value, headers);
    }

    /** The bytes of key and value, plus each header's name and value and ten bytes of framing. */
    public long size() {
        long size = length(key) + length(value);
        for (int i = 0; i < headers.size(); i++) {
            RecordHeader header = headers.get(i);
            size += Limits.HEADER_FRAMING_BYTES + header.key().getBytes(UTF_8).length + length(header.value());
        }
        return size;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof ArchivedRecord that
                && offset == that.offset
                && timestamp == that.timestamp
                && timestampType == that.timestampType
                && Arrays.equals(key, that.key)
                && Arrays.equals(value, that.value)
                && headers.equals(that.headers);
    }

    @Override
    public int hashCode() {
        return Objects.hash(offset, timestamp, timestampType, Arrays.hashCode(key), Arrays.hashCode(value), headers);
    }

    /** Gives sizes, not contents, which may be private. */
    @Override
    public String toString() {
        return "record at offset %d (%s %d, key %s, value %s, %d headers)"
                .formatted(offset, timestampType, timestamp, describe(key), describe(value), headers.size());
    }

    static String describe(byte @Nullable [] bytes) {
        return bytes == null ? "null" : bytes.length + " bytes";
    }

    private static long length(byte @Nullable [] bytes) {
        return bytes == null ? 0 : bytes.length;
    }
}
