package io.logreel.core.backup;

import io.logreel.core.Time;
import io.logreel.core.background.Scheduler;
import io.logreel.core.background.ThreadScheduler;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.HoleProbe;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.home.FolderHome;
import io.logreel.storage.home.Home;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.RecordFormat;
import io.logreel.storage.model.WriterOptions;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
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
    /** The consumer, as far as an archiver controls it. */
    public interface ConsumerControl {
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

    /**
     * What an archiver runs on.
     *
     * @param threads makes a scheduler of the given name
     * @param diskTimeout how long a call may wait for the disk. A consumer that does not get back to polling is put out of its group.
     */
    record Environment(
            ClusterQueries cluster,
            Function<WriterOptions, ArchiveWriter> writers,
            Function<String, Scheduler> threads,
            Time time,
            Duration diskTimeout) {}

    /** What {@link #whyWaiting} says of a partition that another process is writing. */
    public static final String LOCKED = "Another writer holds its lock.";

    private static final Logger LOG = LoggerFactory.getLogger(Archiver.class);
    private static final Duration RETRY_INTERVAL = Duration.ofMillis(200);

    /** For what was committed to reach a remote, when partitions are let go. Otherwise their next writer reads it again. */
    private static final Duration HANDOVER_TIMEOUT = Duration.ofSeconds(20);

    private static final Duration NO_TIMEOUT = Duration.ofMillis(Long.MAX_VALUE);

    private final Map<TopicPartition, PartitionArchiver> partitions = new ConcurrentHashMap<>();
    private final ArchiverCounters counters = new ArchiverCounters();
    private final Set<String> warned = ConcurrentHashMap.newKeySet();
    private final Home home;
    private final ConsumerControl consumer;
    private final Time time;
    private final Duration diskTimeout;
    private final ArchiveWriter writers;
    private final ClusterMetadataCache cluster;
    private final ClusterMonitor monitor;
    private final Committer committer;
    private final PartitionOpener opener;
    private final @Nullable RedeliveryCheck redeliveries;
    private long retriedAtNanos;

    public Archiver(Archive archive, WriterOptions options, Cluster cluster, ConsumerControl consumer, Input input) {
        this(new FolderHome(archive), options, cluster, consumer, input);
    }

    public Archiver(Home home, WriterOptions options, Cluster cluster, ConsumerControl consumer, Input input) {
        this(
                home,
                options,
                consumer,
                input,
                new Environment(
                        new KafkaQueries(cluster, new HoleProbe(cluster, input.isolation())),
                        ArchiveWriter::create,
                        ThreadScheduler::new,
                        Time.SYSTEM,
                        Duration.ofSeconds(3)));
    }

    Archiver(Home home, WriterOptions options, ConsumerControl consumer, Input input, Environment environment) {
        this.home = home;
        this.consumer = consumer;
        this.time = environment.time();
        this.diskTimeout = environment.diskTimeout();
        this.retriedAtNanos = time.nanos();
        this.redeliveries = input.equals(Input.EXACT) ? new RedeliveryCheck() : null;
        this.writers = environment
                .writers()
                .apply(home.adjust(options).withoutCommitInterval().withWarnings(this::warnOnce));
        this.cluster = new ClusterMetadataCache(environment.cluster(), partitions.keySet(), time);
        this.monitor = new ClusterMonitor(
                partitions.values(),
                cluster,
                environment.cluster(),
                environment.threads().apply("logreel-monitor"),
                time);
        this.committer = new Committer(
                partitions.values(),
                writers,
                cluster,
                options.commitInterval(),
                environment.threads().apply("logreel-committer"),
                time);
        this.opener = new PartitionOpener(
                home,
                input.format(),
                cluster,
                partition -> writers.tryOpenTwoPhase(partition, committer::request),
                consumer,
                time);
    }

    public void assign(Collection<TopicPartition> assigned) throws IOException {
        revoke(assigned);
        assigned.forEach(partition -> partitions.put(partition, new PartitionArchiver(partition, 0, time)));
        steerConsumer();
        cluster.since(time.nanos());
        opener.open(inState(ArchivingState.WAITING), diskTimeout);
        steerConsumer();
    }

    public boolean isAssigned(TopicPartition partition) {
        return partitions.containsKey(partition);
    }

    /** Commits the partitions and lets them go. That is safe even if they are another's by now: the lock or the fence sees to that. */
    public void revoke(Collection<TopicPartition> revoked) throws IOException {
        List<PartitionArchiver> closing =
                revoked.stream().map(partitions::get).filter(Objects::nonNull).toList();
        if (closing.isEmpty()) {
            return;
        }
        committer.commit(NO_TIMEOUT);
        IOException failure = null;
        for (PartitionArchiver partition : closing) {
            try {
                partition.close();
            } catch (IOException e) {
                failure = Objects.requireNonNullElse(failure, e);
            }
            partitions.remove(partition.source());
        }
        if (failure != null) {
            throw failure;
        }
        home.flush(HANDOVER_TIMEOUT);
        checkHealthy();
    }

    /** Takes one partition's records from a poll. Those that cannot be written now come again when they can. */
    public void accept(TopicPartition source, List<ArchivedRecord> records) throws IOException {
        PartitionArchiver partition = partitions.get(source);
        if (partition == null || partition.state() != ArchivingState.ACTIVE) {
            return;
        }
        if (!home.hasRoom()
                || !writers.hasRoom(diskTimeout)
                || partition.accept(records, redeliveries, counters) == ArchivingState.Event.BUFFER_FULL) {
            // All of them: the consumer keeps a whole fetch for as long as a paused partition has a record in it, so
            // one that went on with the others would fill the heap.
            LOG.debug("Pausing the partitions until the disk has caught up");
            partitions.values().forEach(each -> each.fire(ArchivingState.Event.BUFFER_FULL));
        }
    }

    /** Pauses and resumes partitions, moves on to new generations, and throws any failure to write. */
    public void maintain() throws IOException {
        if (redeliveries != null) {
            redeliveries.close();
        }
        if (time.hasPassed(RETRY_INTERVAL, retriedAtNanos)) {
            for (PartitionArchiver fenced : partitions.values().stream()
                    .filter(PartitionArchiver::isFenced)
                    .toList()) {
                claimAgain(fenced);
            }
            for (PartitionArchiver ended : inState(ArchivingState.ENDED)) {
                startNextGeneration(ended);
            }
            opener.open(inState(ArchivingState.WAITING), diskTimeout);
            if (partitions.values().stream()
                    .anyMatch(partition -> partition.state().awaitsCommit())) {
                committer.request();
            }
            retriedAtNanos = time.nanos();
        }
        steerConsumer();
        checkHealthy();
    }

    /** Commits all that was accepted. It is durable once its home is flushed. */
    public void commit() throws IOException {
        committer.commit(NO_TIMEOUT);
        checkHealthy();
    }

    /** Like {@link #commit}, but does not wait long for a slow disk or cluster. The next {@link #maintain} throws any failure. */
    public void commitBriefly() {
        committer.commit(diskTimeout);
    }

    /** Whether the partition's records are being taken as they come. */
    public boolean isActive(TopicPartition partition) {
        return find(partition)
                .filter(found -> found.state() == ArchivingState.ACTIVE)
                .isPresent();
    }

    /** Whether the disk is keeping some partition waiting. */
    public boolean isPausedForDisk() {
        return !inState(ArchivingState.PAUSED).isEmpty();
    }

    /** Why the partition cannot be written yet, if that is so and known. */
    public Optional<String> whyWaiting(TopicPartition partition) {
        return find(partition).map(PartitionArchiver::waitReason).filter(reason -> !reason.isEmpty());
    }

    /** Notes that the consumer has no more records below this offset. False if the archive may lack some. */
    public boolean caughtUpTo(TopicPartition partition, long offset) throws IOException {
        return find(partition).orElseThrow().reach(offset);
    }

    /** The generation that an active partition is written to. */
    public int generationOf(TopicPartition partition) {
        return find(partition).orElseThrow().archived().topic().generation();
    }

    /** How many records were new to the archive. Any thread may ask this, and what follows. */
    public long appendedRecords() {
        return counters.records();
    }

    public long appendedBytes() {
        return counters.bytes();
    }

    public Duration lastCommitTime() {
        return committer.lastCommitTime();
    }

    /** Empty if the partition is not being written. */
    public Optional<PartitionHealth> health(TopicPartition partition) {
        return find(partition).flatMap(PartitionArchiver::health);
    }

    /** The offset below which all of the partition's records outlast this process and, in a remote, its disk; empty if it is not being written. */
    public OptionalLong durableOffset(TopicPartition partition) {
        return health(partition).stream()
                .mapToLong(PartitionHealth::durableEndOffset)
                .findFirst();
    }

    @Override
    public void close() throws IOException {
        try (monitor;
                writers;
                committer;
                RedeliveryCheck closing = redeliveries) {
            revoke(List.copyOf(partitions.keySet()));
        }
    }

    private void startNextGeneration(PartitionArchiver ended) throws IOException {
        Divergence reason = ended.close().orElseThrow();
        LOG.warn(
                "{} {}. Its files stay as they are, and the topic is archived again as the next generation.",
                ended.archived(),
                reason.clause());
        partitions.put(
                ended.source(),
                new PartitionArchiver(
                        ended.source(),
                        reason.needsNewGeneration() ? ended.archived().topic().generation() : 0,
                        time));
    }

    private void claimAgain(PartitionArchiver fenced) throws IOException {
        LOG.info(
                "Another writer has changed {} in the remote, so this one goes on from where that has left it.",
                fenced.archived());
        fenced.close();
        partitions.put(fenced.source(), new PartitionArchiver(fenced.source(), fenced.afterGeneration(), time));
    }

    private void steerConsumer() throws IOException {
        boolean hasRoom = home.hasRoom() && writers.hasRoom();
        partitions.values().forEach(partition -> partition.steer(consumer, hasRoom));
    }

    private void checkHealthy() throws IOException {
        writers.checkHealthy();
        committer.checkHealthy();
        home.checkHealthy();
    }

    private List<PartitionArchiver> inState(ArchivingState state) {
        return partitions.values().stream()
                .filter(partition -> partition.state() == state)
                .toList();
    }

    private Optional<PartitionArchiver> find(TopicPartition partition) {
        return Optional.ofNullable(partitions.get(partition));
    }

    private void warnOnce(String warning) {
        if (warned.add(warning)) {
            LOG.warn("{}", warning);
        }
    }
}
