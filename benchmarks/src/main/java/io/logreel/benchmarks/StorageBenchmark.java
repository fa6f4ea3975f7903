package io.logreel.benchmarks;

import static java.util.Objects.requireNonNull;

import io.logreel.benchmarks.baseline.KafkaLog;
import io.logreel.core.Parse;
import io.logreel.examples.local.Checkout;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.ReadMode;
import io.logreel.storage.model.SegmentInfo;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;

/** Appending and scanning through the library, against plain files and against Kafka's own classes. */
final class StorageBenchmark {
    private static final int RECORDS_PER_COMMIT = 100_000;
    private static final int RECORDS_PER_POLL = 500;

    /** Like a changeset, a little under 256 KiB and no multiple of a page. */
    private static final int CHUNK_BYTES = 261_777;

    private final Path folder;
    private final Workload workload;
    private final double megabytes;

    private StorageBenchmark(Path folder, Workload workload) {
        this.folder = folder;
        this.workload = workload;
        this.megabytes = workload.bytes() / 1e6;
    }

    static void run(Table table, Path folder, Workload workload) throws IOException {
        new StorageBenchmark(Files.createDirectories(folder), workload.sized(workload.records() / 3, 1)).run(table);
    }

    private void run(Table table) throws IOException {
        table.compare(
                "Durable append, uncompressed",
                "Plain writes with the same syncs",
                megabytes,
                "MB/s",
                () -> append(Compression.NONE, RECORDS_PER_COMMIT),
                this::writePlainly);
        for (ReadMode mode : ReadMode.values()) {
            table.compare(
                    "Checked scan, uncompressed, " + Parse.nameOf(mode),
                    "A plain read of the files",
                    megabytes,
                    "MB/s",
                    () -> Table.time(() -> scan(mode)),
                    () -> Table.time(this::readPlainly));
        }
        Path log = folder.resolve("kafka.log");
        for (Compression codec : Compression.values()) {
            table.compare(
                    "Append, " + Parse.nameOf(codec),
                    "Kafka's `MemoryRecordsBuilder` and `FileRecords`",
                    megabytes,
                    "MB/s",
                    () -> append(codec, Integer.MAX_VALUE),
                    () -> {
                        Files.deleteIfExists(log);
                        BenchmarkCluster.settle();
                        return Table.time(() ->
                                KafkaLog.append(log, codec, workload.records(), offset -> workload.record(0, offset)));
                    });
            if (scan(ReadMode.PREAD) != KafkaLog.scan(log)) {
                throw new IOException("The two logs differ");
            }
            table.compare(
                    "Scan, " + Parse.nameOf(codec),
                    "Kafka's `FileRecords`, CRC checked",
                    megabytes,
                    "MB/s",
                    () -> Table.time(() -> scan(ReadMode.PREAD)),
                    () -> Table.time(() -> KafkaLog.scan(log)));
        }
    }

    private ArchivedPartition partition() throws IOException {
        return Archive.openOrCreate(folder.resolve("archive"))
                .ensureTopic(TopicMetadata.of("events", 1))
                .partition(0);
    }

    private double append(Compression codec, int recordsPerCommit) throws IOException {
        Checkout.deleteTree(folder.resolve("archive"));
        ArchivedPartition partition = partition();
        BenchmarkCluster.settle();
        return Table.time(() -> {
            try (ArchiveWriter writer = Archive.open(folder.resolve("archive"))
                    .writer(WriterOptions.DEFAULTS.withCompression(codec).withoutCommitInterval())) {
                PartitionWriter appender = writer.open(partition);
                for (int from = 0; from < workload.records(); from += RECORDS_PER_POLL) {
                    appender.offer(
                            IntStream.range(from, Math.min(from + RECORDS_PER_POLL, workload.records()))
                                    .mapToObj(offset -> workload.record(0, offset))
                                    .toList(),
                            Duration.ofDays(1));
                    if ((from + RECORDS_PER_POLL) % recordsPerCommit == 0) {
                        appender.commit();
                    }
                }
            }
        });
    }

    /** As many bytes, and for each commit the syncs of a log, three derived files, a header and its folder. */
    private double writePlainly() throws IOException {
        Path plain = folder.resolve("plain");
        Checkout.deleteTree(plain);
        Files.createDirectories(plain);
        BenchmarkCluster.settle();
        ByteBuffer chunk = ByteBuffer.allocate(CHUNK_BYTES);
        workload.sample().stream()
                .map(event -> requireNonNull(event.value()))
                .forEach(value -> chunk.put(value, 0, Math.min(value.length, chunk.remaining())));
        int commits = Math.max(1, workload.records() / RECORDS_PER_COMMIT);
        return Table.time(() -> {
            try (FileChannel log = FileChannel.open(
                            plain.resolve("log"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
                    FileChannel directory = FileChannel.open(plain)) {
                for (int commit = 1; commit <= commits; commit++) {
                    while (log.position() < megabytes * 1e6 * commit / commits) {
                        log.write(chunk.clear());
                    }
                    log.force(false);
                    for (String name : List.of("sidecar", "index", "timeindex", "header.tmp")) {
                        Files.write(
                                plain.resolve(name),
                                new byte[165],
                                StandardOpenOption.CREATE,
                                StandardOpenOption.APPEND,
                                StandardOpenOption.DSYNC);
                    }
                    Files.move(plain.resolve("header.tmp"), plain.resolve("header"), StandardCopyOption.ATOMIC_MOVE);
                    directory.force(true);
                }
            }
        });
    }

    private long scan(ReadMode mode) throws IOException {
        long bytes = 0;
        try (RecordCursor cursor = partition().snapshot(mode).read()) {
            while (cursor.next()) {
                bytes += requireNonNull(cursor.value()).remaining();
            }
        }
        return bytes;
    }

    private void readPlainly() throws IOException {
        ByteBuffer chunk = ByteBuffer.allocate(CHUNK_BYTES);
        for (SegmentInfo segment : partition().snapshot().segments()) {
            try (FileChannel log = FileChannel.open(segment.log())) {
                while (log.read(chunk.clear()) >= 0) {
                    // Reading is all that it does.
                }
            }
        }
    }
}
