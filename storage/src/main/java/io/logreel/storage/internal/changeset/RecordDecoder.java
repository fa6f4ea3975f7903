package io.logreel.storage.internal.changeset;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Limits;
import io.logreel.storage.model.RecordHeader;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.TimestampType;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** Steps through the inflated records of one batch at a time, allocating nothing. See {@link ChangesetBuilder}. */
public final class RecordDecoder {
    private byte[] bytes = {};
    private ByteBuffer keyView = ByteBuffer.wrap(bytes);
    private ByteBuffer valueView = keyView;
    private int position;
    private int end;
    private int remaining;
    private long baseOffset;
    private long lastOffset;
    private long baseTimestamp;

    private long offset;
    private long timestamp;
    private int contentsStart;
    private int keyStart;
    private int keyLength;
    private int valueStart;
    private int valueLength;
    private int headersStart;
    private int headerCount;
    private int headerBytes;

    public void reset(BatchHeader header, byte[] records, int start, int length) {
        if (records != bytes) {
            bytes = records;
            keyView = ByteBuffer.wrap(records).asReadOnlyBuffer();
            valueView = keyView.duplicate();
        }
        position = start;
        end = start + length;
        remaining = header.recordCount();
        baseOffset = header.baseOffset();
        lastOffset = header.lastOffset();
        baseTimestamp = header.baseTimestamp();
        offset = baseOffset - 1;
    }

    public boolean next() throws MalformedException {
        if (remaining <= 0) {
            return false;
        }
        int length = readLength(1);
        int recordEnd = position + length;
        position++;
        timestamp = baseTimestamp + readNumber();
        long previous = offset;
        offset = baseOffset + readNumber();
        contentsStart = position;
        keyLength = readLength(-1);
        keyStart = skip(keyLength);
        valueLength = readLength(-1);
        valueStart = skip(valueLength);
        headerCount = readLength(0);
        headersStart = position;
        headerBytes = 0;
        for (int i = 0; i < headerCount; i++) {
            int nameLength = readLength(0);
            skip(nameLength);
            int contentLength = readLength(-1);
            skip(contentLength);
            headerBytes += Limits.HEADER_FRAMING_BYTES + nameLength + Math.max(contentLength, 0);
        }
        remaining--;
        if (position != recordEnd || (remaining == 0 && position != end)) {
            throw new MalformedException("has records whose lengths do not add up");
        }
        if (offset <= previous || offset > lastOffset || timestamp < ArchivedRecord.NO_TIMESTAMP) {
            throw new MalformedException("has a record with an impossible offset or timestamp");
        }
        return true;
    }

    public long offset() {
        return offset;
    }

    public long timestamp() {
        return timestamp;
    }

    public @Nullable ByteBuffer key() {
        return view(keyView, keyStart, keyLength);
    }

    public @Nullable ByteBuffer value() {
        return view(valueView, valueStart, valueLength);
    }

    /** Key, value and headers as they are encoded. It shares its view with {@link #value}. */
    public ByteBuffer contents() {
        return valueView.limit(position).position(contentsStart);
    }

    /** Goes through all of the batch's records. */
    public RecordSummary summarize() throws MalformedException {
        int length = end - position;
        RecordSummaryBuilder summary = new RecordSummaryBuilder();
        while (next()) {
            summary.add(
                    offset, timestamp, Math.max(keyLength, 0) + Math.max(valueLength, 0) + headerBytes, keyLength < 0);
        }
        return summary.summary(length);
    }

    /** A copy of the current record. */
    public ArchivedRecord toRecord(TimestampType timestampType) throws MalformedException {
        return toRecord(timestampType, byte[]::new);
    }

    /** Likewise, with key and value in arrays from this source. */
    public ArchivedRecord toRecord(TimestampType timestampType, IntFunction<byte[]> arrays) throws MalformedException {
        return new ArchivedRecord(
                offset,
                timestamp,
                timestampType,
                copy(keyStart, keyLength, arrays),
                copy(valueStart, valueLength, arrays),
                headers());
    }

    private List<RecordHeader> headers() throws MalformedException {
        if (headerCount == 0) {
            return List.of();
        }
        // Reading them again leaves the position at the record's end, where it was.
        position = headersStart;
        List<RecordHeader> headers = new ArrayList<>();
        for (int i = 0; i < headerCount; i++) {
            String name = readName();
            int length = readLength(-1);
            headers.add(new RecordHeader(name, copy(skip(length), length, byte[]::new)));
        }
        return headers;
    }

    private String readName() throws MalformedException {
        int length = readLength(0);
        int start = skip(length);
        String name = new String(bytes, start, length, UTF_8);
        if (name.indexOf(0xfffd) >= 0 && !Arrays.equals(name.getBytes(UTF_8), copy(start, length, byte[]::new))) {
            throw new MalformedException("has a header name that is not UTF-8, at offset " + offset);
        }
        return name;
    }

    private int skip(int length) {
        int start = position;
        position += Math.max(length, 0);
        return start;
    }

    private int readLength(int min) throws MalformedException {
        long length = readNumber();
        if (length < min || length > end - position) {
            throw new MalformedException("has a record that claims a length of " + length);
        }
        return (int) length;
    }

    private long readNumber() throws MalformedException {
        long zigzag = 0;
        for (int shift = 0; shift < Long.SIZE && position < end; shift += 7) {
            byte next = bytes[position++];
            zigzag |= (next & 0x7fL) << shift;
            if (next >= 0) {
                return (zigzag >>> 1) ^ -(zigzag & 1);
            }
        }
        throw new MalformedException("has a record that is cut off");
    }

    private byte @Nullable [] copy(int start, int length, IntFunction<byte[]> arrays) {
        if (length < 0) {
            return null;
        }
        byte[] copy = arrays.apply(length);
        if (copy.length != length) {
            throw new IllegalArgumentException(
                    "Asked for an array of " + length + " bytes, and got one of " + copy.length);
        }
        System.arraycopy(bytes, start, copy, 0, length);
        return copy;
    }

    private static @Nullable ByteBuffer view(ByteBuffer view, int start, int length) {
        return length < 0 ? null : view.limit(start + length).position(start);
    }
}
