package io.logreel.storage;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.ReadMode;
import io.logreel.storage.model.SegmentInfo;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WriterTest {
    @TempDir
    Path folder;

    private Archive archive;
    private ArchivedPartition partition;

    @BeforeEach
    void createArchive() throws IOException {
        partition = Records.partitionIn(folder);
        archive = Archive.open(folder);
    }

    @Test
    void recordsShowOnlyOnceCommitted() throws IOException {
        try (ArchiveWriter writer = Records.directWriter(Records.TINY.withSegmentBytes(1 << 20))) {
            PartitionWriter appender = writer.open(partition);
            Records.append(appender, Records.range(0, 100));
            assertThat(Files.size(partition.snapshot().segments().get(0).log())).isPositive();
            assertThat(Records.readAll(partition)).isEmpty();
            assertThat(appender.committedEndOffset()).isZero();

            appender.commit();
            assertThat(Records.readAll(partition)).hasSize(100);
            assertThat(appender.committedEndOffset()).isEqualTo(100);
        }
    }

    @Test
    void anIdleWriterCommitsAndRollsByItself() throws IOException {
        AtomicReference<Instant> now = new AtomicReference<>(Instant.EPOCH);
        try (ArchiveWriter writer = archive.writer(
                WriterOptions.DEFAULTS.withCommitInterval(Duration.ofMillis(10)).withClock(now::get))) {
            writer.open(partition).append(Records.at(5));
            await().until(() -> partition.snapshot().recordCount() == 1);
            assertThat(partition.snapshot().segments())
                    .extracting(SegmentInfo::sealed)
                    .containsExactly(false);

            now.set(Instant.EPOCH.plus(Duration.ofDays(1)));
            await().until(() -> partition.snapshot().segments().size() == 2);
            now.set(Instant.EPOCH.plus(Duration.ofDays(9)));
            writer.commit();
            assertThat(partition.snapshot().segments())
                    .extracting(SegmentInfo::offsets)
                    .containsExactly(new OffsetRange(5, 6), new OffsetRange(6, 6));
        }
    }

    @Test
    void segmentsStayWithinTheirSize() throws IOException {
        Records.write(folder, Records.TINY, Records.range(0, 1000));
        assertThat(partition.snapshot().segments())
                .hasSizeGreaterThan(10)
                .allMatch(segment -> segment.logBytes() <= 2000);
    }

    @Test
    void anOffsetThatDoesNotRiseIsRefused() throws IOException {
        Records.write(folder, Records.TINY, Records.range(0, 10));
        assertThatThrownBy(() -> Records.write(folder, Records.TINY, Records.range(9, 12)))
                .hasMessageContaining("from 10 on, not 9");
        assertThat(Records.readAll(partition)).hasSize(10);
    }

    @Test
    void aGuardThatObjectsKeepsRecordsOutEvenAtARoll() throws IOException {
        Records.write(folder, Records.TINY, Records.range(0, 10));
        ArchiveWriter writer = archive.writer(Records.TINY);
        PartitionWriter appender = writer.tryOpen(partition, nanos -> {
                    throw new IOException("wrong topic");
                })
                .orElseThrow();

        assertThatThrownBy(() -> {
                    try (writer) {
                        Records.append(appender, Records.range(10, 1000));
                    }
                })
                .hasMessageContaining("wrong topic");
        KafkaOracle.assertHolds(partition, Records.range(0, 10));
    }

    @Test
    void manyPartitionsShareASmallBuffer() throws IOException {
        List<ArchivedPartition> partitions =
                archive.ensureTopic(TopicMetadata.of("wide", 300)).partitions();
        try (ArchiveWriter writer =
                archive.writer(WriterOptions.DEFAULTS.withBufferBytes(200_000).withoutCommitInterval())) {
            List<PartitionWriter> appenders = new ArrayList<>();
            for (ArchivedPartition each : partitions) {
                appenders.add(writer.open(each));
            }
            for (ArchivedRecord record : Records.range(0, 60)) {
                for (PartitionWriter appender : appenders) {
                    appender.append(record);
                }
                assertThat(appenders.stream()
                                .mapToLong(PartitionWriter::bufferedBytes)
                                .sum())
                        .isLessThanOrEqualTo(100_000);
            }
        }
        for (ArchivedPartition each : partitions) {
            KafkaOracle.assertHolds(each, Records.range(0, 60));
        }
    }

    @Test
    void anInterruptedReaderDoesNotHarmTheWriter() throws IOException {
        try (ArchiveWriter writer = archive.writer(Records.TINY)) {
            PartitionWriter appender = writer.open(partition);
            Records.append(appender, Records.range(0, 10));
            appender.commit();
            Thread.currentThread().interrupt();
            assertThatThrownBy(() -> Records.readAll(partition))
                    .isInstanceOf(IOException.class)
                    .isNotInstanceOf(DamageException.class);
            Records.append(appender, Records.range(10, 20));
            appender.commit();
            assertThat(Thread.interrupted()).isTrue();
        }
        KafkaOracle.assertHolds(partition, Records.range(0, 20));
    }

    @Test
    void aRefusedSecondWriterDoesNotDropTheFirstOnesLock(@TempDir Path other) throws Exception {
        Path alias = Files.createSymbolicLink(other.resolve("alias"), folder);
        try (ArchiveWriter first = archive.writer(Records.TINY)) {
            first.open(partition);
            assertThatThrownBy(() -> Records.write(alias, Records.TINY, List.of()))
                    .hasMessageContaining("Another writer holds orders/partition-0");

            Process outsider = startWriterProcess(1);
            assertThat(new String(outsider.getInputStream().readAllBytes(), UTF_8))
                    .contains("Another writer holds");
            assertThat(outsider.waitFor()).isEqualTo(1);
        }
        assertThat(startWriterProcess(1).waitFor()).isZero();
    }

    @Test
    void aCursorFollowsAnotherProcessThroughItsKills() throws Exception {
        List<ArchivedRecord> followed = new ArrayList<>();
        try (RecordCursor cursor = partition.snapshot(ReadMode.MMAP).read()) {
            for (int life = 1; life <= 3; life++) {
                Process process = startWriterProcess(1_000_000);
                try {
                    int enough = followed.size() + 1500;
                    await().atMost(Duration.ofMinutes(1))
                            .pollInterval(Duration.ofMillis(1))
                            .until(() -> {
                                assertThat(partition.snapshot().damage()).isEmpty();
                                cursor.refresh();
                                followed.addAll(Records.drain(cursor));
                                return followed.size() >= enough;
                            });
                } finally {
                    process.destroyForcibly().waitFor();
                }
            }
            cursor.refresh();
            followed.addAll(Records.drain(cursor));
        }
        assertThat(followed).isEqualTo(Records.range(0, followed.size()));
        KafkaOracle.assertHolds(partition, followed);
    }

    @Test
    void aCursorAllocatesNothingPerRecord() throws IOException {
        int count = 200_000;
        Records.write(folder, WriterOptions.DEFAULTS.withoutCommitInterval(), Records.range(0, count));
        com.sun.management.ThreadMXBean threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        try (RecordCursor cursor = partition.snapshot().read()) {
            assertThat(cursor.next()).isTrue();
            long before = threads.getCurrentThreadAllocatedBytes();
            long bytes = 0;
            while (cursor.next()) {
                bytes += cursor.key().remaining() + cursor.value().remaining();
            }
            // The smallest object has 16 bytes.
            assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(count);
            assertThat(bytes)
                    .isEqualTo(Records.range(1, count).stream()
                            .mapToLong(ArchivedRecord::size)
                            .sum());
        }
    }

    private Process startWriterProcess(int records) throws IOException {
        return new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-cp",
                        System.getProperty("java.class.path"),
                        OtherProcess.class.getName(),
                        folder.toString(),
                        String.valueOf(records))
                .redirectErrorStream(true)
                .start();
    }

    static final class OtherProcess {
        private OtherProcess() {}

        public static void main(String[] args) throws IOException {
            Path folder = Path.of(args[0]);
            try (ArchiveWriter writer = Archive.open(folder)
                    .writer(Records.TINY.withBufferBytes(4000).withCommitInterval(Duration.ofMillis(1)))) {
                PartitionWriter appender = writer.open(Records.partitionIn(folder));
                for (int i = 0; i < Integer.parseInt(args[1]); i++) {
                    appender.append(Records.at(appender.endOffset()));
                }
            }
        }
    }

    @Test
    void aStalledDiskCollectsNoCommits() throws IOException {
        ArchivedPartition partition = Records.partitionIn(folder);
        CompletableFuture<Void> disk = new CompletableFuture<>();
        try (ArchiveWriter writer = Archive.open(folder).writer(WriterOptions.DEFAULTS.withoutCommitInterval())) {
            PartitionWriter appender =
                    writer.tryOpen(partition, appendedBy -> disk.join()).orElseThrow();
            try {
                for (int offset = 0; offset < 5; offset++) {
                    appender.append(Records.at(offset));
                    writer.commit(Duration.ofMillis(1));
                }
            } finally {
                disk.complete(null);
            }
            writer.commit(Duration.ofMinutes(1));
            assertThat(appender.committedEndOffset()).isEqualTo(5);
            assertThat(partition.snapshot().changesetCount()).isEqualTo(2);
        }
    }
}
