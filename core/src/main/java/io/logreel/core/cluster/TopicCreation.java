package io.logreel.core.cluster;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewPartitions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.errors.InvalidPartitionsException;
import org.apache.kafka.common.errors.TopicExistsException;

/** Creates topics and partitions. */
public final class TopicCreation {
    private final Cluster cluster;
    private final Admin admin;

    TopicCreation(Cluster cluster, Admin admin) {
        this.cluster = cluster;
        this.admin = admin;
    }

    /** @param byOthers the names of those among them that somebody else has just created */
    public record Created(Map<String, LiveTopic> topics, Set<String> byOthers) {}

    /** Creates topics, and waits until they can be written. */
    public Created create(List<NewTopic> topics) throws ClusterException {
        Set<String> existing = new TreeSet<>();
        for (List<NewTopic> batch : Batches.toCreate(topics)) {
            for (Map.Entry<String, KafkaFuture<Void>> asked :
                    admin.createTopics(batch).values().entrySet()) {
                if (cluster.awaitUnless(
                                TopicExistsException.class,
                                "create the topic " + asked.getKey(),
                                asked.getValue().thenApply(done -> true))
                        .isEmpty()) {
                    existing.add(asked.getKey());
                }
            }
        }
        return new Created(awaitReady(topics.stream().collect(Collectors.toMap(NewTopic::name, topic -> 1))), existing);
    }

    /** Adds partitions unless somebody else just has, and waits until they can be written. */
    public LiveTopic addPartitions(String topic, int partitionCount) throws ClusterException {
        cluster.awaitUnless(
                InvalidPartitionsException.class,
                "add partitions to " + topic,
                admin.createPartitions(Map.of(topic, NewPartitions.increaseTo(partitionCount)))
                        .all());
        return requireNonNull(awaitReady(Map.of(topic, partitionCount)).get(topic));
    }

    /** A first batch that is turned away by a broker that is not ready can be overtaken by the second. */
    private Map<String, LiveTopic> awaitReady(Map<String, Integer> partitionCounts) throws ClusterException {
        Map<String, LiveTopic> live = awaitDescribed(partitionCounts);
        cluster.offsets().watermarksOfAll(live.values());
        return live;
    }

    private Map<String, LiveTopic> awaitDescribed(Map<String, Integer> partitionCounts) throws ClusterException {
        for (long since = System.nanoTime(); ; LockSupport.parkNanos(Cluster.RETRY_PAUSE.toNanos())) {
            Map<String, LiveTopic> live = cluster.describe(partitionCounts.keySet());
            live.values().removeIf(topic -> topic.partitionCount() < partitionCounts.getOrDefault(topic.name(), 1));
            if (live.size() == partitionCounts.size()) {
                return live;
            }
            cluster.checkNotStalled("see the new partitions", since);
        }
    }
}
