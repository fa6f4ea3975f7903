package io.logreel.benchmarks;

import io.logreel.examples.local.Checkout;
import io.logreel.examples.local.Clients;
import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.Jvm;
import io.logreel.examples.local.LocalWorker;
import io.logreel.examples.local.Wait;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.CommitGuard;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;

/** One task in a heap of 256 MiB with 1,024 descriptors: on 5,000 partitions, and on a backlog of 10 GB. */
final class ManyPartitionsBenchmark {
    private static final int PARTITIONS = 5000;
    private static final int GROUPS = 1000;
    private static final int PARTITIONS_OF_A_GROUP = 50;
    private static final long BACKLOG_BYTES = 10_000_000_000L;

    private ManyPartitionsBenchmark() {}

    private static LocalWorker tightWorker(BenchmarkCluster bench) throws IOException {
        Jvm roomy = BenchmarkCluster.jvm("256m").withOptions("-XX:+AlwaysPreTouch", "-XX:+ExitOnOutOfMemoryError");
        Jvm tight = new Jvm(roomy.kafka(), roomy.options(), List.of("sh", "-c", "ulimit -n 1024 && exec \"$@\"", "sh"));
        return bench.worker(tight, true);
    }

    static void backlog(Table table, BenchmarkCluster bench, Workload workload) throws IOException {
        try (LocalWorker worker = tightWorker(bench)) {
            backlog(
                    table,
                    bench,
                    worker,
                    workload.sized(
                            (int) (BACKLOG_BYTES * workload.records() / workload.bytes()), workload.partitions()));
        }
    }

    static void partitions(Table table, BenchmarkCluster bench, Workload workload) throws IOException {
        try (LocalWorker worker = tightWorker(bench)) {
            partitions(table, bench, worker, workload.sized(workload.records() / 2, PARTITIONS));
        }
    }

    private static void backlog(Table table, BenchmarkCluster bench, LocalWorker worker, Workload workload)
            throws IOException {
        String topic = bench.freshName();
        workload.produce(bench.kafka(), topic);
        Path folder = bench.freshFolder();
        worker.rest()
                .create(ConnectorFile.shipped("archive-sink.json", folder, bench.servers(), topic)
                        .named(topic));
        List<ArchivedPartition> partitions = SinkBenchmark.awaitPartitions(folder, topic);
        for (int percent : List.of(30, 100)) {
            Wait.until(
                    "the backlog", () -> SinkBenchmark.count(partitions) * 100 >= (long) workload.records() * percent);
            table.note(
                    "Worker's resident memory, " + percent + "% into a backlog of 10 GB",
                    Processes.memory(worker.process().pid(), "VmRSS"),
                    "MiB");
        }
        worker.rest().delete(topic);
        bench.discard(topic);
        Checkout.deleteTree(folder);
    }

    private static void partitions(Table table, BenchmarkCluster bench, LocalWorker worker, Workload workload)
            throws IOException {
        SinkBenchmark sinks = new SinkBenchmark(bench, worker, workload);
        String topic = sinks.topic();
        Path signals = bench.freshFolder();
        ConnectorFile dropping = sinks.dropping(signals);
        worker.rest().create(dropping);
        Wait.until("the first backlog", () -> Files.deleteIfExists(signals.resolve("last")));
        double baseline = timeBacklog(
                bench, worker, dropping.name(), topic, workload, () -> Files.exists(signals.resolve("last")));
        worker.rest().delete(dropping.name());

        commitGroups(bench, topic);
        Path folder = bench.freshFolder();
        worker.rest().create(sinks.connector(folder).named(topic));
        awaitArchived(worker, folder, topic, 2L * workload.records());
        table.compareOnce(
                "Sink, 5,000 busy partitions and 1,000 groups, warm",
                "A sink that drops every record",
                workload.records(),
                "records/s",
                () -> timeBacklog(
                        bench,
                        worker,
                        topic,
                        topic,
                        workload,
                        SinkBenchmark.holdAll(SinkBenchmark.awaitPartitions(folder, topic), 3L * workload.records())),
                () -> baseline);
        checkCheckpoint(table, folder);
        worker.rest().delete(topic);
        bench.discard(topic);
        reopen(table, folder, topic);
        replay(
                table,
                bench,
                worker,
                ConnectorFile.shipped("replay-source-exactly-once.json", folder, bench.servers(), topic),
                workload.sized(3 * workload.records(), PARTITIONS));
    }

