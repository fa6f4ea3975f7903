package io.logreel.core.backup;

import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.HoleProbe;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.cluster.Watermarks;
import io.logreel.storage.model.OffsetRange;
import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;

/** The answers of a real cluster. */
record KafkaQueries(Cluster cluster, HoleProbe probe) implements ClusterQueries {
    @Override
    public Map<String, LiveTopic> describe(Collection<String> topics) throws ClusterException {
        return cluster.describe(topics);
    }

    @Override
    public Map<TopicPartition, Watermarks> watermarks(Collection<TopicPartition> partitions) throws ClusterException {
        return cluster.offsets().watermarks(partitions);
    }

    @Override
    public Map<TopicPartition, Watermarks> watermarksFromCurrentLeaders(Collection<TopicPartition> partitions)
            throws ClusterException {
        return cluster.offsets().watermarksFromCurrentLeaders(partitions);
    }

    @Override
    public Map<String, Duration> tombstoneRetention(Collection<String> topics) throws ClusterException {
        return cluster.configs().tombstoneRetention(topics);
    }

    @Override
    public Map<TopicPartition, OffsetRange> holesAt(Map<TopicPartition, OffsetRange> ranges) throws ClusterException {
        return probe.holesAt(ranges);
    }

    @Override
    public void close() {
        probe.close();
    }
}
