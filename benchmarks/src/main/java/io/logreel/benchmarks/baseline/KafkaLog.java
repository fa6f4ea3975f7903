package io.logreel.benchmarks.baseline;

import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Compression;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.function.LongFunction;
import org.apache.kafka.common.record.internal.FileRecords;
import org.apache.kafka.common.record.internal.MemoryRecords;
import org.apache.kafka.common.record.internal.MemoryRecordsBuilder;
import org.apache.kafka.common.record.internal.RecordBatch;
import org.apache.kafka.common.utils.internals.BufferSupplier;

/** A log written and read with Kafka's own classes, in batches of a changeset's size. */
public final class KafkaLog {
    private static final int BATCH_BYTES = 256 << 10;

    private KafkaLog() {}

    public static void append(Path file, Compression compression, long count, LongFunction<ArchivedRecord> records)
            throws IOException {
        org.apache.kafka.common.compress.Compression codec = switch (compression) {
            case NONE -> org.apache.kafka.common.compress.Compression.NONE;
            case LZ4 -> org.apache.kafka.common.compress.Compression.lz4().build();
            case ZSTD ->
                org.apache.kafka.common.compress.Compression.zstd().level(1).build();
        };
        ByteBuffer buffer = ByteBuffer.allocate(2 * BATCH_BYTES);
        try (FileRecords log = FileRecords.open(file.toFile())) {
            for (long offset = 0; offset < count; ) {
                MemoryRecordsBuilder batch = MemoryRecords.builder(
                        buffer.clear(), codec, org.apache.kafka.common.record.TimestampType.CREATE_TIME, offset);
                while (offset < count && batch.uncompressedBytesWritten() < BATCH_BYTES) {
                    ArchivedRecord record = records.apply(offset++);
                    batch.append(record.timestamp(), record.key(), record.value());
                }
                log.append(batch.build());
            }
            log.flush();
        }
    }

    /** Returns the bytes of all values. */
    public static long scan(Path file) throws IOException {
        long bytes = 0;
        try (FileRecords log = FileRecords.open(file.toFile());
                BufferSupplier buffers = BufferSupplier.create()) {
            for (RecordBatch batch : log.batches()) {
                batch.ensureValid();
                try (var records = batch.streamingIterator(buffers)) {
                    while (records.hasNext()) {
                        bytes += records.next().value().remaining();
                    }
                }
            }
        }
        return bytes;
    }
}
