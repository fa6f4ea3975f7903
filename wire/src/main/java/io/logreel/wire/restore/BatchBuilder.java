package io.logreel.wire.restore;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.core.Codec;
import io.logreel.core.replay.Bounds;
import io.logreel.storage.ChangesetDecoder;
import io.logreel.storage.RawChangeset;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordHeader;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.kafka.common.record.internal.RecordBatch;
import org.apache.kafka.common.utils.internals.ByteBufferOutputStream;
import org.apache.kafka.common.utils.internals.ByteUtils;
import org.jspecify.annotations.Nullable;

/** Rebuilds records into batches. Key, value and headers are copied as they are encoded. For one thread at a time. */
final class BatchBuilder implements AutoCloseable {
    /** The most that a record needs besides its contents: length, attributes, timestamp delta and offset delta. */
    private static final int FRAMING_BYTES = 21;

    private static final int KEPT_BYTES = 1 << 20;

    private final ChangesetDecoder decoder = new ChangesetDecoder();
    private final List<Batch> batches = new ArrayList<>();
    private ByteBuffer buffer = ByteBuffer.allocate(KEPT_BYTES).position(Batch.HEADER_BYTES);
    private int records;
    private long baseTimestamp;
    private long maxTimestamp;

    /** Of the changesets' records that lie within the offsets and the bounds' times. */
    List<Batch> rebuild(List<RawChangeset> changesets, OffsetRange offsets, Bounds bounds, BatchFormat format)
            throws IOException {
        for (RawChangeset changeset : changesets) {
            decoder.decode(changeset, (offset, timestamp, contents) -> {
                if (offsets.contains(offset) && bounds.includes(offset, timestamp)) {
                    begin(timestamp, contents.remaining(), format);
                    buffer.put(contents);
                }
            });
        }
        return finish(format);
    }

    List<Batch> build(List<ArchivedRecord> prepared, BatchFormat format) throws IOException {
        for (ArchivedRecord record : prepared) {
            int size = sizeOf(record.key())
                    + sizeOf(record.value())
                    + ByteUtils.sizeOfVarint(record.headers().size());
            for (RecordHeader header : record.headers()) {
                size += sizeOf(header.key().getBytes(UTF_8)) + sizeOf(header.value());
            }
            begin(record.timestamp(), size, format);
            put(record.key());
            put(record.value());
            ByteUtils.writeVarint(record.headers().size(), buffer);
            for (RecordHeader header : record.headers()) {
                put(header.key().getBytes(UTF_8));
                put(header.value());
            }
        }
        return finish(format);
    }

    @Override
    public void close() {
        decoder.close();
    }

    /** Writes what precedes a record's contents. One without a timestamp gets the present time, as from a producer. */
    private void begin(long archivedTimestamp, int contentBytes, BatchFormat format) throws IOException {
        long timestamp =
                archivedTimestamp == ArchivedRecord.NO_TIMESTAMP ? System.currentTimeMillis() : archivedTimestamp;
        if (buffer.position() + contentBytes + FRAMING_BYTES > format.fillBytes()) {
            endBatch(format);
        }
        if (buffer.remaining() < contentBytes + FRAMING_BYTES) {
            buffer = ByteBuffer.allocate(
                            Math.max(buffer.position() * 2, buffer.position() + contentBytes + FRAMING_BYTES))
                    .put(buffer.flip());
        }
        baseTimestamp = records == 0 ? timestamp : baseTimestamp;
        maxTimestamp = records == 0 ? timestamp : Math.max(maxTimestamp, timestamp);
        long delta = timestamp - baseTimestamp;
        ByteUtils.writeVarint(
                1 + ByteUtils.sizeOfVarlong(delta) + ByteUtils.sizeOfVarint(records) + contentBytes, buffer);
        buffer.put((byte) 0);
        ByteUtils.writeVarlong(delta, buffer);
        ByteUtils.writeVarint(records++, buffer);
    }

    private List<Batch> finish(BatchFormat format) throws IOException {
        endBatch(format);
        List<Batch> finished = List.copyOf(batches);
        batches.clear();
        return finished;
    }

    private void endBatch(BatchFormat format) throws IOException {
        if (records == 0) {
            return;
        }
        ByteBuffer compressed = format.codec() == Codec.NONE ? null : compress(format);
        // Records that do not compress can grow past the topic's limit. Every consumer reads them as they are.
        batches.add(
                compressed == null || compressed.limit() > format.maxBytes()
                        ? new Batch(
                                ByteBuffer.wrap(Arrays.copyOf(buffer.array(), buffer.position())),
                                Codec.NONE,
                                records,
                                baseTimestamp,
                                maxTimestamp)
                        : new Batch(compressed, format.codec(), records, baseTimestamp, maxTimestamp));
        buffer = (buffer.capacity() > KEPT_BYTES ? ByteBuffer.allocate(KEPT_BYTES) : buffer)
                .position(Batch.HEADER_BYTES);
        records = 0;
    }

    private ByteBuffer compress(BatchFormat format) throws IOException {
        ByteBufferOutputStream bytes = new ByteBufferOutputStream(Batch.HEADER_BYTES + buffer.position() / 3);
        bytes.position(Batch.HEADER_BYTES);
        try (OutputStream out = format.compression().wrapForOutput(bytes, RecordBatch.MAGIC_VALUE_V2)) {
            out.write(buffer.array(), Batch.HEADER_BYTES, buffer.position() - Batch.HEADER_BYTES);
        }
        return bytes.buffer().flip();
    }

    private void put(byte @Nullable [] bytes) {
        ByteUtils.writeVarint(bytes == null ? -1 : bytes.length, buffer);
        if (bytes != null) {
            buffer.put(bytes);
        }
    }

    private static int sizeOf(byte @Nullable [] bytes) {
        return bytes == null ? 1 : ByteUtils.sizeOfVarint(bytes.length) + bytes.length;
    }
}
