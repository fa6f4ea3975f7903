package io.logreel.wire.restore;

import static java.util.Objects.requireNonNull;

import io.logreel.core.Parse;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.cluster.TopicReader;
import io.logreel.core.cluster.Watermarks;
import io.logreel.core.replay.Targets;
import io.logreel.core.replay.Throttle;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes a restore's records through failures of brokers. After each failure it finds out where the partitions' logs end,
 * and goes on from there. A partition that cannot be written waits while the others go on.
 */
final class RestoreWriter {
    private static final Logger LOG = LoggerFactory.getLogger(RestoreWriter.class);
    private static final Duration DEFAULT_TIMEOUT = Duration.ofMinutes(2);

    /** Time for a broker to finish a request that is still in its queue. */
    private static final Duration RETRY_PAUSE = Duration.ofSeconds(1);

    private final Cluster cluster;
    private final List<TopicRestore> topics;
    private final List<TopicRestore> unfinished;
    private final Throttle throttle;
    private final LongConsumer progress;
    private final Duration timeout;
    private final Set<String> warned = new HashSet<>();

    /** Since the last attempt in which none failed. One that has failed twice sits out, so that the others can finish. */
    private final Map<TopicPartition, Integer> failures = new HashMap<>();

    private String problem = "";
    private long progressNanos = System.nanoTime();

    /** How many records the progress has been told are still to be written. */
    private long reportedLeft;

    RestoreWriter(Cluster cluster, List<TopicRestore> topics, Throttle throttle, LongConsumer progress) {
        this.cluster = cluster;
        this.topics = topics;
        this.unfinished = new ArrayList<>(
                topics.stream().filter(topic -> topic.remaining() > 0).toList());
        this.throttle = throttle;
        this.progress = progress.andThen(records -> reportedLeft -= records);
        this.timeout =
                cluster.property("delivery.timeout.ms").map(Parse::duration).orElse(DEFAULT_TIMEOUT);
        this.reportedLeft = remaining();
    }

    /** Returns once every record is acknowledged. Gives up when none has been written for {@code delivery.timeout.ms}. */
    void run() throws IOException {
        // An earlier restore that was killed can have left records beyond the high watermarks too.
        List<TopicRestore> inDoubt =
                unfinished.stream().filter(TopicRestore::exists).toList();
        for (Duration pause = Duration.ZERO; !unfinished.isEmpty(); pause = RETRY_PAUSE, inDoubt = unfinished) {
            try {
                Map<String, LiveTopic> live = Targets.checkUnchanged(
                        cluster, unfinished.stream().map(TopicRestore::live).toList());
                findEnds(inDoubt, live, pause);
                send(live);
            } catch (ClusterException e) {
                if (!e.isRetriable()) {
                    throw e;
                }
                problem = String.valueOf(e.getMessage());
                LockSupport.parkNanos(pause.toNanos());
            }
            if (!unfinished.isEmpty()) {
                checkTimeout();
            }
        }
    }

    private void findEnds(List<TopicRestore> inDoubt, Map<String, LiveTopic> live, Duration pause) throws IOException {
        if (inDoubt.isEmpty()) {
            return;
        }

        Map<TopicPartition, Watermarks> before = cluster.watermarks(
                LiveTopic.partitionsWithLeader(inDoubt.stream()
                                .map(topic -> live.get(topic.target().name()))
                                .toList())
                        .stream()
                        .filter(partition -> failures.getOrDefault(partition, 0) < 2)
                        .toList());
        LockSupport.parkNanos(pause.toNanos());
        Set<TopicPartition> settled = LogEnds.atHighWatermark(cluster, live, before);
        Map<TopicPartition, Watermarks> ends = cluster.watermarks(before.keySet());
        // Where others write, the log never rests; a high watermark that moves on has passed what was written before.
        Set<String> shared = inDoubt.stream()
                .filter(topic -> topic.restoreProgress().foreign().isPresent())
                .map(topic -> topic.target().name())
                .collect(Collectors.toSet());
        ends.entrySet()
                .removeIf(end -> !settled.contains(end.getKey())
                        && !(shared.contains(end.getKey().topic())
                                && end.getValue().end()
                                        > requireNonNull(before.get(end.getKey()))
                                                .end()));
        long remainingBefore = remaining();
        try (TopicReader reader = new TopicReader(cluster)) {
            for (TopicRestore topic : inDoubt) {
                topic.findProgress(ends, reader);
            }
        }
        if (remaining() < remainingBefore) {
            progressNanos = System.nanoTime();
        }
        progress.accept(reportedLeft - remaining());
    }

    private void send(Map<String, LiveTopic> live) throws IOException {
        try (Sender sender = new Sender(cluster, progress);
                Transfer transfer = new Transfer(sender, throttle)) {
            for (TopicRestore topic : unfinished) {
                transfer.add(
                        topic.target(),
                        requireNonNull(live.get(topic.target().name())),
                        topic.format(),
                        topic.restoreProgress());
            }
            try {
                transfer.run();
            } finally {
                sender.failedPartitions().forEach(partition -> failures.merge(partition, 1, Integer::sum));
                progressNanos = sender.hasAcknowledged() ? System.nanoTime() : progressNanos;
            }
        }
        unfinished.removeIf(TopicRestore::markWritten);
        if (failures.isEmpty() && !unfinished.isEmpty()) {
            problem = "%s-%d has no leader, or has records that its replicas have not copied yet."
                    .formatted(
                            unfinished.get(0).target().name(),
                            Collections.min(unfinished.get(0).restoreProgress().unknown()));
        }
        failures.clear();
    }

    private void checkTimeout() throws ClusterException {
        if (System.nanoTime() - progressNanos > timeout.toNanos()) {
            throw new ClusterException(
                    "%s Gave up after %d seconds without progress, and set no group. Run the restore again to finish %s."
                            .formatted(
                                    problem,
                                    timeout.toSeconds(),
                                    unfinished.stream()
                                            .map(topic -> topic.target().name())
                                            .collect(Collectors.joining(", "))));
        }
        if (warned.add(problem)) {
            LOG.warn("{} The restore tries again.", problem);
        }
    }

    private long remaining() {
        return topics.stream().mapToLong(TopicRestore::remaining).sum();
    }
}
