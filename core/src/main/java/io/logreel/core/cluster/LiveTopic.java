package io.logreel.core.cluster;

import io.logreel.storage.model.TopicMetadata;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * A topic as a cluster has it now.
 *
 * @param leaders by partition, of those that have one
 */
public record LiveTopic(
        String name,
        String id,
        String clusterId,
        int partitionCount,
        int replicationFactor,
        Map<Integer, Node> leaders) {
    public TopicMetadata toMetadata() {
        return new TopicMetadata(name, id, clusterId, partitionCount, null);
    }

    public List<TopicPartition> partitions() {
        return IntStream.range(0, partitionCount)
                .mapToObj(number -> new TopicPartition(name, number))
                .toList();
    }

    /** Whether a request for this partition can be answered. One for any other would only run into its timeout. */
    public boolean hasLeader(int partition) {
        return leaders.containsKey(partition);
    }

    public static List<TopicPartition> partitionsWithLeader(Collection<LiveTopic> topics) {
        return topics.stream()
                .flatMap(topic -> topic.partitions().stream().filter(each -> topic.hasLeader(each.partition())))
                .toList();
    }

    /** Leaders are left out: a topic stays the same when they move, and there can be thousands. */
    @Override
    public int hashCode() {
        return id.hashCode();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof LiveTopic that
                && id.equals(that.id)
                && name.equals(that.name)
                && partitionCount == that.partitionCount;
    }
}
