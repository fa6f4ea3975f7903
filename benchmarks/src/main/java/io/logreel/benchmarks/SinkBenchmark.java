package io.logreel.benchmarks;

import io.logreel.benchmarks.baseline.DroppingSink;
import io.logreel.examples.local.Checkout;
import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.LocalWorker;
import io.logreel.examples.local.Wait;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/** The sink against one that drops every record, or compresses it first, from the first record to the last one's being durable. */
final class SinkBenchmark {
    private final BenchmarkCluster bench;
    private final LocalWorker worker;
    private final Workload workload;
    private final String topic;
    private long storedBytes;

    SinkBenchmark(BenchmarkCluster bench, LocalWorker worker, Workload workload) throws IOException {
        this.bench = bench;
        this.worker = worker;
        this.workload = workload;
        this.topic = bench.freshName();
        workload.produce(bench.kafka(), topic);
        BenchmarkCluster.settle();
    }

    static void run(Table table, BenchmarkCluster bench, Workload events) throws IOException {
        try (LocalWorker worker = bench.worker(BenchmarkCluster.jvm("1g"), false)) {
            SinkBenchmark large = new SinkBenchmark(bench, worker, events);
            table.compare(
                    "Sink, zstd, sample events",
                    "A sink that drops every record",
                    events.records(),
                    "records/s",
                    large::archive,
                    large::drop);
            table.note("Its archive, smaller than keys and values by", large.compression(), "times");
            table.compare(
                    "Sink, lz4, sample events",
                    "The same",
                    events.records(),
                    "records/s",
                    () -> large.archive("compression", "lz4"),
                    large::drop);
            table.note("Its archive, smaller by", large.compression(), "times");
            table.compare(
                    "Sink with a checkpoint each second",
                    "The same without checkpoints",
                    events.records(),
                    "records/s",
                    () -> large.archive("snapshot.interval.ms", "1s"),
                    () -> large.archive("snapshot.interval.ms", "1h"));
            bench.discard(large.topic);

            SinkBenchmark small = new SinkBenchmark(bench, worker, events.small());
            table.compare(
                    "Sink, zstd, 100-byte records",
                    "The same",
                    events.records(),
                    "records/s",
                    small::archive,
                    small::drop);
            bench.discard(small.topic);
        }
    }

    static void againstCompressing(Table table, BenchmarkCluster bench, Workload events) throws IOException {
        try (LocalWorker worker = bench.worker(BenchmarkCluster.jvm("1g"), false)) {
            SinkBenchmark sinks = new SinkBenchmark(bench, worker, events);
            table.compare(
                    "Sink, zstd, sample events",
                    "A sink that only compresses with zstd and drops",
                    events.records(),
                    "records/s",
                    sinks::archive,
                    () -> sinks.drop(true));
        }
    }

    String topic() {
        return topic;
    }

    double compression() {
        return (double) workload.bytes() / storedBytes;
    }

    double archive() throws IOException {
        return archive("compression", "zstd");
    }

    private double archive(String key, String value) throws IOException {
        Path folder = bench.freshFolder();
        // A shorter interval than the default, or the wait for the last commit would swamp a run of a few seconds.
        ConnectorFile sink = connector(folder).with("commit.interval.ms", 100).with(key, value);
        worker.rest().create(sink);
        double seconds = timeArchiving(folder, topic, workload.records());
        worker.rest().delete(sink.name());
        storedBytes = Checkout.sizeOf(folder);
        Checkout.deleteTree(folder);
        BenchmarkCluster.settle();
        return seconds;
    }

    static List<ArchivedPartition> awaitPartitions(Path folder, String topic) throws IOException {
        Wait.until(
                "the topic's folder",
                Duration.ofMillis(5),
                () -> Archive.openOrCreate(folder).topic(topic).isPresent());
        return Archive.open(folder).topic(topic).orElseThrow().partitions();
    }

    static double timeArchiving(Path folder, String topic, long records) throws IOException {
        List<ArchivedPartition> partitions = awaitPartitions(folder, topic);
        return Table.between(() -> anyWritten(partitions), holdAll(partitions, records));
    }

    /** Partition by partition, since looking takes time from the very cores that are being measured. */
    static Wait.Condition holdAll(List<ArchivedPartition> partitions, long records) {
        Deque<ArchivedPartition> open = new ArrayDeque<>(partitions);
        return () -> {
            while (!open.isEmpty() && open.getFirst().snapshot().recordCount() >= records / partitions.size()) {
                open.removeFirst();
            }
            return open.isEmpty();
        };
    }

    ConnectorFile dropping(Path signals) throws IOException {
        return connector(signals)
                .with("connector.class", DroppingSink.class.getName())
                .with("signals", signals)
                .with("records", workload.records());
    }

    double drop() throws IOException {
        return drop(false);
    }

    private double drop(boolean compress) throws IOException {
        Path signals = bench.freshFolder();
        ConnectorFile sink = dropping(signals).with("compress", compress);
        worker.rest().create(sink);
        double seconds = Table.between(
                () -> Files.exists(signals.resolve("first")), () -> Files.exists(signals.resolve("last")));
        worker.rest().delete(sink.name());
        return seconds;
    }

    ConnectorFile connector(Path folder) throws IOException {
        return ConnectorFile.shipped("archive-sink.json", folder, bench.servers(), topic)
                .named(bench.freshName());
    }

    private static boolean anyWritten(List<ArchivedPartition> partitions) {
        return partitions.stream()
                .anyMatch(partition -> partition
                                .path()
                                .resolve("00000000000000000000.log")
                                .toFile()
                                .length()
                        > 0);
    }

    static long count(List<ArchivedPartition> partitions) throws IOException {
        long count = 0;
        for (ArchivedPartition partition : partitions) {
            count += partition.snapshot().recordCount();
        }
        return count;
    }
}
