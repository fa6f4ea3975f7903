package io.logreel.core.backup;

import io.logreel.core.checkpoint.Checkpointer;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.ConsumerTuning;
import io.logreel.core.cluster.TopicReader;
import io.logreel.core.cluster.Watermarks;
import io.logreel.storage.home.Home;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.WriterOptions;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TopicAuthorizationException;
import org.jspecify.annotations.Nullable;

/**
 * Feeds an {@link Archiver} from a consumer of its own. Partitions that have reached their ends are read on while the
 * others catch up, so that Kafka does not delete or compact what the next checkpoint needs.
 */
final class BackupConsumer implements Archiver.ConsumerControl, Closeable {
    private static final Duration POLL = Duration.ofMillis(50);
    private static final Duration TRANSACTION_TIMEOUT = Duration.ofSeconds(1);
    private static final Duration LOCK_TIMEOUT = Duration.ofSeconds(5);

    /** A controller takes nine seconds to find a broker dead. */
    private static final Duration LEADER_TIMEOUT = Duration.ofSeconds(12);

    private static final Duration READ_TIMEOUT = Duration.ofSeconds(45);
    private static final Duration FOR_EVER = Duration.ofDays(365);

    /** How far one partition is to be read. */
    private static final class Goal {
        private final int generation;
        private final long stableEnd;
        private final long end;
        private long position = -1;

        Goal(int generation, OffsetRange offsets, @Nullable Watermarks kafka) {
            this.generation = generation;
            this.stableEnd = kafka == null ? 0 : kafka.stableEnd();
            this.end = kafka == null ? 0 : offsets.to();
        }
    }

    private final Cluster cluster;
    private final Home home;
    private final BatchReader batches;
    private final KafkaConsumer<byte[], byte[]> consumer;
    private final Archiver archiver;
    private final BackupJob.Listener listener;
    private final Set<TopicPartition> assigned = new HashSet<>();
    private final Map<TopicPartition, String> givenUp = new HashMap<>();
    private final Map<TopicPartition, Goal> unfinished = new HashMap<>();
    private final Set<TopicPartition> grown = new HashSet<>();
    private boolean outdated;
    private long total;
    private long done;

    BackupConsumer(Cluster cluster, Home home, WriterOptions options, BatchReader batches, BackupJob.Listener listener)
            throws ClusterException {
        this.cluster = cluster;
        this.home = home;
        this.batches = batches;
        this.listener = listener;
        this.consumer = cluster.consumer(ConsumerTuning.forBackup(cluster.brokerCount()));
        this.archiver = new Archiver(home, options, cluster, this, Archiver.Input.EXACT);
    }

    /** Commits all that can be read below the checkpoint's ends. Returns the partitions that could not be, with the reasons. */
    Map<TopicPartition, String> copyUpTo(Checkpointer.Result taken) throws IOException {
        try {
            setGoals(taken);
            long progressNanos = System.nanoTime();
            while (!unfinished.isEmpty()
                    && System.nanoTime() - progressNanos < timeout().toNanos()) {
                poll();
                progressNanos = removeFinished() || archiver.isPausedForDisk() ? System.nanoTime() : progressNanos;
                listener.progressed(done, total);
            }
            archiver.commit();
            if (!home.flush(FOR_EVER)) {
                home.checkHealthy();
                throw new IOException(home.whyWaiting());
            }
        } catch (KafkaException e) {
            throw cluster.explain("read the topics", e);
        }
        Map<TopicPartition, String> left = new HashMap<>(givenUp);
        unfinished.forEach((partition, goal) -> {
            if (!isBehindTransaction(partition, goal)) {
                left.put(
                        partition,
                        archiver.whyWaiting(partition)
                                .orElse("Its leader has sent nothing for " + READ_TIMEOUT.toSeconds() + " seconds."));
            }
        });
        return left;
    }

    void copyFor(Duration time) throws IOException {
        try {
            for (long start = System.nanoTime(); System.nanoTime() - start < time.toNanos(); ) {
                poll();
            }
        } catch (KafkaException e) {
            throw cluster.explain("read the topics", e);
        }
    }

    /** Whether a topic has begun a new generation since the last checkpoint, which then says nothing about it. */
    boolean isCheckpointOutdated() {
        return outdated;
    }

    /** The partitions that have got new records. */
    Set<TopicPartition> grown() {
        return grown;
    }

    long appendedRecords() {
        return archiver.appendedRecords();
    }

    @Override
    public void pause(TopicPartition partition) {
        consumer.pause(List.of(partition));
    }

    @Override
    public void resumeAt(TopicPartition partition, long offset) {
        consumer.seek(partition, offset);
        consumer.resume(List.of(partition));
    }

    @Override
    public void giveUp(TopicPartition partition, DamageException cause) {
        givenUp.put(partition, String.valueOf(cause.getMessage()));
    }

