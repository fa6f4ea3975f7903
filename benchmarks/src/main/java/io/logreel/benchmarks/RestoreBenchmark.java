package io.logreel.benchmarks;

import io.logreel.benchmarks.baseline.BareConsumer;
import io.logreel.benchmarks.baseline.BareProducer;
import io.logreel.benchmarks.baseline.BatchShipper;
import io.logreel.examples.local.Checkout;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.LongUnaryOperator;

/** {@code restore} and {@code backup} of one large topic, beside programs that do only the bare work. Each run is a new JVM. */
final class RestoreBenchmark {
    private static final String TUNED_PRODUCER = "A tuned idempotent producer with the same codec";
    private static final String TUNED_CONSUMER = "A tuned consumer that also compresses with zstd";

    /** How clients reach the cluster, and the baselines' settings that suit that. */
    private record Network(String servers, int batchBytes, int lingerMs, int fetchBytes, int partitionFetchBytes) {}

    private final Table table;
    private final BenchmarkCluster bench;
    private final Network network;
    private final Workload workload;
    private final Path events;
    private long restoredBytes;
    private long producedBytes;

    private interface Filler {
        double seconds(String topic) throws IOException;
    }

    private RestoreBenchmark(Table table, BenchmarkCluster bench, Network network, Workload workload)
            throws IOException {
        this.table = table;
        this.bench = bench;
        this.network = network;
        this.workload = workload;
        this.events = workload.writeSample(bench.freshFolder());
    }

    static void restore(Table table, BenchmarkCluster bench, Workload sample) throws IOException {
        RestoreBenchmark near = near(table, bench, sample, sample.records() / 3 * 5);
        Path archive = near.archive(offset -> offset);
        near.againstProducer("`restore`, uncompressed", archive, "none");
        near.againstProducer("`restore`, lz4", archive, "lz4");
        near.againstProducer(
                "`restore`, uncompressed, of transactions of 100 records",
                near.archive(offset -> offset + offset / 100),
                "none");
    }

    static void farRestore(Table table, BenchmarkCluster bench, Workload sample, List<String> codecs)
            throws IOException {
        for (String codec : codecs) {
            // So that each takes about as long.
            int records = switch (codec) {
                case "none" -> sample.records() / 2;
                case "zstd" -> sample.records() / 3 * 4;
                default -> sample.records();
            };
            RestoreBenchmark far = far(table, bench, sample, records);
            far.againstProducer(
                    "`restore` of one partition, 40 ms away, " + describe(codec), far.archive(offset -> offset), codec);
        }
    }

    static void shipping(Table table, BenchmarkCluster bench, Workload sample, int connections) throws IOException {
        RestoreBenchmark near = near(table, bench, sample, sample.records() * (bench.replicas() == 1 ? 3 : 2));
        Path archive = near.archive(offset -> offset);
        table.compare(
                "`restore --compression zstd`, " + (bench.replicas() == 1 ? "one replica" : "three replicas"),
                "Only sending the stored batches",
                near.workload.records(),
                "records/s",
                () -> near.timeRestore(archive, "zstd"),
                () -> near.fill(topic ->
                        Processes.timeBaseline(BatchShipper.class, bench.servers(), topic, archive, connections)));
        table.note(
                "Its size on a broker, to the archive's",
                (double) near.restoredBytes / Checkout.sizeOf(archive),
                "times");
    }

    static void backup(Table table, BenchmarkCluster bench, Workload sample) throws IOException {
        for (String codec : List.of("lz4", "zstd")) {
            near(table, bench, sample, sample.records() / 3 * 5)
                    .againstConsumer("`backup`, from producers that use " + codec, codec);
        }
    }

    static void farBackup(Table table, BenchmarkCluster bench, Workload sample, List<String> codecs)
            throws IOException {
        for (String codec : codecs) {
            far(table, bench, sample, sample.records())
                    .againstConsumer("`backup` of one partition, 40 ms away, " + describe(codec), codec);
        }
    }

    private static RestoreBenchmark near(Table table, BenchmarkCluster bench, Workload sample, int records)
            throws IOException {
        return new RestoreBenchmark(
                table,
                bench,
                new Network(bench.servers(), 256 << 10, 5, 4 << 20, 1 << 20),
                sample.sized(records, sample.partitions()));
    }

    /** Batches are nearly as large as a broker takes by default. A consumer waits a round trip for each fetch. */
    private static RestoreBenchmark far(Table table, BenchmarkCluster bench, Workload sample, int records)
            throws IOException {
        return new RestoreBenchmark(
                table,
                bench,
                new Network(bench.farServers(), 1_000_000, 50, 32 << 20, 32 << 20),
                sample.sized(records, 1));
    }

    private static String describe(String codec) {
        return codec.equals("none") ? "uncompressed" : "in " + codec;
    }

    private Path archive(LongUnaryOperator offsets) throws IOException {
        Path archive = bench.freshFolder();
        workload.archive(archive, "events", WriterOptions.DEFAULTS, offsets);
        return archive;
    }

    private void againstProducer(String work, Path from, String codec) throws IOException {
        table.compare(
                work,
                TUNED_PRODUCER,
                workload.records(),
                "records/s",
                () -> timeRestore(from, codec),
                () -> fill(topic -> timeProducer(network.servers(), topic, codec)));
        table.note("Its size on the broker, to the producer's", (double) restoredBytes / producedBytes, "times");
    }

    private void againstConsumer(String work, String codec) throws IOException {
        String topic = bench.freshName();
        bench.kafka().createTopic(topic, workload.partitions(), Map.of());
        timeProducer(bench.servers(), topic, codec);
        BenchmarkCluster.settle();
        table.compare(
                work,
                TUNED_CONSUMER,
                workload.records(),
                "records/s",
                () -> timeBackup(topic),
                () -> Processes.timeBaseline(
                        BareConsumer.class,
                        network.servers(),
                        topic,
                        workload.records(),
                        network.fetchBytes(),
                        network.partitionFetchBytes()));
        bench.discard(topic);
    }

    private double timeProducer(String servers, String topic, String codec) throws IOException {
        return Processes.timeBaseline(
                BareProducer.class,
                servers,
                topic,
                events,
                workload.records(),
                codec,
                network.batchBytes(),
                network.lingerMs());
    }

    private double timeRestore(Path from, String codec) throws IOException {
        long before = producedBytes;
        double seconds = fill(topic -> Processes.time(
                "restore",
                from,
                "--bootstrap-server",
                network.servers(),
                "--target-topic",
                topic,
                "--compression",
                codec));
        restoredBytes = producedBytes;
        producedBytes = before;
        return seconds;
    }

    private double fill(Filler filler) throws IOException {
        String topic = bench.freshName();
        bench.kafka().createTopic(topic, workload.partitions(), Map.of("retention.ms", "-1"));
        double seconds = filler.seconds(topic);
        if (bench.kafka().endOffsets(topic).values().stream()
                        .mapToLong(Long::longValue)
                        .sum()
                != workload.records()) {
            throw new IOException("The topic lacks some records");
        }
        producedBytes = bench.logBytes(topic);
        bench.discard(topic);
        return seconds;
    }

    private double timeBackup(String topic) throws IOException {
        Path folder = bench.freshFolder();
        double seconds = Processes.time("backup", folder, "--bootstrap-server", network.servers(), "--topic", topic);
        if (SinkBenchmark.count(SinkBenchmark.awaitPartitions(folder, topic)) != workload.records()) {
            throw new IOException("The archive lacks some records");
        }
        Checkout.deleteTree(folder);
        BenchmarkCluster.settle();
        return seconds;
    }
}
