package io.logreel.core.backup;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.core.backup.Simulation.Fault;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;

/** {@code -Dlogreel.seed} replays one seed, and {@code -Dlogreel.seeds} runs more of them. */
class ArchiverSimulationTest {
    private final AtomicInteger gaps = new AtomicInteger();
    private final AtomicInteger laterGenerations = new AtomicInteger();

    @Test
    void theArchiveEqualsWhatWasCommittedOrNamesTheGap() {
        Long only = Long.getLong("logreel.seed");
        (only == null ? LongStream.range(0, Long.getLong("logreel.seeds", 2000)).parallel() : LongStream.of(only))
                .forEach(seed -> {
                    Simulation simulation = new Simulation(seed);
                    try {
                        simulation.run();
                        check(simulation);
                    } catch (IOException | RuntimeException | AssertionError e) {
                        throw new AssertionError(
                                "-Dlogreel.seed=" + seed + " with " + simulation.faults + ": " + e.getMessage(), e);
                    }
                });
        if (only == null) {
            assertThat(gaps).as("gaps in all runs").hasValueGreaterThan(100);
            assertThat(laterGenerations).as("later generations in all runs").hasValueGreaterThan(100);
        }
    }

    private void check(Simulation simulation) throws IOException {
        List<ArchivedTopic> generations = simulation.disk.open().topics();
        assertThat(generations).as("generations").hasSizeLessThanOrEqualTo(1 + simulation.reasonsForGenerations);
        laterGenerations.addAndGet(generations.size() - 1);
        for (ArchivedTopic generation : generations) {
            for (ArchivedPartition partition : generation.partitions()) {
                ModelPartition log = simulation
                        .cluster
                        .topics
                        .get(generation.metadata().topicId())
                        .partitions
                        .get(partition.number());
                assertThat(read(partition).stream().filter(record -> !log.everCommitted.contains(record)))
                        .as("records in %s that it never had", partition)
                        .isEmpty();
                assertThat(partition.endOffset())
                        .as("the end of %s", partition)
                        .isGreaterThanOrEqualTo(simulation.promised.getOrDefault(
                                generation.generation() + "/" + partition.number(), 0L));
            }
        }
        ArchivedTopic latest = generations.get(generations.size() - 1);
        assertThat(latest.metadata().topicId()).isEqualTo(simulation.cluster.live.get(Simulation.TOPIC).id);
        for (TopicPartition partition : Simulation.PARTITIONS) {
            checkComplete(
                    simulation.faults,
                    latest.partition(partition.partition()),
                    simulation.cluster.partition(partition));
        }
    }

    private void checkComplete(Set<Fault> faults, ArchivedPartition partition, ModelPartition log) throws IOException {
        List<ArchivedRecord> records = read(partition);
        Set<Long> offsets = records.stream().map(ArchivedRecord::offset).collect(Collectors.toSet());
        List<OffsetRange> named = partition.gaps().stream().map(Gap::offsets).toList();
        long first = partition.snapshot().offsets().from();
        gaps.addAndGet(named.size());
        assertThat(first).as("where %s begins", partition).isLessThanOrEqualTo(log.start);
        assertThat(named)
                .as("gaps of %s", partition)
                .allMatch(gap -> gap.to() <= log.start && offsets.stream().noneMatch(gap::contains));
        List<ArchivedRecord> missing = new ArrayList<>(log.committed(first));
        missing.removeAll(Set.copyOf(records));
        missing.removeIf(record -> named.stream().anyMatch(gap -> gap.contains(record.offset())));
        if (faults.contains(Fault.TRANSACTIONS)) {
            // The documented limit: one deleted offset can pass for a marker.
            missing.removeIf(record -> record.offset() + 1 < log.start && offsets.contains(record.offset() + 1));
        }
        assertThat(missing).as("records that %s lacks without a gap", partition).isEmpty();
        if (faults.contains(Fault.COMPACTION)) {
            assertThat(table(records)).as("the table of %s", partition).isEqualTo(table(log.committed(0)));
        }
    }

    private static Map<String, String> table(List<ArchivedRecord> records) {
        Map<String, String> table = new TreeMap<>();
        records.forEach(record -> table.compute(
                new String(record.key(), UTF_8),
                (key, old) -> record.value() == null ? null : new String(record.value(), UTF_8)));
        return table;
    }

    private static List<ArchivedRecord> read(ArchivedPartition partition) throws IOException {
        List<ArchivedRecord> records = new ArrayList<>();
        try (RecordCursor cursor = partition.snapshot().read()) {
            while (cursor.next()) {
                records.add(cursor.record());
            }
        }
        return records;
    }
}
