package io.logreel.benchmarks;

import io.logreel.benchmarks.baseline.MemorySource;
import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.LocalWorker;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** The source against one that serves from memory, from the first records in the topic to the last. */
final class SourceBenchmark {
    private SourceBenchmark() {}

    static void run(Table table, BenchmarkCluster bench, Workload workload) throws IOException {
        Path archive = bench.freshFolder();
        workload.archive(archive, "events", WriterOptions.DEFAULTS);

        Path plain = bench.freshFolder();
        workload.archive(plain, "events", WriterOptions.DEFAULTS.withCompression(Compression.NONE));
        for (boolean exactlyOnce : List.of(false, true)) {
            ConnectorFile ours = ConnectorFile.shipped(
                    exactlyOnce ? "replay-source-exactly-once.json" : "replay-source.json",
                    archive,
                    bench.servers(),
                    "events");
            ConnectorFile memory = fromMemory(ours, bench, workload);
            try (LocalWorker worker = bench.worker(BenchmarkCluster.jvm("1g"), exactlyOnce)) {
                table.compare(
                        exactlyOnce ? "Source, exactly once" : "Source, at least once",
                        exactlyOnce ? "The same, with 200 ms transactions" : "A source that serves from memory",
                        workload.records(),
                        "records/s",
                        () -> replay(bench, worker, ours, workload),
                        () -> replay(bench, worker, memory, workload));
                if (!exactlyOnce) {
                    table.compare(
                            "Source, at least once, from an uncompressed archive",
                            "The same",
                            workload.records(),
                            "records/s",
                            () -> replay(bench, worker, ours.with("archive.dir", plain), workload),
                            () -> replay(bench, worker, memory, workload));
                }
            }
        }
    }

    /** The baseline, with the client settings of our own connector. */
    static ConnectorFile fromMemory(ConnectorFile ours, BenchmarkCluster bench, Workload workload) throws IOException {
        return ours.with("connector.class", MemorySource.class.getName())
                .with("events", workload.writeSample(bench.freshFolder()))
                .with("records", workload.records())
                .with("width", workload.partitions())
                .with("transaction.boundary", "interval")
                .with("transaction.boundary.interval.ms", 200);
    }

    static double replay(BenchmarkCluster bench, LocalWorker worker, ConnectorFile connector, Workload workload)
            throws IOException {
        String topic = bench.freshName();
        bench.kafka().createTopic(topic, workload.partitions(), Map.of());

        worker.rest().create(connector.named(topic).with("target.topic", topic));
        double seconds = bench.timeFilling(topic, workload.records());
        worker.rest().delete(topic);
        bench.discard(topic);
        return seconds;
    }
}
