package io.logreel.core.backup;

import io.logreel.core.Time;
import io.logreel.core.background.FailureLog;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.cluster.Watermarks;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Asks the cluster about all assigned partitions at once, for whichever thread needs a fresh answer. */
final class ClusterMetadataCache {
    private static final Logger LOG = LoggerFactory.getLogger(ClusterMetadataCache.class);
    private static final Duration CONFIGS_INTERVAL = Duration.ofMinutes(1);

    private final ClusterQueries cluster;
    private final Set<TopicPartition> assigned;
    private final Time time;
    private final FailureLog failures =
            new FailureLog(LOG, "Archiving goes on, but cannot notice re-created topics or gaps for now.");
    private volatile @Nullable ClusterView latest;
    private Set<String> idsWithConfigs = new HashSet<>();
    private Map<String, Duration> tombstoneRetention = Map.of();
    private long configsReadAtNanos;

    /** @param assigned a live view, which is only read */
    ClusterMetadataCache(ClusterQueries cluster, Set<TopicPartition> assigned, Time time) {
        this.cluster = cluster;
        this.assigned = assigned;
        this.time = time;
        this.configsReadAtNanos = time.nanos();
    }

    /** Does not wait. */
    Optional<ClusterView> latest() {
        return Optional.ofNullable(latest);
    }

    /** Why the last request went unanswered, if it did. */
    Optional<String> failure() {
        return failures.reason();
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
        long askedAt = time.nanos();
        List<TopicPartition> partitions = List.copyOf(assigned);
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
            latest = new ClusterView(askedAt, after, watermarks, tombstoneRetention);
            failures.end();
            return latest();
        } catch (ClusterException e) {
            failures.note(e);
            return Optional.empty();
        }
    }

    /** The view with these partitions' watermarks from their current leaders, or without them if those do not answer. */
    ClusterView confirm(ClusterView view, List<TopicPartition> doubtful) {
        if (doubtful.isEmpty()) {
            return view;
        }
        Map<TopicPartition, Watermarks> watermarks = new HashMap<>(view.watermarks());
        doubtful.forEach(watermarks::remove);
        try {
            watermarks.putAll(cluster.watermarksFromCurrentLeaders(doubtful));
        } catch (ClusterException e) {
            LOG.debug("No answer about {}", doubtful, e);
        }
        return new ClusterView(view.askedAtNanos(), view.topics(), watermarks, view.tombstoneRetention());
    }

    private void readConfigsIfDue(Collection<LiveTopic> topics) throws ClusterException {
        boolean due = time.hasPassed(CONFIGS_INTERVAL, configsReadAtNanos);
        List<LiveTopic> wanted = topics.stream()
                .filter(topic -> due || !idsWithConfigs.contains(topic.id()))
                .toList();
        if (wanted.isEmpty()) {
            return;
        }
        Map<String, Duration> compacted =
                cluster.tombstoneRetention(wanted.stream().map(LiveTopic::name).toList());
        if (due) {
            idsWithConfigs = new HashSet<>();
            configsReadAtNanos = time.nanos();
        }
        Map<String, Duration> byId = new HashMap<>(due ? Map.of() : tombstoneRetention);
        for (LiveTopic topic : wanted) {
            idsWithConfigs.add(topic.id());
            Optional.ofNullable(compacted.get(topic.name())).ifPresent(retention -> byId.put(topic.id(), retention));
        }
        tombstoneRetention = byId;
    }

    private static boolean hasLeader(TopicPartition partition, Map<String, LiveTopic> topics) {
        LiveTopic topic = topics.get(partition.topic());
        return topic != null && topic.hasLeader(partition.partition());
    }

    private static Optional<String> idOf(Map<String, LiveTopic> topics, TopicPartition partition) {
        return Optional.ofNullable(topics.get(partition.topic())).map(LiveTopic::id);
    }
}
