package io.logreel.connect.backup;

import static java.util.Objects.requireNonNull;

import io.logreel.connect.cluster.Cluster;
import io.logreel.connect.cluster.HoleProbe;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.RecordFormat;
import io.logreel.storage.model.WriterOptions;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Archives what a consumer delivers, exactly once. The archive alone decides where each partition resumes. For one
 * thread, which must call {@link #maintain} after each poll, with records or without.
 */
public final class Archiver implements Closeable {
    /** The consumer, as far as an archiver steers it. */
    public interface Feed {
        void pause(TopicPartition partition);

        /** Seeks and resumes, before the next poll. */
        void resumeAt(TopicPartition partition, long offset);

        /** The partition's files cannot be written. If this returns, the other partitions go on without it. */
        default void giveUp(TopicPartition partition, DamageException cause) throws DamageException {
            throw cause;
        }
    }

    /**
     * What is delivered.
     *
     * @param complete whether that is just the records that a reader of committed ones finds in Kafka
     */
    public record Input(RecordFormat format, boolean complete, IsolationLevel isolation) {
        public static final Input EXACT = new Input(RecordFormat.BYTES, true, IsolationLevel.READ_COMMITTED);
    }

    private static final Logger LOG = LoggerFactory.getLogger(Archiver.class);
    private static final Duration RETRY_INTERVAL = Duration.ofMillis(500);

    /** How long a call may wait for the disk. A consumer that does not get back to polling is put out of its group. */
    private static final Duration DISK_PATIENCE = Duration.ofSeconds(3);

    private final Feed feed;

    private final ArchiveWriter writers;
    private final ClusterWatch watch;
    private final Lookout lookout;
    private final @Nullable Redeliveries redeliveries;
    private final Map<TopicPartition, PartitionArchiver> active = new ConcurrentHashMap<>();
    private final WaitingRoom waiting;
    private final Set<TopicPartition> heldBack = new HashSet<>();
    private final Tally tally = new Tally();
    private final Set<String> warned = ConcurrentHashMap.newKeySet();
    private long nextRetryNanos = System.nanoTime();

    public Archiver(Archive archive, WriterOptions options, Cluster cluster, Feed feed, Input input) {

        this.feed = feed;
        this.writers = archive.writer(options.withWarnings(this::warnOnce));
        this.watch = new ClusterWatch(cluster);
        this.lookout = new Lookout(watch, active, new HoleProbe(cluster, input.isolation()));
        this.redeliveries = input.equals(Input.EXACT) ? new Redeliveries() : null;
        this.waiting = new WaitingRoom(archive, input.format(), watch, this::tryOpen);
    }

    public void assign(Collection<TopicPartition> partitions) throws IOException {
        revoke(partitions);
        watch.watched().addAll(partitions);
        long now = System.nanoTime();
        for (TopicPartition partition : partitions) {
            feed.pause(partition);
            waiting.add(partition, now, 0);
        }
        waiting.open(watch.since(now), DISK_PATIENCE);
    }

    /** Commits the partitions and lets them go. That is safe even if they are another's by now: the lock was ours. */
    public void revoke(Collection<TopicPartition> partitions) throws IOException {
        try {
            if (partitions.stream().anyMatch(active::containsKey)) {
                commit();
            }
        } finally {
            for (TopicPartition partition : partitions) {
                waiting.remove(partition);
                heldBack.remove(partition);
                try (PartitionArchiver closing = active.remove(partition)) {
                    watch.watched().remove(partition);
                }
            }
        }
    }

    /** Takes one partition's records from a poll. Those that cannot be written now come again when they can. */
    public void accept(TopicPartition partition, List<ArchivedRecord> records) throws IOException {
        PartitionArchiver archiver = active.get(partition);
        if (archiver != null
                && !heldBack.contains(partition)
                && !archiver.accept(records, heldBack.isEmpty() ? DISK_PATIENCE : Duration.ZERO, redeliveries)) {
            holdBack();
        }
    }

    /** Throws any failure to write, moves on to new generations, and tries the waiting partitions again. */
    public void maintain() throws IOException {
        if (redeliveries != null) {
            redeliveries.close();
        }
        if (writers.hasRoom()) {
            heldBack.forEach(partition -> feed.resumeAt(
                    partition, requireNonNull(active.get(partition)).expectedOffset()));
            heldBack.clear();
        }
        for (Lookout.Hole hole = lookout.pollHole(); hole != null; hole = lookout.pollHole()) {
            ArchivedPartition archived = hole.archiver().archived();
            if (hole.archiver()
                    .equals(active.get(new TopicPartition(archived.topic().name(), archived.number())))) {
                hole.archiver().passHole(hole.offsets());
            }
        }
        if (System.nanoTime() - nextRetryNanos >= 0) {
            for (TopicPartition partition : List.copyOf(active.keySet())) {
                leaveIfBroken(partition);
            }
            waiting.open(watch.latest(), DISK_PATIENCE);
            nextRetryNanos = System.nanoTime() + RETRY_INTERVAL.toNanos();
        }
        try {
            writers.checkHealthy();
        } catch (IOException e) {
            PartitionArchiver.rethrowUnlessReplaced(e);
        }
    }

    /** Makes all that was accepted durable. */
    public void commit() throws IOException {
        try {
            writers.commit();
        } catch (IOException e) {
            PartitionArchiver.rethrowUnlessReplaced(e);
        }
    }

    /** Like {@link #commit}, but does not wait long for a slow disk. */
    public void commitBriefly() throws IOException {
        try {
            writers.commit(DISK_PATIENCE);
        } catch (IOException e) {
            PartitionArchiver.rethrowUnlessReplaced(e);
        }
    }

    /** Whether the partition's records are being taken as they come. */
    public boolean isFlowing(TopicPartition partition) {
        return durableOffset(partition).isPresent() && !heldBack.contains(partition);
    }

    /** Whether the disk is keeping some partition waiting. */
    boolean isHoldingBack() {
        return !heldBack.isEmpty();
    }

    /** Why the partition cannot be written yet, if that is so and known. */
    Optional<String> whyWaiting(TopicPartition partition) {
        return waiting.reason(partition);
    }

    /** Notes that a flowing partition has no more records below this offset. False if the archive may lack some. */
    boolean caughtUpTo(TopicPartition partition, long offset) throws IOException {
        return requireNonNull(active.get(partition)).caughtUpTo(offset);
    }

    /** The generation that a flowing partition is written to. */
    int generationOf(TopicPartition partition) {
        return requireNonNull(active.get(partition)).archived().topic().generation();
    }

    /** How many records were new to the archive. Any thread may ask this, and what follows. */
    public long appendedRecords() {
        return tally.records();
    }

    public long appendedBytes() {
        return tally.bytes();
    }

    public Duration lastCommitTime() {
        return writers.lastCommitTime();
    }

    /** Empty if the partition is not being written. */
    public Optional<Health> health(TopicPartition partition) {
        return Optional.ofNullable(active.get(partition)).map(PartitionArchiver::health);
    }

    /** The offset below which all of the partition's records are on disk; empty if it is not being written. */
    public OptionalLong durableOffset(TopicPartition partition) {
        PartitionArchiver archiver = active.get(partition);
        return archiver == null || archiver.broken().isPresent()
                ? OptionalLong.empty()
                : OptionalLong.of(archiver.durableEndOffset());
    }

    @Override
    public void close() throws IOException {
        try (lookout;
                writers;
                Redeliveries closing = redeliveries) {
            revoke(List.copyOf(active.keySet()));
        }
    }

    /**
     * All partitions at once. The consumer keeps a whole fetch for as long as a paused partition has a record in it, so
     * one that went on with the others would fill the heap.
     */
    private void holdBack() {
        LOG.debug("Holding back the partitions until the disk has caught up");
        for (TopicPartition partition : active.keySet()) {
            if (heldBack.add(partition)) {
                feed.pause(partition);
            }
        }
    }

    private void leaveIfBroken(TopicPartition partition) throws IOException {
        PartitionArchiver archiver = requireNonNull(active.get(partition));
        PartitionArchiver.Break broken = archiver.broken().orElse(null);
        if (broken == null) {
            return;
        }
        feed.pause(partition);
        active.remove(partition);
        heldBack.remove(partition);
        archiver.close();
        ArchivedTopic topic = archiver.archived().topic();
        LOG.warn(
                "{} {}. Its files stay as they are, and the topic is archived anew as the next generation.",
                archiver.archived(),
                broken.clause());
        waiting.add(partition, System.nanoTime(), broken == PartitionArchiver.Break.REPLACED ? 0 : topic.generation());
    }

    private boolean tryOpen(TopicPartition partition, ArchivedPartition archived, ClusterView view) throws IOException {
        PartitionArchiver archiver;
        try {
            archiver = PartitionArchiver.tryOpen(partition, archived, writers, watch, tally)
                    .orElse(null);
        } catch (DamageException e) {
            feed.giveUp(partition, e);
            return true;
        }
        if (archiver == null) {
            return false;
        }
        active.put(partition, archiver);
        long offset = archiver.resumeOffset(requireNonNull(view.watermarks().get(partition)), view.askedAtNanos());
        feed.resumeAt(partition, offset);
        LOG.debug("Archiving {} into {} from offset {}", partition, archived, offset);
        return true;
    }

    private void warnOnce(String warning) {
        if (warned.add(warning)) {
            LOG.warn("{}", warning);
        }
    }
}
