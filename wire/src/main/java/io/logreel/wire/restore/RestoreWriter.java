package io.logreel.wire.restore;

import io.logreel.core.Time;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.replay.Throttle;
import io.logreel.storage.text.Sentences;
import io.logreel.wire.net.Brokers;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.function.LongConsumer;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes a restore's records through failures of brokers. It reads the logs where it is in doubt, sends what they lack, and
 * goes on like that until they show that nothing is lacking. A partition that cannot be written waits while the others go on.
 */
final class RestoreWriter {
    private static final Logger LOG = LoggerFactory.getLogger(RestoreWriter.class);

    /** Time for a broker to finish a request that is still in its queue. */
    private static final Duration FAILURE_PAUSE = Duration.ofSeconds(1);

    private static final Duration REPLICATION_PAUSE = Duration.ofMillis(100);
    private static final Duration SILENT_WAIT = Duration.ofSeconds(3);

    /**
     * @param timeout how long it tries without getting anywhere
     * @param builders runs the work of building batches
     */
    record Settings(Duration timeout, Throttle throttle, Executor builders) {}

    private final Brokers brokers;

    /** For the sender, whose requests age during throttling too. The timeouts here go by {@link #unthrottled}. */
    private final Time time;

    private final Time unthrottled;
    private final Settings settings;
    private final ProgressFinder finder;
    private final List<TopicProgress> unfinished;
    private final LongConsumer progress;
    private final Set<String> warned = new HashSet<>();

    /** Since the last attempt in which none failed. One that has failed twice sits out, so that the others can finish. */
    private final Map<TopicPartition, Integer> failures = new HashMap<>();

    /** When anything was last read or written. */
    private long progressNanos;

    /** When the first failure came since a record was written. Reading does not end that, as others may write for ever. */
    private OptionalLong failingSince = OptionalLong.empty();

    /** How many records the progress has been told are still to be written. */
    private long reportedLeft;

    RestoreWriter(Brokers brokers, Time time, Settings settings, List<TopicProgress> topics, LongConsumer progress) {
        this.brokers = brokers;
        this.time = time;
        this.unthrottled = brokers.unthrottledTime();
        this.settings = settings;
        this.finder = new ProgressFinder(brokers);
        this.unfinished = new ArrayList<>(topics);
        this.progress = progress;
        this.progressNanos = unthrottled.nanos();
        this.reportedLeft = remaining();
    }

    void run() throws IOException {
        while (!unfinished.isEmpty()) {
            try {
                findProgress();
                if (!unfinished.isEmpty() && !send()) {
                    awaitSettled();
                }
            } catch (ClusterException e) {
                if (!e.isRetriable()) {
                    throw e;
                }
                if (failingSince.isEmpty()) {
                    progressNanos = unthrottled.nanos();
                    failingSince = OptionalLong.of(progressNanos);
                }
                checkTimeout(String.valueOf(e.getMessage()), failingSince.getAsLong(), true);
                finder.pause(FAILURE_PAUSE);
            }
        }
    }

    private void findProgress() throws IOException {
        if (finder.find(unfinished)) {
            progressNanos = unthrottled.nanos();
        }
        for (TopicProgress topic : unfinished) {
            Obstacle obstacle = topic.obstacle().orElse(null);
            if (obstacle != null) {
                throw new ClusterException("The restore is NOT finished, and has set no group. " + obstacle.finding()
                        + (obstacle.isOtherRecords()
                                ? " Something else has written to it during the restore, or a request came very late. "
                                : " ")
                        + obstacle.remedy());
            }
        }
        unfinished.removeIf(TopicProgress::isComplete);
        if (remaining() < reportedLeft) {
            report(reportedLeft - remaining());
        }
    }

    /** False if no partition could be sent anything. */
    private boolean send() throws IOException {
        Sender sender = new Sender(brokers, time, this::report);
        try (Transfer transfer = new Transfer(sender, settings.throttle(), settings.builders())) {
            for (TopicProgress topic : unfinished) {
                transfer.add(topic, partition -> failures.getOrDefault(partition, 0) < 2);
            }
            transfer.run();
        } finally {
            sender.failedPartitions().forEach(partition -> failures.merge(partition, 1, Integer::sum));
        }
        boolean anySatOut = !failures.isEmpty();
        failures.clear();
        return sender.hasSent() || anySatOut;
    }

    private void awaitSettled() throws ClusterException {
        List<PartitionProgress> unsettled = ProgressFinder.unsettled(unfinished);
        if (unsettled.isEmpty()) {
            throw new ClusterException(
                    "The restore is NOT finished, and has set no group. %s does not have the number of records that was planned, so the archive has changed, or another restore has written there. Run the restore again."
                            .formatted(unfinished.get(0).target().name()));
        }
        checkTimeout(unsettled.get(0).whyUnsettled(), progressNanos, unthrottled.hasPassed(SILENT_WAIT, progressNanos));
        finder.pause(unthrottled.hasPassed(SILENT_WAIT, progressNanos) ? FAILURE_PAUSE : REPLICATION_PAUSE);
    }

    private void report(long records) {
        long told = Math.min(records, reportedLeft);
        reportedLeft -= told;
        progress.accept(told);
        progressNanos = unthrottled.nanos();
        failingSince = OptionalLong.empty();
    }

    private void checkTimeout(String problem, long since, boolean warn) throws ClusterException {
        if (unthrottled.hasPassed(settings.timeout(), since)) {
            throw new ClusterException(
                    "%s Gave up after %d seconds without progress, and set no group. Run the restore again to finish %s."
                            .formatted(
                                    problem,
                                    settings.timeout().toSeconds(),
                                    Sentences.some(
                                            unfinished.stream()
                                                    .map(topic -> topic.target().name())
                                                    .toList(),
                                            10)));
        }
        if (warn && warned.add(problem)) {
            LOG.warn("{} The restore tries again.", problem);
        }
    }

    private long remaining() {
        return unfinished.stream().mapToLong(TopicProgress::remaining).sum();
    }
}
