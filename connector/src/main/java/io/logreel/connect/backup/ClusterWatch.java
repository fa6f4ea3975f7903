package io.logreel.connect.backup;

import io.logreel.connect.cluster.Cluster;
import io.logreel.connect.cluster.ClusterException;
import io.logreel.connect.cluster.LiveTopic;
import io.logreel.connect.cluster.Watermarks;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Asks the cluster about a task's partitions: all in one go, for whichever thread needs a fresh answer. */
final class ClusterWatch {
    private static final Logger LOG = LoggerFactory.getLogger(ClusterWatch.class);

    private final Cluster cluster;
    private final Set<TopicPartition> watched = ConcurrentHashMap.newKeySet();
    private final Outage outage =
            new Outage(LOG, "Archiving goes on, but cannot notice re-created topics or gaps for now.");
    private volatile @Nullable ClusterView latest;

    ClusterWatch(Cluster cluster) {
        this.cluster = cluster;
    }

    Set<TopicPartition> watched() {
        return watched;
    }

    /** Does not wait. */
    Optional<ClusterView> latest() {
        return Optional.ofNullable(latest);
    }

    /** Why the last question went unanswered, if it did. */
    Optional<String> failure() {
        return outage.reason();
    }

    /** Like {@link #since}, but empty at once while the cluster is known not to answer. */
    Optional<ClusterView> sinceUnlessDown(long nanos) {
        return failure().isPresent() ? Optional.empty() : since(nanos);
    }

    /** A view from no earlier than this; empty if the cluster does not answer. */
    synchronized Optional<ClusterView> since(long nanos) {
        Optional<ClusterView> known = latest().filter(view -> view.isNewerThan(nanos));
        if (known.isPresent()) {
            return known;
        }
        long askedAt = System.nanoTime();
        List<TopicPartition> partitions = List.copyOf(watched);
        try {
            Map<String, LiveTopic> topics = cluster.describe(
                    partitions.stream().map(TopicPartition::topic).collect(Collectors.toSet()));
            Map<TopicPartition, Watermarks> watermarks = cluster.watermarks(partitions.stream()
                    .filter(partition -> exists(partition, topics))
                    .toList());
            // Asked again, so that no watermark can be of a topic that was re-created in between.
            Map<String, LiveTopic> after = cluster.describe(topics.keySet());
            watermarks
                    .keySet()
                    .removeIf(
                            partition -> !Objects.equals(after.get(partition.topic()), topics.get(partition.topic())));
            latest = new ClusterView(askedAt, after, watermarks);
            outage.end();
            return latest();
        } catch (ClusterException e) {
            outage.note(e);
            return Optional.empty();
        }
    }

    private static boolean exists(TopicPartition partition, Map<String, LiveTopic> topics) {
        LiveTopic topic = topics.get(partition.topic());
        return topic != null && partition.partition() < topic.partitionCount();
    }
}
