package io.logreel.core.backup;

import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.cluster.Watermarks;
import io.logreel.storage.model.TopicMetadata;
import java.time.Duration;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;

/**
 * What the cluster said of the assigned partitions. A topic that is left out does not exist.
 *
 * @param askedAtNanos all of this is at least as new as that reading of {@link io.logreel.core.Time#nanos}
 * @param tombstoneRetention by topic id, the {@code delete.retention.ms} of the compacted topics
 */
record ClusterView(
        long askedAtNanos,
        Map<String, LiveTopic> topics,
        Map<TopicPartition, Watermarks> watermarks,
        Map<String, Duration> tombstoneRetention) {
    boolean isNewerThan(long nanos) {
        return askedAtNanos - nanos >= 0;
    }

    /** Whether the name now belongs to a topic with another id. */
    boolean isRecreated(TopicMetadata archived) {
        LiveTopic topic = topics.get(archived.name());
        return topic != null && !topic.id().equals(archived.topicId());
    }
}
