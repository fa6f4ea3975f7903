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

/** A record batch whose offsets count from 0, and whose bytes begin with room for its header. */
record Batch(ByteBuffer bytes, Codec codec, int records, long baseTimestamp, long maxTimestamp) {
    static final int HEADER_BYTES = DefaultRecordBatch.RECORD_BATCH_OVERHEAD;

    /** Of a changeset without holes, whose bytes it takes over. Only the header changes. */
    static Batch asStored(RawChangeset changeset) {
        DefaultRecordBatch stored = (DefaultRecordBatch)
                requireNonNull(MemoryRecords.readableRecords(changeset.bytes()).firstBatch());
        return new Batch(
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

    /**
     * Writes the header.
     *
     * @param ordinal how many of the plan's records precede it in its partition
     */
    MemoryRecords toSend(Producer producer, long ordinal) {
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
                producer.id(),
                producer.epoch(),
                producer.sequenceOf(ordinal),
                false,
                false,
                false,
                RecordBatch.NO_PARTITION_LEADER_EPOCH,
                records);
        return MemoryRecords.readableRecords(bytes);
    }
}
