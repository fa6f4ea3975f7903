package io.logreel.benchmarks;

import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Random;

/** What must not get slower as an archive grows. */
final class GrowthBenchmark {
    private static final int REPEATS = 1000;

    private interface Probe {
        void run(ArchivedPartition partition, PartitionSnapshot snapshot, double fraction) throws IOException;
    }

    private GrowthBenchmark() {}

    static void run(Table table, Path folder, Workload workload) throws IOException {
        WriterOptions single = WriterOptions.DEFAULTS
                .withChangesetBytes(1)
                .withCompression(Compression.NONE)
                .withoutCommitInterval();
        ArchivedPartition crowded = workload.small()
                .sized(500_000, 1)
                .archive(folder, "crowded", single)
                .partition(0);
        table.compare(
                "Commit in a segment of 500,000 changesets",
                "In one of 10",
                100,
                "commits/s",
                () -> commit(folder, crowded, workload),
                () -> commit(
                        folder,
                        workload.small()
                                .sized(10, 1)
                                .archive(folder, "sparse" + System.nanoTime(), single)
                                .partition(0),
                        workload));
        table.note("Its header", (double) Files.size(crowded.path().resolve("00000000000000000000.conf")), "bytes");

        int usualRecords = workload.records() / workload.partitions();
        ArchivedPartition usual = workload.sized(usualRecords, 1)
                .archive(folder, "usual", WriterOptions.DEFAULTS)
                .partition(0);
        ArchivedPartition tenfold = workload.sized(10 * usualRecords, 1)
                .archive(folder, "tenfold", WriterOptions.DEFAULTS)
                .partition(0);
        long start = workload.record(0, 0).timestamp();
        Map<String, Probe> probes = new LinkedHashMap<>();
        probes.put(
                "Open",
                (partition, snapshot, fraction) -> Archive.open(folder)
                        .topic(partition.topic().name())
                        .orElseThrow()
                        .partition(0)
                        .snapshot());
        probes.put(
                "Seek by offset",
                (partition, snapshot, fraction) ->
                        readOne(snapshot.read(OffsetRange.startingAt((long) (fraction * snapshot.recordCount())))));
        probes.put(
                "Seek by time",
                (partition, snapshot, fraction) -> readOne(snapshot.readFromTime(
                        start + (long) (fraction * (snapshot.records().maxTimestamp() - start)))));
        probes.put(
                "Seek by changeset",
                (partition, snapshot, fraction) ->
                        readOne(snapshot.readFromChangeset((long) (fraction * snapshot.changesetCount()))));
        for (Map.Entry<String, Probe> probe : probes.entrySet()) {
            table.compare(
                    probe.getKey() + ", ten times the data",
                    "One partition of the usual workload",
                    REPEATS,
                    "a second",
                    () -> repeat(probe.getValue(), tenfold),
                    () -> repeat(probe.getValue(), usual));
        }
    }

    private static double commit(Path folder, ArchivedPartition partition, Workload workload) throws IOException {
        BenchmarkCluster.settle();
        try (ArchiveWriter writer = Archive.open(folder).writer(WriterOptions.DEFAULTS.withoutCommitInterval())) {
            PartitionWriter appender = writer.open(partition);
            return Table.time(() -> {
                for (int i = 0; i < 100; i++) {
                    appender.append(workload.record(0, appender.endOffset()));
                    appender.commit();
                }
            });
        }
    }

    private static double repeat(Probe probe, ArchivedPartition partition) throws IOException {
        PartitionSnapshot snapshot = partition.snapshot();
        Random random = new Random(1);
        return Table.time(() -> {
            for (int i = 0; i < REPEATS; i++) {
                probe.run(partition, snapshot, random.nextDouble());
            }
        });
    }

    private static void readOne(RecordCursor cursor) throws IOException {
        try (cursor) {
            if (!cursor.next()) {
                throw new IOException("The seek found no record");
            }
        }
    }
}