    @Override
    public void close() throws IOException {
        try {
            archiver.close();
        } finally {
            consumer.close(Duration.ZERO);
        }
    }

    private void setGoals(Checkpointer.Result taken) throws IOException {
        unfinished.clear();
        outdated = false;
        for (Checkpoint.Topic topic : taken.checkpoint().topics()) {
            for (int number = 0; number < topic.partitions().size(); number++) {
                TopicPartition partition = new TopicPartition(topic.name(), number);
                if (!givenUp.containsKey(partition)) {
                    unfinished.put(
                            partition,
                            new Goal(
                                    topic.generation(),
                                    topic.partitions().get(number),
                                    taken.watermarks().get(partition)));
                }
            }
        }
        batches.unchangedAmong(
                        unfinished.keySet().stream()
                                .filter(partition -> !assigned.contains(partition))
                                .toList(),
                        taken)
                .forEach(unfinished::remove);
        List<TopicPartition> added =
                unfinished.keySet().stream().filter(assigned::add).toList();
        if (!added.isEmpty()) {
            consumer.assign(assigned);
            // A consumer without a position fails its poll, even for a partition that is paused.
            added.forEach(partition -> consumer.seek(partition, 0));
            archiver.assign(added);
        }
    }

    private void poll() throws IOException {
        try {
            ConsumerRecords<byte[], byte[]> records =
                    assigned.isEmpty() ? ConsumerRecords.empty() : consumer.poll(POLL);
            for (TopicPartition partition : records.partitions()) {
                long before = archiver.appendedRecords();
                archiver.accept(
                        partition,
                        records.records(partition).stream()
                                .map(TopicReader::toArchived)
                                .toList());
                if (archiver.appendedRecords() > before) {
                    grown.add(partition);
                }
            }
        } catch (OffsetOutOfRangeException e) {
            // As under Connect. The archiver sees the jump, and finds out what it means.
            consumer.seekToBeginning(e.partitions());
        } catch (TopicAuthorizationException e) {
            List<TopicPartition> denied = assigned.stream()
                    .filter(partition -> e.unauthorizedTopics().contains(partition.topic()))
                    .toList();
            denied.forEach(partition ->
                    givenUp.put(partition, cluster.explain("read it", e).getMessage()));
            denied.forEach(assigned::remove);
            archiver.revoke(denied);
            consumer.assign(assigned);
        }
        archiver.maintain();
        // Unlike a sink, a command does not wait for a remote that is down.
        if (!home.whyWaiting().isEmpty()) {
            throw new IOException(home.whyWaiting());
        }
    }

    /** Drops the goals that are reached, or no longer apply. False if nothing has moved. */
    private boolean removeFinished() throws IOException {
        boolean moved = unfinished.keySet().removeAll(givenUp.keySet());
        for (Iterator<Map.Entry<TopicPartition, Goal>> goals =
                        unfinished.entrySet().iterator();
                goals.hasNext(); ) {
            Map.Entry<TopicPartition, Goal> entry = goals.next();
            TopicPartition partition = entry.getKey();
            Goal goal = entry.getValue();
            if (!archiver.isActive(partition) || archiver.generationOf(partition) < goal.generation) {
                continue;
            }
            long position = TopicReader.position(consumer, partition);
            if (position >= 0 && position != goal.position) {
                total += goal.position < 0 ? Math.max(0, goal.end - position) : 0;
                done += goal.position < 0 ? 0 : Math.min(position, goal.end) - Math.min(goal.position, goal.end);
                goal.position = position;
                moved = true;
            }
            boolean replaced = archiver.generationOf(partition) > goal.generation;
            outdated |= replaced;
            if (replaced
                    || (position >= goal.stableEnd
                            && archiver.caughtUpTo(partition, position)
                            && position >= goal.end)) {
                goals.remove();
                moved = true;
            }
        }
        return moved;
    }

    /** How long to wait without any progress, by what the unfinished partitions wait for. */
    private Duration timeout() {
        Duration longest = TRANSACTION_TIMEOUT;
        for (Map.Entry<TopicPartition, Goal> goal : unfinished.entrySet()) {
            if (isBehindTransaction(goal.getKey(), goal.getValue())) {
                continue;
            }
            String reason = archiver.whyWaiting(goal.getKey()).orElse("");
            if (reason.isEmpty()) {
                return READ_TIMEOUT;
            }
            Duration own = reason.equals(Archiver.LOCKED) ? LOCK_TIMEOUT : LEADER_TIMEOUT;
            longest = own.compareTo(longest) > 0 ? own : longest;
        }
        return longest;
    }

    private boolean isBehindTransaction(TopicPartition partition, Goal goal) {
        return goal.position >= goal.stableEnd && goal.position < goal.end && archiver.isActive(partition);
    }
}
