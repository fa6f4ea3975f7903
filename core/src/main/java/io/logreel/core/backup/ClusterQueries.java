package io.logreel.core.backup;

import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.cluster.Watermarks;
import io.logreel.storage.model.OffsetRange;
import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;

/** All that an archiver asks of a cluster. Each answer leaves out what the cluster does not have, or has no leader for. */
interface ClusterQueries {
    Map<String, LiveTopic> describe(Collection<String> topics) throws ClusterException;

    /** A broker that has lost the leadership, and has not heard of it, may answer with ends that are too low. */
    Map<TopicPartition, Watermarks> watermarks(Collection<TopicPartition> partitions) throws ClusterException;

    /** Slower, and without that risk. */
    Map<TopicPartition, Watermarks> watermarksFromCurrentLeaders(Collection<TopicPartition> partitions)
            throws ClusterException;

    /** The {@code delete.retention.ms} of the compacted ones. */
    Map<String, Duration> tombstoneRetention(Collection<String> topics) throws ClusterException;

    /** For each range, the part at its beginning that has no committed record. Only the monitor's thread calls this. */
    Map<TopicPartition, OffsetRange> holesAt(Map<TopicPartition, OffsetRange> ranges) throws ClusterException;

    /** Likewise. */
    void close();
}
