package io.logreel.core.cluster;

import io.logreel.storage.model.TopicMetadata;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.kafka.common.TopicPartition;

/**
 * A topic as a cluster has it now.
 *
 * @param leaderless the partitions that have no leader
 */
public record LiveTopic(
        String name, String id, String clusterId, int partitionCount, int replicationFactor, Set<Integer> leaderless) {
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
        return partition < partitionCount && !leaderless.contains(partition);
    }

    public static List<TopicPartition> partitionsWithLeader(Collection<LiveTopic> topics) {
        return topics.stream()
                .flatMap(topic -> topic.partitions().stream().filter(each -> topic.hasLeader(each.partition())))
                .toList();
    }
}
