package io.logreel.storage;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.kafka.common.record.internal.MemoryRecords;
import org.apache.kafka.common.record.internal.RecordBatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BrokerLogTest {
    @TempDir
    Path scratch;

    @Test
    void everyExportedBatchHasLeaderEpochZeroAndAValidChecksum() throws IOException {
        Archive archive = Archive.openOrCreate(scratch.resolve("archive"));
        ArchivedPartition partition =
                archive.ensureTopic(TopicMetadata.of("orders", 1)).partition(0);
        try (ArchiveWriter writer =
                archive.writer(WriterOptions.DEFAULTS.withChangesetBytes(100).withSegmentBytes(500))) {
            PartitionWriter appender = writer.open(partition);
            for (long offset = 10; offset < 110; offset += 2) {
                appender.append(ArchivedRecord.of(offset, offset, new byte[4], new byte[30]));
            }
            appender.skipTo(120);
        }

        BrokerLog.export(partition, scratch.resolve("orders-0"), bytes -> {});

        List<RecordBatch> batches = new ArrayList<>();
        try (Stream<Path> logs = Files.list(scratch.resolve("orders-0"))) {
            for (Path log : logs.sorted().toList()) {
                MemoryRecords.readableRecords(ByteBuffer.wrap(Files.readAllBytes(log)))
                        .batches()
                        .forEach(batches::add);
            }
        }
        assertThat(batches).hasSizeGreaterThan(10).allMatch(RecordBatch::isValid);
        assertThat(batches).extracting(RecordBatch::partitionLeaderEpoch).containsOnly(0);
        assertThat(batches.stream().mapToInt(RecordBatch::countOrNull).sum()).isEqualTo(50);
        assertThat(batches.get(batches.size() - 1).lastOffset())
                .as("the batch over the last hole")
                .isEqualTo(119);
    }
}
