package io.logreel.connect.sink;

import io.logreel.connect.common.CommonSettings;
import io.logreel.connect.common.Gauges;
import io.logreel.core.backup.Archiver;
import io.logreel.core.backup.PartitionHealth;
import io.logreel.storage.Archive;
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

    SinkMetrics(Map<String, String> config, Archive archive, Archiver archiver) {
        this.connector = CommonSettings.connectorName(config);
        this.archiver = archiver;
        this.task = Gauges.register(
                "sink_task",
                List.of("connector", connector, "task", CommonSettings.taskIndex(config)),
                Map.of(
                        "records_total", archiver::appendedRecords,
                        "bytes_total", archiver::appendedBytes,
                        "lag_records",
                                () -> healths()
                                        .mapToLong(PartitionHealth::lagOffsets)
                                        .sum(),
                        "lag_seconds",
                                () -> healths()
                                        .mapToDouble(health -> seconds(health.lag()))
                                        .max()
                                        .orElse(0),
                        "commit_seconds", () -> seconds(archiver.lastCommitTime()),
                        "free_disk_bytes", () -> archive.path().toFile().getUsableSpace(),
                        "gaps", () -> healths().mapToInt(PartitionHealth::gaps).sum(),
                        "waiting_partitions",
                                () -> partitions.keySet().stream()
                                        .filter(partition ->
                                                archiver.health(partition).isEmpty())
                                        .count()));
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

    private Stream<PartitionHealth> healths() {
        return partitions.keySet().stream().flatMap(partition -> archiver.health(partition).stream());
    }
}
