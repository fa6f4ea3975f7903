package io.logreel.connect.cluster;

import io.logreel.storage.model.TopicMetadata;

/** A topic as a cluster has it now. */
public record LiveTopic(String name, String id, String clusterId, int partitionCount, int replicationFactor) {
    public TopicMetadata toMetadata() {
        return new TopicMetadata(name, id, clusterId, partitionCount, null);
    }
}
