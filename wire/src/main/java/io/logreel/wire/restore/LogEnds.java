package io.logreel.wire.restore;

import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.Watermarks;
import java.time.Duration;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;

/**
 * Tells whether a partition's log ends at its high watermark. Records that are written and not yet replicated lie beyond
 * it, and no Admin call shows them. But a leader refuses a fetch as out of range only beyond the end of its log.
 */
final class LogEnds {
    private static final Duration TIMEOUT = Duration.ofSeconds(2);
    private static final Duration POLL = Duration.ofMillis(20);

    private LogEnds() {}

    /** Those of the partitions that are shown to have no record at or after their high watermark. */
    static Set<TopicPartition> atHighWatermark(Cluster cluster, Map<TopicPartition, Watermarks> partitions)
            throws ClusterException {
        Set<TopicPartition> shown = new HashSet<>();
        if (partitions.isEmpty()) {
            return shown;
        }
        KafkaConsumer<byte[], byte[]> consumer = cluster.consumer(Map.of("fetch.max.wait.ms", "20"));
        try {
            consumer.assign(partitions.keySet());
            partitions.forEach((partition, kafka) -> consumer.seek(partition, kafka.end() + 1));
            for (long since = System.nanoTime();
                    consumer.paused().size() < partitions.size() && System.nanoTime() - since < TIMEOUT.toNanos(); ) {
                try {
                    consumer.pause(consumer.poll(POLL).partitions());
                } catch (OffsetOutOfRangeException e) {
                    shown.addAll(e.partitions());
                    consumer.pause(e.partitions());
                    since = System.nanoTime();
                }
            }
            return shown;
        } catch (KafkaException e) {
            throw cluster.explain(
                    "find the end of " + partitions.keySet().iterator().next(), e);
        } finally {
            consumer.close(CloseOptions.timeout(Duration.ZERO));
        }
    }
}
