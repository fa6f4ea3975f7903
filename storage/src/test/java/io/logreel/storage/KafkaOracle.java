package io.logreel.storage;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.storage.internal.disk.Disk;
import io.logreel.storage.internal.disk.ReadableFile;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.internal.partition.SegmentLink;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.internal.segment.SegmentFile;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.ReadMode;
import io.logreel.storage.model.RecordHeader;
import io.logreel.storage.model.Scope;
import io.logreel.storage.model.TimestampType;
import io.logreel.storage.model.Verification;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.kafka.common.record.internal.MemoryRecords;
import org.apache.kafka.common.record.internal.Record;
import org.apache.kafka.common.record.internal.RecordBatch;

/** Reads a partition's logs with Kafka's own classes, which have the last word on the format. */
final class KafkaOracle {
    private KafkaOracle() {}

    /** Asserts that Logreel and Kafka both find just these records, and that no derived file is amiss. */
    static void assertHolds(ArchivedPartition partition, List<ArchivedRecord> expected) throws IOException {
        assertThat(Records.readAll(partition)).isEqualTo(expected);
        List<ArchivedRecord> seenByKafka = new ArrayList<>();
        for (SegmentLink link : SegmentChain.load(partition.folder()).links()) {
            Segment segment = link.segment();
            try (ReadableFile log = segment.open(SegmentFile.LOG, ReadMode.PREAD)) {
                // A live log may have an uncommitted tail. A sealed one must not.
                int length = segment.header().state().isLast()
                        ? segment.header().log().length()
                        : Integer.MAX_VALUE;
                seenByKafka.addAll(read(
                        Disk.readUpTo(log, length),
                        segment.header().baseOffset(),
                        segment.header().timestampType()));
            }
            for (SegmentFile kind : segment.header().state().isLast() ? SegmentFile.APPENDED : SegmentFile.DERIVED) {
                assertThat(segment.readIfIntact(kind))
                        .as("%s", segment.path(kind))
                        .isPresent();
                if (!segment.header().state().isLast()) {
                    try (ReadableFile file = segment.open(kind, ReadMode.PREAD)) {
                        assertThat(file.size())
                                .isEqualTo(segment.header().extent(kind).length());
                    }
                }
            }
        }
        assertThat(seenByKafka).isEqualTo(expected);
    }

    /** The same, and that a full verification finds nothing. */
    static void assertIntact(ArchivedPartition partition, List<ArchivedRecord> expected) throws IOException {
        assertHolds(partition, expected);
        assertThat(new Integrity(
                                partition.folder().disk(),
                                partition.folder().topic().archive().path(),
                                Scope.ALL,
                                bytes -> {})
                        .verify(Verification.Depth.RECORDS)
                        .findings())
                .isEmpty();
    }

    private static List<ArchivedRecord> read(byte[] log, long baseOffset, TimestampType type) {
        List<ArchivedRecord> records = new ArrayList<>();
        MemoryRecords batches = MemoryRecords.readableRecords(ByteBuffer.wrap(log));
        assertThat(batches.validBytes()).isEqualTo(log.length);
        for (RecordBatch batch : batches.batches()) {
            batch.ensureValid();
            assertThat(batch.lastOffset() - baseOffset).isBetween(0L, (long) Integer.MAX_VALUE);
            long maxTimestamp = -1;
            for (Record record : batch) {
                maxTimestamp = Math.max(maxTimestamp, record.timestamp());
                records.add(new ArchivedRecord(
                        record.offset(),
                        record.timestamp(),
                        type,
                        copy(record.key()),
                        copy(record.value()),
                        Stream.of(record.headers())
                                .map(header -> new RecordHeader(header.key(), header.value()))
                                .toList()));
            }
            assertThat(batch.maxTimestamp()).isEqualTo(maxTimestamp);
        }
        return records;
    }

    private static byte[] copy(ByteBuffer buffer) {
        if (buffer == null) {
            return null;
        }
        byte[] bytes = new byte[buffer.remaining()];
        buffer.get(bytes);
        return bytes;
    }
}
