package io.logreel.wire.restore;

import static java.util.Objects.requireNonNull;

import io.logreel.core.Time;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.wire.net.BatchFetcher;
import io.logreel.wire.net.Brokers;
import io.logreel.wire.net.LeaderLog;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.protocol.Errors;

/** Reads the logs of targets, to find out which of the plan's records they have. */
final class ProgressFinder {
    private static final int PARTITION_BYTES = 4 << 20;
    private static final int SAMPLE_BYTES = 256 << 10;
    private static final Duration LEADER_WAIT = Duration.ofSeconds(45);
    private static final Duration RETRY_PAUSE = Duration.ofMillis(100);

    private final Brokers brokers;
    private final Time time;

    ProgressFinder(Brokers brokers) {
        this.brokers = brokers;
        this.time = brokers.unthrottledTime();
    }

    /** For a plan: returns once all is read that can be read yet, and waits for partitions that have no leader. */
    void findAll(List<TopicProgress> topics) throws IOException {
        for (long since = time.nanos(); !topics.isEmpty(); pause(RETRY_PAUSE)) {
            if (find(topics)) {
                since = time.nanos();
            }
            List<PartitionProgress> unread = unsettled(topics).stream()
                    .filter(partition -> !partition.isRead())
                    .toList();
            if (unread.isEmpty()) {
                return;
            }
            if (time.hasPassed(LEADER_WAIT, since)) {
                throw new ClusterException(unread.get(0).whyUnsettled() + " Run the restore again when that is over.");
            }
            topics = topics.stream()
                    .filter(topic -> !topic.partitions().stream().allMatch(PartitionProgress::isRead))
                    .toList();
        }
    }

    /**
     * Of topics that were complete, what has gone wrong since, in sentences. Where others write too, a partition's end does not
     * show a late batch or a lost one.
     */
    List<String> findAgain(List<TopicProgress> topics) throws IOException {
        topics.forEach(TopicProgress::doubt);
        findAll(topics);
        List<String> problems = new ArrayList<>();
        for (TopicProgress topic : topics) {
            Obstacle obstacle = topic.obstacle().orElse(null);
            if (obstacle != null) {
                problems.add(obstacle.finding() + " " + obstacle.remedy());
            } else if (topic.remaining() != 0) {
                problems.add(
                        "%s no longer shows %d of its records, as after an unclean leader election. Run the restore again."
                                .formatted(topic.target().name(), topic.remaining()));
            }
        }
        return problems;
    }

    /** Looks at the first records of each partition, which the cleaner reaches first. Its work does not show in the offsets. */
    void findHoles(List<TopicProgress> topics) throws IOException {
        Map<String, LiveTopic> live = new HashMap<>();
        Map<TopicPartition, PartitionProgress> partitions = new HashMap<>();
        for (TopicProgress topic : topics) {
            live.put(topic.target().name(), topic.live());
            topic.partitions().stream()
                    .filter(partition -> partition.count() > 0)
                    .forEach(partition -> partitions.put(partition.partition(), partition));
        }
        Map<TopicPartition, Long> starts =
                partitions.keySet().stream().collect(Collectors.toMap(each -> each, each -> 0L));
        BatchFetcher.fetchEach(
                brokers,
                live,
                starts,
                SAMPLE_BYTES,
                (partition, records) ->
                        requireNonNull(partitions.get(partition)).checkWhole(records));
    }

    /** Finds the topics' leaders, and reads on in the partitions that are not settled. False if there was nothing to read. */
    boolean find(List<TopicProgress> topics) throws IOException {
        Map<String, LiveTopic> live =
                brokers.describe(topics.stream().map(TopicProgress::live).toList());
        Map<TopicPartition, PartitionProgress> unsettled = new LinkedHashMap<>();
        unsettled(topics).forEach(partition -> unsettled.put(partition.partition(), partition));
        Map<TopicPartition, LeaderLog> logs = LeaderLog.of(brokers, live, unsettled.keySet());
        for (TopicProgress topic : topics) {
            topic.existsAs(requireNonNull(live.get(topic.target().name())));
            topic.see(logs);
        }
        unsettled.keySet().retainAll(logs.keySet());
        boolean any = false;
        while (readOn(live, unsettled)) {
            any = true;
        }
        unsettled.values().forEach(PartitionProgress::chooseProducer);
        return any;
    }

    void pause(Duration duration) {
        for (long since = time.nanos(); !time.hasPassed(duration, since); ) {
            brokers.poll(RETRY_PAUSE);
        }
    }

    static List<PartitionProgress> unsettled(List<TopicProgress> topics) {
        return topics.stream()
                .flatMap(topic -> topic.partitions().stream())
                .filter(partition -> !partition.isSettled())
                .toList();
    }

    private boolean readOn(Map<String, LiveTopic> live, Map<TopicPartition, PartitionProgress> partitions)
            throws IOException {
        Map<TopicPartition, Long> offsets = new LinkedHashMap<>();
        partitions.forEach((partition, progress) -> progress.unread().ifPresent(from -> offsets.put(partition, from)));

        boolean moved = false;
        for (Map.Entry<TopicPartition, BatchFetcher.Fetched> answer : BatchFetcher.fetch(
                        brokers, live, offsets, PARTITION_BYTES, IsolationLevel.READ_COMMITTED)
                .entrySet()) {
            Errors error = answer.getValue().error();
            if (error == Errors.NONE) {
                PartitionProgress progress = requireNonNull(partitions.get(answer.getKey()));
                long before = progress.offset();
                progress.read(answer.getValue());
                moved |= progress.offset() != before;
            } else if (error != Errors.OFFSET_OUT_OF_RANGE && !(error.exception() instanceof RetriableException)) {
                throw brokers.explain("read " + answer.getKey(), error.exception());
            }
        }
        return moved;
    }
}
