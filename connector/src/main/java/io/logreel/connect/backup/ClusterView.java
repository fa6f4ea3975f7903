package io.logreel.connect.backup;

import io.logreel.connect.cluster.LiveTopic;
import io.logreel.connect.cluster.Watermarks;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;

/**
 * What the cluster said of the watched partitions. A topic that is left out does not exist.
 *
 * @param askedAtNanos all of this is at least as new as that reading of {@link System#nanoTime}
 */
record ClusterView(long askedAtNanos, Map<String, LiveTopic> topics, Map<TopicPartition, Watermarks> watermarks) {
    boolean isNewerThan(long nanos) {
        return askedAtNanos - nanos >= 0;
    }
}
