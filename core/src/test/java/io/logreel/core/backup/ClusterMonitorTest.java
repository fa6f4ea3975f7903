package io.logreel.core.backup;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.core.Time;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.cluster.Watermarks;
import io.logreel.storage.MemoryArchive;
import io.logreel.storage.home.FolderHome;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;

/** Looking for markers at the end of many partitions, each of which has one offset that the consumer has not shown. */
class ClusterMonitorTest implements ClusterQueries, Time {
    private static final List<TopicPartition> PARTITIONS = IntStream.range(0, 600)
            .mapToObj(number -> new TopicPartition("orders", number))
            .toList();

    private final List<List<TopicPartition>> probes = new ArrayList<>();
    private Predicate<TopicPartition> endsInMarker;
    private long nanos;

    @Test
    void allMarkersArePassedInOnePollAFewAtATime() throws IOException {
        endsInMarker = partition -> true;
        assertThat(passedAfter(1)).isEqualTo(PARTITIONS);
        assertThat(probes).extracting(List::size).containsExactly(250, 250, 100);
    }

    @Test
    void aBacklogCostsOneProbeAPollAndEveryPartitionGetsItsTurn() throws IOException {
        endsInMarker = partition -> false;
        assertThat(passedAfter(3)).isEmpty();
        assertThat(probes).extracting(List::size).containsExactly(250, 250, 250);
        assertThat(probes.stream().flatMap(List::stream)).containsAll(PARTITIONS);
    }

    private List<TopicPartition> passedAfter(int polls) throws IOException {
        MemoryArchive disk = new MemoryArchive();
        ManualScheduler monitor = new ManualScheduler();
        try (Archiver archiver = new Archiver(
                new FolderHome(disk.open()),
                WriterOptions.DEFAULTS,
                new ModelConsumer(),
                Archiver.Input.EXACT,
                new Archiver.Environment(
                        this,
                        disk::writer,
                        name -> name.contains("monitor") ? monitor : new ManualScheduler(),
                        this,
                        Duration.ofMinutes(1)))) {
            archiver.assign(PARTITIONS);
            for (int poll = 0; poll < polls; poll++) {
                nanos += Duration.ofSeconds(2).toNanos();
                monitor.runOnce();
            }
            archiver.commit();
            return PARTITIONS.stream()
                    .filter(partition -> archiver.durableOffset(partition).orElseThrow() == 1)
                    .toList();
        }
    }

    @Override
    public Map<TopicPartition, OffsetRange> holesAt(Map<TopicPartition, OffsetRange> ranges) {
        probes.add(List.copyOf(ranges.keySet()));
        return ranges.keySet().stream().filter(endsInMarker).collect(toMap(partition -> partition, ranges::get));
    }

    @Override
    public Map<String, LiveTopic> describe(Collection<String> topics) {
        Map<Integer, Node> leaders =
                PARTITIONS.stream().collect(toMap(TopicPartition::partition, any -> Node.noNode()));
        return Map.of("orders", new LiveTopic("orders", "id", "cluster", PARTITIONS.size(), 1, leaders));
    }

    @Override
    public Map<TopicPartition, Watermarks> watermarks(Collection<TopicPartition> partitions) {
        return partitions.stream().collect(toMap(partition -> partition, any -> new Watermarks(0, 1, 1)));
    }

    @Override
    public Map<TopicPartition, Watermarks> watermarksFromCurrentLeaders(Collection<TopicPartition> partitions) {
        return watermarks(partitions);
    }

    @Override
    public Map<String, Duration> tombstoneRetention(Collection<String> topics) {
        return Map.of();
    }

    @Override
    public void close() {}

    @Override
    public long nanos() {
        return ++nanos;
    }

    @Override
    public long millis() {
        return nanos / 1_000_000;
    }
}
