package io.logreel.core.backup;

import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.cluster.Watermarks;
import io.logreel.storage.model.OffsetRange;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongUnaryOperator;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.TopicPartition;

/** One topic of two partitions, as an archiver's Admin client sees it. Answers can be slow, stale or missing. */
final class ModelCluster implements ClusterQueries {
    static final String TOPIC = "orders";
    static final Duration TOMBSTONE_RETENTION = Duration.ofHours(1);
    static final List<TopicPartition> PARTITIONS = List.of(new TopicPartition(TOPIC, 0), new TopicPartition(TOPIC, 1));

    /** By topic id. */
    final Map<String, List<ModelPartition>> topics = new HashMap<>();

    String id;
    boolean compacted;
    boolean down;

    /** Runs between working out an answer and giving it. */
    Runnable delay = () -> {};

    /** Makes a deposed leader's end of a true one. */
    LongUnaryOperator staleEnd = end -> end;

    ModelCluster() {
        createTopic();
    }

    void createTopic() {
        id = "id-" + topics.size();
        topics.put(id, List.of(new ModelPartition(), new ModelPartition()));
    }

    ModelPartition partition(TopicPartition partition) {
        return topics.get(id).get(partition.partition());
    }

    @Override
    public Map<String, LiveTopic> describe(Collection<String> names) throws ClusterException {
        return answer(
                names.isEmpty()
                        ? Map.of()
                        : Map.of(
                                TOPIC,
                                new LiveTopic(TOPIC, id, "cluster", 2, 1, Map.of(0, Node.noNode(), 1, Node.noNode()))));
    }

    @Override
    public Map<TopicPartition, Watermarks> watermarks(Collection<TopicPartition> partitions) throws ClusterException {
        return watermarks(partitions, staleEnd);
    }

    @Override
    public Map<TopicPartition, Watermarks> watermarksFromCurrentLeaders(Collection<TopicPartition> partitions)
            throws ClusterException {
        return watermarks(partitions, end -> end);
    }

    @Override
    public Map<String, Duration> tombstoneRetention(Collection<String> names) throws ClusterException {
        return answer(compacted ? Map.of(TOPIC, TOMBSTONE_RETENTION) : Map.of());
    }

    @Override
    public Map<TopicPartition, OffsetRange> holesAt(Map<TopicPartition, OffsetRange> ranges) throws ClusterException {
        Map<TopicPartition, OffsetRange> holes = new HashMap<>();
        ranges.forEach((name, range) -> {
            ModelPartition log = partition(name);
            if (range.from() >= log.start
                    && range.from() < log.stableEnd()
                    && log.committed(range.from()).isEmpty()) {
                holes.put(name, new OffsetRange(range.from(), log.stableEnd()));
            }
        });
        return answer(holes);
    }

    @Override
    public void close() {}

    private Map<TopicPartition, Watermarks> watermarks(Collection<TopicPartition> partitions, LongUnaryOperator seen)
            throws ClusterException {
        Map<TopicPartition, Watermarks> found = new HashMap<>();
        for (TopicPartition name : partitions) {
            ModelPartition log = partition(name);
            long end = Math.max(Math.max(log.start, log.recentEnd), seen.applyAsLong(log.end));
            found.put(name, new Watermarks(log.start, Math.min(end, log.stableEnd()), end));
        }
        return answer(found);
    }

    private <T> T answer(T result) throws ClusterException {
        delay.run();
        if (down) {
            throw new ClusterException("No answer.");
        }
        return result;
    }
}
