package io.logreel.connect.sink;

import io.logreel.connect.common.CommonSettings;
import io.logreel.connect.common.Gauges;
import io.logreel.core.backup.Archiver;
import io.logreel.core.backup.PartitionHealth;
import io.logreel.remote.home.RemoteHome;
import java.io.File;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.apache.kafka.common.TopicPartition;

/** A sink task's beans: its own, and one for each of its partitions. */
final class SinkMetrics implements AutoCloseable {
    private final String connector;
    private final Archiver archiver;
    private final Gauges task;
    private final Map<TopicPartition, Gauges> partitions = new ConcurrentHashMap<>();

    /** @param remote if that is the archive */
    SinkMetrics(Map<String, String> config, Archiver archiver, Optional<RemoteHome> remote) {
        File folder = CommonSettings.ARCHIVE_DIR.get(config).toFile();
        this.connector = CommonSettings.connectorName(config);
        this.archiver = archiver;
        this.task = Gauges.register(
                "sink_task",
                List.of("connector", connector, "task", CommonSettings.taskIndex(config)),
                Map.ofEntries(
                        gauge("records_total", archiver::appendedRecords),
                        gauge("bytes_total", archiver::appendedBytes),
                        gauge(
                                "lag_records",
                                () -> healths()
                                        .mapToLong(PartitionHealth::lagOffsets)
                                        .sum()),
                        gauge(
                                "lag_seconds",
                                () -> healths()
                                        .mapToDouble(health -> seconds(health.lag()))
                                        .max()
                                        .orElse(0)),
                        gauge("commit_seconds", () -> seconds(archiver.lastCommitTime())),
                        gauge("free_disk_bytes", folder::getUsableSpace),
                        gauge(
                                "gaps",
                                () -> healths().mapToInt(PartitionHealth::gaps).sum()),
                        gauge(
                                "waiting_partitions",
                                () -> partitions.keySet().stream()
                                        .filter(partition ->
                                                archiver.health(partition).isEmpty())
                                        .count()),
                        gauge(
                                "disk_bytes",
                                () -> remote.map(home -> (double) home.diskBytes())
                                        .orElse(Double.NaN)),
                        gauge(
                                "remote_age_seconds",
                                () -> remote.map(home -> seconds(home.age())).orElse(Double.NaN)),
                        gauge(
                                "remote_failing",
                                () -> remote.filter(home -> !home.problem().isEmpty())
                                                .isPresent()
                                        ? 1
                                        : 0)));
    }

    static double seconds(Duration duration) {
        return duration.toNanos() / 1e9;
    }

    void add(Collection<TopicPartition> assigned) {
        for (TopicPartition partition : assigned) {
            Function<ToDoubleFunction<PartitionHealth>, Supplier<Number>> gauge = part ->
                    () -> archiver.health(partition).map(part::applyAsDouble).orElse(Double.NaN);
            partitions.put(
                    partition,
                    Gauges.register(
                            "sink_partition",
                            List.of(
                                    "connector",
                                    connector,
                                    "topic",
                                    partition.topic(),
                                    "partition",
                                    partition.partition()),
                            Map.of(
                                    "last_durable_offset",
                                            gauge.apply(health -> (double) health.durableEndOffset() - 1),
                                    "lag_records", gauge.apply(health -> (double) health.lagOffsets()),
                                    "lag_seconds", gauge.apply(health -> seconds(health.lag())))));
        }
    }

    void remove(Collection<TopicPartition> revoked) {
        revoked.forEach(
                partition -> Optional.ofNullable(partitions.remove(partition)).ifPresent(Gauges::close));
    }

    @Override
    public void close() {
        remove(List.copyOf(partitions.keySet()));
        task.close();
    }

    private static Map.Entry<String, Supplier<Number>> gauge(String name, Supplier<Number> value) {
        return Map.entry(name, value);
    }

    private Stream<PartitionHealth> healths() {
        return partitions.keySet().stream().flatMap(partition -> archiver.health(partition).stream());
    }
}
