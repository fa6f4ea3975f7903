package io.logreel.connect.backup;

import static java.util.Objects.requireNonNull;

import io.logreel.connect.cluster.ClusterException;
import io.logreel.connect.cluster.LiveTopic;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.RecordFormat;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The partitions that are assigned and cannot be written yet. Finds each one's generation, once the cluster has told enough. */
final class WaitingRoom {
    /** Begins to write a partition. */
    interface Opener {
        /** False if another writer holds it. */
        boolean tryOpen(TopicPartition partition, ArchivedPartition archived, ClusterView view) throws IOException;
    }

    static final String LOCKED = "Another writer holds its lock.";

    private static final Logger LOG = LoggerFactory.getLogger(WaitingRoom.class);
    private static final Duration FIRST_ANSWER_PATIENCE = Duration.ofSeconds(30);
    private static final int TOPICS_AT_ONCE = 100;

    /** @param afterGeneration the last generation that the partition cannot continue */
    private record Wait(long sinceNanos, int afterGeneration, String reason) {}

    private final Archive archive;
    private final RecordFormat format;
    private final ClusterWatch watch;
    private final Opener opener;
    private final Map<TopicPartition, Wait> waiting = new LinkedHashMap<>();
    private final Set<String> topicsEverSeen = new HashSet<>();

    WaitingRoom(Archive archive, RecordFormat format, ClusterWatch watch, Opener opener) {
        this.archive = archive;
        this.format = format;
        this.watch = watch;
        this.opener = opener;
    }

    /** @param afterGeneration the last generation that it cannot continue, or 0 */
    void add(TopicPartition partition, long sinceNanos, int afterGeneration) {
        waiting.put(partition, new Wait(sinceNanos, afterGeneration, ""));
    }

    void remove(TopicPartition partition) {
        waiting.remove(partition);
    }

    Optional<String> reason(TopicPartition partition) {
        return Optional.ofNullable(waiting.get(partition)).map(Wait::reason).filter(reason -> !reason.isEmpty());
    }

    /** Opens what it can in about this time, and leaves the rest for the next call. */
    void open(Optional<ClusterView> view, Duration patience) throws IOException {
        Map<LiveTopic, List<TopicPartition>> ready = new LinkedHashMap<>();
        for (TopicPartition partition : List.copyOf(waiting.keySet())) {
            liveTopic(partition, view)
                    .ifPresent(topic -> ready.computeIfAbsent(topic, any -> new ArrayList<>())
                            .add(partition));
        }
        List<TopicMetadata> topics = ready.keySet().stream()
                .map(topic -> topic.toMetadata().withFormat(format))
                .toList();
        Iterator<List<TopicPartition>> partitions = ready.values().iterator();
        long start = System.nanoTime();
        for (int from = 0; from < topics.size(); from += TOPICS_AT_ONCE) {
            for (ArchivedTopic generation :
                    archive.ensureTopics(topics.subList(from, Math.min(topics.size(), from + TOPICS_AT_ONCE)))) {
                // Creating the topics may itself have taken the time, and something must get done.
                long opening = System.nanoTime();
                for (TopicPartition partition : partitions.next()) {
                    open(partition, generation, view.orElseThrow());
                    if (System.nanoTime() - opening > patience.toNanos()) {
                        return;
                    }
                }
            }
            if (System.nanoTime() - start > patience.toNanos()) {
                return;
            }
        }
    }

    /** Empty unless the cluster has told, since the partition began to wait, all that opening it takes. */
    private Optional<LiveTopic> liveTopic(TopicPartition partition, Optional<ClusterView> view)
            throws ClusterException {
        Wait wait = requireNonNull(waiting.get(partition));
        ClusterView fresh =
                view.filter(seen -> seen.isNewerThan(wait.sinceNanos())).orElse(null);
        LiveTopic topic = fresh == null ? null : fresh.topics().get(partition.topic());
        if (fresh == null || topic == null) {
            keepWaiting(
                    partition,
                    wait,
                    watch.failure()
                            .orElse(
                                    fresh == null
                                            ? ""
                                            : "The cluster at kafka.bootstrap.servers has no such topic. It must be the worker's own cluster."));
            return Optional.empty();
        }
        topicsEverSeen.add(topic.name());
        if (!fresh.watermarks().containsKey(partition)) {
            keepWaiting(partition, wait, "It has no leader.");
            return Optional.empty();
        }
        return Optional.of(topic);
    }

    private void open(TopicPartition partition, ArchivedTopic latest, ClusterView view) throws IOException {
        Wait wait = requireNonNull(waiting.get(partition));
        ArchivedTopic generation = latest.generation() > wait.afterGeneration()
                ? latest
                : archive.ensureTopic(latest.metadata(), wait.afterGeneration());
        if (opener.tryOpen(partition, generation.partition(partition.partition()), view)) {
            waiting.remove(partition);
        } else {
            keepWaiting(partition, wait, LOCKED);
        }
    }

    private void keepWaiting(TopicPartition partition, Wait wait, String reason) throws ClusterException {
        if (!topicsEverSeen.contains(partition.topic())
                && System.nanoTime() - wait.sinceNanos() > FIRST_ANSWER_PATIENCE.toNanos()) {
            throw new ClusterException("Cannot archive " + partition + " without knowing its topic id. " + reason);
        }
        if (wait.reason().isEmpty() && !reason.isEmpty()) {
            LOG.warn("{} waits, while the other partitions carry on. {}", partition, reason);
        }
        waiting.put(partition, new Wait(wait.sinceNanos(), wait.afterGeneration(), reason));
    }
}
