package io.logreel.wire.restore;

import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.cluster.Watermarks;
import io.logreel.wire.net.BatchFetcher;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.protocol.Errors;

/**
 * Tells whether a partition's log ends at its high watermark. Records that are written and not yet replicated lie beyond
 * it, and no Admin call shows them. But a leader refuses a fetch as out of range only beyond the end of its log.
 */
final class LogEnds {
    private LogEnds() {}

    /** Those of the partitions that are shown to have no record at or after their high watermark. */
    static Set<TopicPartition> atHighWatermark(
            Cluster cluster, Map<String, LiveTopic> topics, Map<TopicPartition, Watermarks> partitions)
            throws ClusterException {
        Map<TopicPartition, Long> beyond = new HashMap<>();
        partitions.forEach((partition, kafka) -> beyond.put(partition, kafka.end() + 1));
        Set<TopicPartition> shown = new HashSet<>();
        try (BatchFetcher fetcher = new BatchFetcher(cluster)) {
            for (Map.Entry<TopicPartition, BatchFetcher.Fetched> answer :
                    fetcher.fetch(topics, beyond, 1).entrySet()) {
                Errors error = answer.getValue().error();
                if (error == Errors.OFFSET_OUT_OF_RANGE) {
                    shown.add(answer.getKey());
                } else if (error != Errors.NONE && !(error.exception() instanceof RetriableException)) {
                    throw cluster.explain("find the end of " + answer.getKey(), error.exception());
                }
            }
        }
        return shown;
    }
}