    /** The seconds that a sink which has caught up takes for a new backlog, from its being resumed. */
    private static double timeBacklog(
            BenchmarkCluster bench,
            LocalWorker worker,
            String sink,
            String topic,
            Workload workload,
            Wait.Condition done)
            throws IOException {
        worker.rest().call("PUT", "/connectors/" + sink + "/pause", null);
        Wait.until(
                "the pause",
                () -> worker.rest()
                        .status(sink)
                        .path("tasks")
                        .findValuesAsText("state")
                        .contains("PAUSED"));
        workload.send(bench.kafka(), topic);
        BenchmarkCluster.settle();
        worker.rest().call("PUT", "/connectors/" + sink + "/resume", null);
        return Table.time(() -> Wait.until("the backlog", Duration.ofMillis(50), done));
    }

    private static void commitGroups(BenchmarkCluster bench, String topic) throws IOException {
        List<KafkaFuture<Void>> commits = new ArrayList<>();
        for (int group = 0; group < GROUPS; group++) {
            Map<TopicPartition, OffsetAndMetadata> offsets = new HashMap<>();
            for (int i = 0; i < PARTITIONS_OF_A_GROUP; i++) {
                offsets.put(
                        new TopicPartition(topic, (group * PARTITIONS_OF_A_GROUP + i) % PARTITIONS),
                        new OffsetAndMetadata(group % 100));
            }
            commits.add(bench.kafka()
                    .admin()
                    .alterConsumerGroupOffsets("group-" + group, offsets)
                    .all());
        }
        for (KafkaFuture<Void> commit : commits) {
            Clients.get(commit);
        }
    }

    private static void checkCheckpoint(Table table, Path folder) throws IOException {
        long now = System.currentTimeMillis();
        Wait.until(
                "a complete checkpoint",
                Duration.ofSeconds(1),
                () -> Archive.open(folder)
                        .checkpoints()
                        .newestCompleteAfter(now)
                        .isPresent());
        Checkpoint newest =
                Archive.open(folder).checkpoints().newestCompleteAfter(now).orElseThrow();
        if (newest.topics().get(0).groups().groups().size() < GROUPS) {
            throw new IOException("The checkpoint lacks some groups");
        }
        table.note(
                "Its checkpoint, with 1,000 groups of 50 partitions",
                Files.size(folder.resolve("checkpoints/" + newest.time() + ".json")) / 1024.0,
                "KiB");
    }

    private static void reopen(Table table, Path folder, String topic) throws IOException {
        try (ArchiveWriter writer = Archive.open(folder).writer(WriterOptions.DEFAULTS)) {
            List<ArchivedPartition> partitions = SinkBenchmark.awaitPartitions(folder, topic);
            table.note(
                    "Reopening 5,000 partitions for writing",
                    Table.time(() -> {
                        for (ArchivedPartition partition : partitions) {
                            Wait.until(
                                    "the sink to let go",
                                    () -> writer.tryOpen(partition, CommitGuard.NONE)
                                            .isPresent());
                        }
                    }),
                    "s");
        }
    }

    private static void replay(
            Table table, BenchmarkCluster bench, LocalWorker worker, ConnectorFile source, Workload workload)
            throws IOException {
        ConnectorFile memory = SourceBenchmark.fromMemory(source, bench, workload);
        table.compareOnce(
                "Source, exactly once, 5,000 partitions",
                "A source that serves from memory",
                workload.records(),
                "records/s",
                () -> SourceBenchmark.replay(bench, worker, source, workload),
                () -> SourceBenchmark.replay(bench, worker, memory, workload));
    }

    private static void awaitArchived(LocalWorker worker, Path folder, String topic, long records) throws IOException {
        List<ArchivedPartition> partitions = SinkBenchmark.awaitPartitions(folder, topic);
        Wait.Condition done = SinkBenchmark.holdAll(partitions, records);
        Wait.until("the sink", Duration.ofMillis(500), () -> {
            worker.rest().checkNotFailed(topic);
            return done.holds();
        });
    }
}
