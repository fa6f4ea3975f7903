package io.logreel.benchmarks;

import io.logreel.examples.local.Checkout;
import io.logreel.examples.local.Clients;
import io.logreel.examples.local.Jvm;
import io.logreel.examples.local.LocalBroker;
import io.logreel.examples.local.LocalCluster;
import io.logreel.examples.local.LocalWorker;
import io.logreel.examples.local.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;

/** One broker or three at full speed, and workers that have the baseline connectors too. */
final class BenchmarkCluster implements AutoCloseable {
    private static final Duration FAR = Duration.ofMillis(40);
    private static final Map<String, String> SETTINGS = Map.of(
            "log.segment.delete.delay.ms",
            "0",
            "log.initial.task.delay.ms",
            "0",
            "log.index.size.max.bytes",
            "1048576");

    private final Path folder;
    private final List<LocalBroker> brokers;
    private final Clients kafka;
    private int names;

    BenchmarkCluster(Path folder) throws IOException {
        this(folder, List.of(LocalBroker.start(folder.resolve("broker"), jvm("2g"), SETTINGS)));
    }

    private BenchmarkCluster(Path folder, List<LocalBroker> brokers) {
        this.folder = folder;
        this.brokers = brokers;
        this.kafka = new Clients(servers());
    }

    /** Its topics have three replicas. */
    static BenchmarkCluster ofThree(Path folder) throws IOException {
        Map<String, String> settings = new HashMap<>(SETTINGS);
        // Kafka's default, so that a busy follower stays in sync.
        settings.put("replica.lag.time.max.ms", "30000");
        LocalCluster cluster = LocalCluster.start(folder, jvm("1g"), settings);
        return new BenchmarkCluster(folder, List.of(cluster.broker(1), cluster.broker(2), cluster.broker(3)));
    }

    /** More options can be given in {@code LOGREEL_BENCHMARK_JVM}, to profile. */
    static Jvm jvm(String heap) {
        List<String> options = new ArrayList<>(List.of("-Xms" + heap, "-Xmx" + heap));
        Stream.ofNullable(System.getenv("LOGREEL_BENCHMARK_JVM"))
                .flatMap(Pattern.compile(" ")::splitAsStream)
                .filter(option -> !option.isEmpty())
                .forEach(options::add);
        return new Jvm(Checkout.kafka(), options, List.of());
    }

    String servers() {
        return brokers.get(0).bootstrapServers();
    }

    /** The same cluster, with a round trip of 40 ms. */
    String farServers() {
        brokers.forEach(broker -> broker.proxy().setLatency(FAR));
        return brokers.get(0).proxy().bootstrapServers();
    }

    int replicas() {
        return brokers.size();
    }

    Clients kafka() {
        return kafka;
    }

    /** For a topic, a connector or a folder that no round has used. */
    String freshName() {
        return "run" + ++names;
    }

    Path freshFolder() throws IOException {
        return Files.createDirectories(folder.resolve(freshName()));
    }

    LocalWorker worker(Jvm jvm, boolean exactlyOnce) throws IOException {
        String group = freshName();
        Path plugins = Files.createDirectories(folder.resolve(group).resolve("plugins"));
        Files.copy(
                Checkout.onlyFile(Checkout.home().resolve("benchmarks/target"), ".jar"),
                plugins.resolve("baselines.jar"));
        return LocalWorker.distributed(
                folder.resolve(group),
                jvm,
                servers(),
                Map.of(
                        "group.id",
                        group,
                        "config.storage.topic",
                        group + "-configs",
                        "offset.storage.topic",
                        group + "-offsets",
                        "status.storage.topic",
                        group + "-status",
                        "offset.flush.interval.ms",
                        "10000",
                        "exactly.once.source.support",
                        exactlyOnce ? "enabled" : "disabled"));
    }

    /** The seconds from the topic's first record until it has committed so many. */
    double timeFilling(String topic, long records) throws IOException {
        List<TopicPartition> partitions = kafka.partitions(topic);
        // One partition where that will do, since asking about thousands would slow the broker down.
        return Table.between(
                () -> ends(List.of(new TopicPartition(topic, 0)), IsolationLevel.READ_UNCOMMITTED) > 0,
                () -> ends(List.of(new TopicPartition(topic, partitions.size() - 1)), IsolationLevel.READ_COMMITTED) > 0
                        && ends(partitions, IsolationLevel.READ_COMMITTED) >= records);
    }

    private long ends(List<TopicPartition> partitions, IsolationLevel isolation) throws IOException {
        Map<TopicPartition, OffsetSpec> asked =
                partitions.stream().collect(Collectors.toMap(partition -> partition, partition -> OffsetSpec.latest()));
        return Clients.get(kafka.admin()
                        .listOffsets(asked, new ListOffsetsOptions(isolation))
                        .all())
                .values()
                .stream()
                .mapToLong(end -> end.offset())
                .sum();
    }

    /** Of one replica. */
    long logBytes(String topic) throws IOException {
        try (Stream<Path> files = Files.walk(brokers.get(0).dataFolder())) {
            return files.filter(file -> file.toString().matches(".*/" + topic + "-[0-9]+/[0-9]+\\.log"))
                    .mapToLong(file -> file.toFile().length())
                    .sum();
        }
    }

    /** Waits until the broker has removed its files too, or it would do that in the next round's time. */
    void discard(String topic) throws IOException {
        kafka.deleteTopic(topic);
        for (LocalBroker broker : brokers) {
            Wait.until("the broker to remove " + topic, () -> {
                try (Stream<Path> logs = Files.list(broker.dataFolder())) {
                    return logs.noneMatch(log -> log.getFileName().toString().startsWith(topic + "-"));
                }
            });
        }
        settle();
    }

    /** So that one round's writes are not flushed in the next one's time. */
    static void settle() throws IOException {
        new ProcessBuilder("sync").start().onExit().join();
    }

    @Override
    public void close() {
        kafka.close();
        brokers.forEach(LocalBroker::close);
    }
}
