package io.logreel.connect.backup;

import io.logreel.connect.cluster.Cluster;
import io.logreel.connect.cluster.ClusterException;
import io.logreel.connect.cluster.LiveTopic;
import io.logreel.connect.cluster.Watermarks;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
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

    private static final Duration CONFIGS_INTERVAL = Duration.ofMinutes(1);

    private final Cluster cluster;
    private final Set<TopicPartition> watched = ConcurrentHashMap.newKeySet();
    private final Outage outage =
            new Outage(LOG, "Archiving goes on, but cannot notice re-created topics or gaps for now.");
    private volatile @Nullable ClusterView latest;
    private volatile Map<String, Optional<Duration>> tombstoneRetention = new HashMap<>();
    private long configsReadAtNanos = System.nanoTime();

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
                    .filter(partition -> hasLeader(partition, topics))
                    .toList());
            // Asked again, so that no watermark can be of a topic that was re-created in between.
            Map<String, LiveTopic> after = cluster.describe(topics.keySet());
            watermarks.keySet().removeIf(partition -> !idOf(after, partition).equals(idOf(topics, partition)));
            readConfigsIfDue(after.values());
            latest = new ClusterView(askedAt, after, watermarks);
            outage.end();
            return latest();
        } catch (ClusterException e) {
            outage.note(e);
            return Optional.empty();
        }
    }

    /** Empty if the current leader gives no answer. */
    Optional<Watermarks> askCurrentLeader(TopicPartition partition) {
        try {
            return Optional.ofNullable(
                    cluster.watermarksFromCurrentLeaders(List.of(partition)).get(partition));
        } catch (ClusterException e) {
            LOG.debug("No answer about {}", partition, e);
            return Optional.empty();
        }
    }

    /** The {@code delete.retention.ms} of the watched topic with this id; empty unless it is compacted. */
    Optional<Duration> tombstoneRetention(@Nullable String topicId) {
        return tombstoneRetention.getOrDefault(topicId, Optional.empty());
    }

    private void readConfigsIfDue(Collection<LiveTopic> topics) throws ClusterException {
        boolean due = System.nanoTime() - configsReadAtNanos > CONFIGS_INTERVAL.toNanos();
        List<LiveTopic> wanted = topics.stream()
                .filter(topic -> due || !tombstoneRetention.containsKey(topic.id()))
                .toList();
        if (!wanted.isEmpty()) {
            Map<String, Duration> compacted = cluster.configs()
                    .tombstoneRetention(wanted.stream().map(LiveTopic::name).toList());
            Map<String, Optional<Duration>> byId = new HashMap<>(due ? Map.of() : tombstoneRetention);
            wanted.forEach(topic -> byId.put(topic.id(), Optional.ofNullable(compacted.get(topic.name()))));
            tombstoneRetention = byId;
            configsReadAtNanos = due ? System.nanoTime() : configsReadAtNanos;
        }
    }

    private static boolean hasLeader(TopicPartition partition, Map<String, LiveTopic> topics) {
        LiveTopic topic = topics.get(partition.topic());
        return topic != null && topic.hasLeader(partition.partition());
    }

    private static Optional<String> idOf(Map<String, LiveTopic> topics, TopicPartition partition) {
        return Optional.ofNullable(topics.get(partition.topic())).map(LiveTopic::id);
    }
}
