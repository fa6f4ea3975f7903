package io.logreel.connect.cluster;

import io.logreel.storage.model.TopicMetadata;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.kafka.common.TopicPartition;

/** A topic as a cluster has it now. */
public record LiveTopic(String name, String id, String clusterId, int partitionCount, int replicationFactor) {
    public TopicMetadata toMetadata() {
        return new TopicMetadata(name, id, clusterId, partitionCount, null);
    }

    public List<TopicPartition> partitions() {
        return IntStream.range(0, partitionCount)
                .mapToObj(number -> new TopicPartition(name, number))
                .toList();
    }
}
