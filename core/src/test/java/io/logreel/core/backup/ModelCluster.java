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
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.LongUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;

/** A cluster, as an archiver's Admin client sees it. Answers can be slow, stale or missing. */
public final class ModelCluster implements ClusterQueries {
    public static final String ID = "cluster";
    public static final Duration TOMBSTONE_RETENTION = Duration.ofHours(1);

    /** By name. */
    public final Map<String, ModelTopic> live = new TreeMap<>();

    /** By id, also those that were deleted. */
    public final Map<String, ModelTopic> topics = new HashMap<>();

    boolean down;

    /** Runs between working out an answer and giving it. */
    Runnable delay = () -> {};

    /** Makes a deposed leader's end of a true one. */
    LongUnaryOperator staleEnd = end -> end;

    /** In place of any topic of that name. */
    public ModelTopic createTopic(String name, int partitionCount, String policy) {
        ModelTopic topic = new ModelTopic(name, new Uuid(1, topics.size()).toString(), partitionCount, policy);
        topics.put(topic.id, topic);
        live.put(name, topic);
        return topic;
    }

    public ModelPartition partition(TopicPartition partition) {
        return live.get(partition.topic()).partitions.get(partition.partition());
    }

    public List<TopicPartition> partitionNames() {
        return live.values().stream()
                .flatMap(topic -> topic.partitionNames().stream())
                .toList();
    }

    @Override
    public Map<String, LiveTopic> describe(Collection<String> names) throws ClusterException {
        Map<String, LiveTopic> found = new HashMap<>();
        for (ModelTopic topic : named(names)) {
            Map<Integer, Node> leaders = new HashMap<>();
            IntStream.range(0, topic.partitions.size()).forEach(number -> leaders.put(number, Node.noNode()));
            found.put(topic.name, new LiveTopic(topic.name, topic.id, ID, leaders.size(), 1, leaders));
        }
        return answer(found);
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
        return answer(named(names).stream()
                .filter(ModelTopic::isCompacted)
                .collect(Collectors.toMap(topic -> topic.name, topic -> TOMBSTONE_RETENTION)));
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

    private List<ModelTopic> named(Collection<String> names) {
        return names.stream().map(live::get).filter(Objects::nonNull).toList();
    }

    private <T> T answer(T result) throws ClusterException {
        delay.run();
        if (down) {
            throw new ClusterException("No answer.");
        }
        return result;
    }
}
