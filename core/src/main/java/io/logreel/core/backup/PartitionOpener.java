package io.logreel.core.backup;

import static java.util.Objects.requireNonNull;

import io.logreel.core.Time;
import io.logreel.core.cluster.Batches;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.home.Claim;
import io.logreel.storage.home.Home;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.RecordFormat;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Opens the partitions that are waiting. It finds each one's generation, once the cluster has told enough. */
final class PartitionOpener {
    /** Takes a partition's lock. */
    interface Writers {
        /** Empty if another writer holds it. */
        Optional<PartitionWriter> tryOpen(ArchivedPartition partition) throws IOException;
    }

    private static final Duration FIRST_ANSWER_TIMEOUT = Duration.ofSeconds(30);
    private static final int TOPICS_AT_ONCE = 100;

    private final Home home;
    private final RecordFormat format;
    private final ClusterMetadataCache cluster;
    private final Writers writers;
    private final Archiver.ConsumerControl consumer;
    private final Time time;
    private final Set<String> topicsEverSeen = new HashSet<>();

    PartitionOpener(
            Home home,
            RecordFormat format,
            ClusterMetadataCache cluster,
            Writers writers,
            Archiver.ConsumerControl consumer,
            Time time) {
        this.home = home;
        this.format = format;
        this.cluster = cluster;
        this.writers = writers;
        this.consumer = consumer;
        this.time = time;
    }

    /** Opens what it can in about this time, and leaves the rest for the next call. */
    void open(List<PartitionArchiver> waiting, Duration timeout) throws IOException {
        Optional<ClusterView> view = cluster.latest();
        Map<LiveTopic, List<PartitionArchiver>> ready = new LinkedHashMap<>();
        for (PartitionArchiver partition : waiting) {
            liveTopic(partition, view)
                    .ifPresent(topic -> ready.computeIfAbsent(topic, any -> new ArrayList<>())
                            .add(partition));
        }
        long start = time.nanos();
        for (List<LiveTopic> some : Batches.of(List.copyOf(ready.keySet()), TOPICS_AT_ONCE)) {
            Map<Home.Wanted, PartitionArchiver> wanted = new LinkedHashMap<>();
            for (LiveTopic topic : some) {
                TopicMetadata metadata = topic.toMetadata().withFormat(format);
                requireNonNull(ready.get(topic))
                        .forEach(partition -> wanted.put(
                                new Home.Wanted(
                                        metadata,
                                        partition.afterGeneration(),
                                        partition.source().partition()),
                                partition));
            }
            open(wanted, view.orElseThrow(), timeout);
            if (time.hasPassed(timeout, start)) {
                return;
            }
        }
    }

    private void open(Map<Home.Wanted, PartitionArchiver> wanted, ClusterView view, Duration timeout)
            throws IOException {
        Map<Home.Wanted, Claim> claims = new HashMap<>(home.claim(List.copyOf(wanted.keySet())));
        try {
            // Creating the topics may itself have taken the time, and something must get done.
            long opening = time.nanos();
            for (Map.Entry<Home.Wanted, PartitionArchiver> partition : wanted.entrySet()) {
                Claim claim = claims.get(partition.getKey());
                if (claim == null) {
                    partition.getValue().keepWaiting(home.whyWaiting());
                } else if (open(partition.getValue(), claim, view)) {
                    claims.remove(partition.getKey());
                }
                if (time.hasPassed(timeout, opening)) {
                    return;
                }
            }
        } finally {
            claims.values().forEach(Claim::release);
        }
    }

    /** Empty unless the cluster has told, since the partition began to wait, all that opening it takes. */
    private Optional<LiveTopic> liveTopic(PartitionArchiver partition, Optional<ClusterView> view)
            throws ClusterException {
        ClusterView fresh = view.filter(seen -> seen.isNewerThan(partition.assignedAtNanos()))
                .orElse(null);
        LiveTopic topic =
                fresh == null ? null : fresh.topics().get(partition.source().topic());
        if (fresh == null || topic == null) {
            keepWaiting(
                    partition,
                    cluster.failure()
                            .orElse(
                                    fresh == null
                                            ? ""
                                            : "The cluster at kafka.bootstrap.servers has no such topic. It must be the worker's own cluster."));
            return Optional.empty();
        }
        topicsEverSeen.add(topic.name());
        if (!fresh.watermarks().containsKey(partition.source())) {
            keepWaiting(partition, "It has no leader.");
            return Optional.empty();
        }
        return Optional.of(topic);
    }

    /** Whether it has taken the claim over. */
    private boolean open(PartitionArchiver partition, Claim claim, ClusterView view) throws IOException {
        try {
            PartitionWriter writer = writers.tryOpen(claim.partition()).orElse(null);
            if (writer != null) {
                partition.open(claim, writer, view);
                return true;
            }
            partition.keepWaiting(Archiver.LOCKED);
        } catch (DamageException e) {
            partition.fire(ArchivingState.Event.FAILURE);
            consumer.giveUp(partition.source(), e);
        }
        return false;
    }

    private void keepWaiting(PartitionArchiver partition, String reason) throws ClusterException {
        if (!topicsEverSeen.contains(partition.source().topic())
                && time.hasPassed(FIRST_ANSWER_TIMEOUT, partition.assignedAtNanos())) {
            throw new ClusterException(
                    "Cannot archive " + partition.source() + " without knowing its topic id. " + reason);
        }
        partition.keepWaiting(reason);
    }
}
