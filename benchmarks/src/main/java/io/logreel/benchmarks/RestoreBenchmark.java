package io.logreel.benchmarks;

import io.logreel.benchmarks.baseline.BareConsumer;
import io.logreel.benchmarks.baseline.BareProducer;
import io.logreel.benchmarks.baseline.BatchShipper;
import io.logreel.examples.local.Checkout;
import io.logreel.examples.local.Clients;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.quota.ClientQuotaAlteration;
import org.apache.kafka.common.quota.ClientQuotaEntity;

/** {@code restore} and {@code backup} of one large topic, beside programs that do only the bare work. Each run is a new JVM. */
final class RestoreBenchmark {
    private final Table table;
    private final BenchmarkCluster bench;
    private final Workload workload;
    private final Path events;
    private final Path archive;
    private long restoredBytes;
    private long producedBytes;

    private interface Filler {
        double seconds(String topic) throws IOException;
    }

    RestoreBenchmark(Table table, BenchmarkCluster bench, Workload sample) throws IOException {
        this.table = table;
        this.bench = bench;
        this.workload = sample.sized(sample.records() / 3 * 5, sample.partitions());
        this.events = workload.writeSample(bench.freshFolder());
        this.archive = bench.freshFolder();
        workload.archive(archive, "events", WriterOptions.DEFAULTS);
    }

    void restore() throws IOException {
        table.compare(
                "`restore --compression zstd`",
                "Only sending the stored batches",
                workload.records(),
                "records/s",
                () -> restore(archive, "zstd"),
                () -> produce(topic -> Processes.timeBaseline(BatchShipper.class, bench.servers(), topic, archive)));
        table.note(
                "Its size on the broker, to the archive's", (double) restoredBytes / Checkout.sizeOf(archive), "times");
        Path transactions = bench.freshFolder();
        workload.archive(transactions, "events", WriterOptions.DEFAULTS, offset -> offset + offset / 100);
        rebuild("`restore`, uncompressed", archive, "none");
        rebuild("`restore`, lz4", archive, "lz4");
        rebuild("`restore`, uncompressed, of transactions of 100 records", transactions, "none");
    }

    void underQuota() throws IOException {
        Clients.get(bench.kafka()
                .admin()
                .alterClientQuotas(List.of(new ClientQuotaAlteration(
                        new ClientQuotaEntity(Map.of(ClientQuotaEntity.CLIENT_ID, "logreel")),
                        List.of(new ClientQuotaAlteration.Op("producer_byte_rate", 20e6)))))
                .all());
        // The restore comes first, so that it does not pay for the baseline's last seconds.
        double ours = restore(archive, "zstd");
        table.compareOnce(
                "`restore --compression zstd` under a quota of 20 MB/s",
                "A bare producer, uncompressed",
                workload.records(),
                "records/s",
                () -> ours,
                () -> bare("none"));
    }

    void backup() throws IOException {
        for (String codec : List.of("lz4", "zstd")) {
            String topic = bench.freshName();
            bench.kafka().createTopic(topic, workload.partitions(), Map.of());
            Processes.timeBaseline(BareProducer.class, bench.servers(), topic, events, workload.records(), codec);
            BenchmarkCluster.settle();
            table.compare(
                    "`backup`, from producers that use " + codec,
                    "A bare consumer that also compresses with zstd",
                    workload.records(),
                    "records/s",
                    () -> backUp(topic),
                    () -> Processes.timeBaseline(BareConsumer.class, bench.servers(), topic, workload.records()));
            bench.discard(topic);
        }
    }

    private void rebuild(String work, Path from, String codec) throws IOException {
        table.compare(
                work,
                "A bare producer with the same codec",
                workload.records(),
                "records/s",
                () -> restore(from, codec),
                () -> bare(codec));
        table.note("Its size on the broker, to the producer's", (double) restoredBytes / producedBytes, "times");
    }

    private double bare(String codec) throws IOException {
        return produce(topic ->
                Processes.timeBaseline(BareProducer.class, bench.servers(), topic, events, workload.records(), codec));
    }

    private double restore(Path from, String codec) throws IOException {
        long before = producedBytes;
        double seconds = produce(topic -> Processes.time(
                "restore",
                from,
                "--bootstrap-server",
                bench.servers(),
                "--target-topic",
                topic,
                "--compression",
                codec));
        restoredBytes = producedBytes;
        producedBytes = before;
        return seconds;
    }

    private double produce(Filler filler) throws IOException {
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

    private double backUp(String topic) throws IOException {
        Path folder = bench.freshFolder();
        double seconds = Processes.time("backup", folder, "--bootstrap-server", bench.servers(), "--topic", topic);
        if (SinkBenchmark.count(SinkBenchmark.awaitPartitions(folder, topic)) != workload.records()) {
            throw new IOException("The archive lacks some records");
        }
        Checkout.deleteTree(folder);
        BenchmarkCluster.settle();
        return seconds;
    }
}
