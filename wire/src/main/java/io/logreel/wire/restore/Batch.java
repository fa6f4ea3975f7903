package io.logreel.wire.restore;

import static java.util.Objects.requireNonNull;

import io.logreel.core.Codec;
import io.logreel.storage.RawChangeset;
import java.nio.ByteBuffer;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.common.record.internal.CompressionType;
import org.apache.kafka.common.record.internal.DefaultRecordBatch;
import org.apache.kafka.common.record.internal.MemoryRecords;
import org.apache.kafka.common.record.internal.RecordBatch;

/**
 * A record batch that is ready to be sent: its offsets count from 0, and it names no producer. A broker forgets a producer
 * whose records are more than a day old, so idempotence would protect nothing.
 */
record Batch(ByteBuffer bytes, int records) {
    static final int HEADER_BYTES = DefaultRecordBatch.RECORD_BATCH_OVERHEAD;

    /** Writes the header into the room at the start of the bytes. */
    static Batch of(ByteBuffer bytes, Codec codec, int records, long baseTimestamp, long maxTimestamp) {
        DefaultRecordBatch.writeHeader(
                bytes.duplicate(),
                0,
                records - 1,
                bytes.limit(),
                RecordBatch.MAGIC_VALUE_V2,
                CompressionType.forName(codec.toString()),
                TimestampType.CREATE_TIME,
                baseTimestamp,
                maxTimestamp,
                RecordBatch.NO_PRODUCER_ID,
                RecordBatch.NO_PRODUCER_EPOCH,
                RecordBatch.NO_SEQUENCE,
                false,
                false,
                false,
                RecordBatch.NO_PARTITION_LEADER_EPOCH,
                records);
        return new Batch(bytes, records);
    }

    /** Of a changeset without holes, whose bytes it takes over. Only the header changes. */
    static Batch asStored(RawChangeset changeset) {
        DefaultRecordBatch stored = (DefaultRecordBatch)
                requireNonNull(MemoryRecords.readableRecords(changeset.bytes()).firstBatch());
        return of(
                changeset.bytes(),
                codecOf(changeset),
                changeset.recordCount(),
                stored.baseTimestamp(),
                stored.maxTimestamp());
    }

    static Codec codecOf(RawChangeset changeset) {
        return switch (changeset.compression()) {
            case NONE -> Codec.NONE;
            case LZ4 -> Codec.LZ4;
            case ZSTD -> Codec.ZSTD;
        };
    }
}
