package io.logreel.core.backup;

import static java.util.Objects.requireNonNull;

import io.logreel.core.Time;
import io.logreel.core.backup.ArchivingState.Event;
import io.logreel.core.cluster.Watermarks;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.GroupCommit;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.PreparedCommit;
import io.logreel.storage.home.Claim;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.CompactionState;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One assigned partition, from {@link ArchivingState#WAITING} to the end of one generation. The consumer's thread, the
 * monitor and the committer each bring it events. Its lock is never held while waiting for the cluster or for a sync.
 */
final class PartitionArchiver {
    private static final Logger LOG = LoggerFactory.getLogger(PartitionArchiver.class);

    /** A commit that waits for its verdict. */
    record Pending(
            PartitionArchiver partition,
            ArchivingState state,
            PreparedCommit commit,
            CommitCheck check,
            boolean needsCheck) {}

    /** What an open partition has. */
    private record Open(Claim claim, PartitionWriter files, GenerationWriter generation, LagTracker lag) {
        long durableEnd() {
            return claim.durableEnd(files.committedEndOffset());
        }
    }

    private final TopicPartition source;
    private final int afterGeneration;
    private final long assignedAtNanos;
    private final Time time;

    /** Held while writing {@code partition.json}, so that this ends before the partition can have another writer. */
    private final Object metadataLock = new Object();

    private volatile ArchivingState state = ArchivingState.WAITING;
    private volatile @Nullable Open open;
    private volatile int gapCount;

    // Used only by the consumer's thread.
    private String waitReason = "";
    private boolean consumerPaused;

    /** @param afterGeneration the last generation that it cannot continue, or 0 */
    PartitionArchiver(TopicPartition source, int afterGeneration, Time time) {
        this.source = source;
        this.afterGeneration = afterGeneration;
        this.time = time;
        this.assignedAtNanos = time.nanos();
    }

    TopicPartition source() {
        return source;
    }

    ArchivingState state() {
        return state;
    }

    int afterGeneration() {
        return afterGeneration;
    }

    long assignedAtNanos() {
        return assignedAtNanos;
    }

    /** Empty unless it is waiting, and the reason is known. */
    String waitReason() {
        return state == ArchivingState.WAITING ? waitReason : "";
    }

    void keepWaiting(String reason) {
        if (waitReason.isEmpty() && !reason.isEmpty()) {
            LOG.warn("{} waits, while the other partitions carry on. {}", source, reason);
        }
        waitReason = reason;
    }

    /** Only once it has been opened. */
    ArchivedPartition archived() {
        return opened().files().partition();
    }

    boolean isFenced() {
        Open now = open;
        return now != null && now.claim().isFenced();
    }

    synchronized void fire(Event event) {
        state = state.after(event);
    }

    /** Takes over the writer, and if this returns the claim. */
    synchronized void open(Claim claim, PartitionWriter files, ClusterView view) throws IOException {
        try {
            gapCount = files.partition().gaps().size();
            GenerationWriter generation = new GenerationWriter(source, claim, files, view, time);
            Event event = generation.start(view);
            open = new Open(claim, files, generation, new LagTracker(time));
            noteLag(view);
            fire(Event.OPENED);
            fire(event);
        } catch (IOException | RuntimeException e) {
            try (files) {
                throw e;
            }
        }
    }

    /** Pauses or resumes the consumer, as the state calls for. */
    void steer(Archiver.ConsumerControl consumer, boolean hasRoom) {
        if (state == ArchivingState.PAUSED && hasRoom) {
            resume().ifPresent(offset -> {
                consumer.resumeAt(source, offset);
                consumerPaused = false;
            });
        }
        if (state != ArchivingState.ACTIVE && !consumerPaused) {
            consumer.pause(source);
            consumerPaused = true;
        }
    }

    /** Returns what happened. Records that are not taken come again once the partition is resumed. */
    synchronized Event accept(
            List<ArchivedRecord> records, @Nullable RedeliveryCheck redeliveries, ArchiverCounters counters)
            throws IOException {
        Event event =
                state == ArchivingState.ACTIVE ? generation().accept(records, redeliveries, counters) : Event.NONE;
        fire(event);
        return event;
    }

    /** False if the consumer's being at this position does not show the archive to have all that Kafka has below it. */
    synchronized boolean reach(long position) throws IOException {
        if (state == ArchivingState.ACTIVE) {
            fire(generation().reach(position));
        }
        return state == ArchivingState.ACTIVE && generation().hasAllRecordsRead();
    }

    /** The offsets that Kafka has and the consumer has not shown, if no record has come since that time. */
    synchronized Optional<OffsetRange> unreadSince(long nanos, ClusterView view) {
        Watermarks kafka = view.watermarks().get(source);
        if (state != ArchivingState.ACTIVE || kafka == null || !generation().isIdleSince(nanos)) {
            return Optional.empty();
        }
        OffsetRange unread = new OffsetRange(generation().firstUnseenOffset(), kafka.stableEnd());
        return unread.isEmpty() || unread.from() < kafka.start() ? Optional.empty() : Optional.of(unread);
    }

    synchronized void passHole(OffsetRange hole) throws IOException {
        if (state == ArchivingState.ACTIVE) {
            fire(generation().passHole(hole));
        }
    }

    /** The view must have been asked for after this was opened. */
    synchronized void observe(ClusterView view) {
        if (state.isOpen()) {
            noteLag(view);
            fire(generation().observe(view));
        }
    }

    synchronized void checkKeys() throws IOException {
        if (state.isOpen()) {
            fire(generation().checkKeys());
        }
    }

    synchronized void supersede() {
        if (state.isOpen()) {
            fire(generation().diverge(Divergence.SUPERSEDED));
        }
    }

    /** Begins to sync what was taken. Empty unless it is open. */
    synchronized Optional<Pending> prepareCommit(GroupCommit group) {
        if (!state.isOpen()) {
            return Optional.empty();
        }
        PreparedCommit commit = group.prepare(opened().files());
        boolean needsCheck =
                state.awaitsCommit() || commit.endOffset() > opened().files().committedEndOffset();
        return Optional.of(new Pending(this, state, commit, generation().commitCheck(), needsCheck));
    }

    /** Acts on a commit's verdict. False if it must not go ahead. */
    synchronized boolean apply(Pending pending, CommitCheck.Verdict verdict) {
        if (verdict == CommitCheck.Verdict.REWOUND) {
            fire(generation().diverge(Divergence.REWOUND));
        } else if (verdict == CommitCheck.Verdict.CONTINUES && pending.state() == ArchivingState.CHECKING) {
            generation().forgetMissing();
        } else if (verdict == CommitCheck.Verdict.RECREATED
                || (verdict == CommitCheck.Verdict.NO_ANSWER && isRecreated())) {
            generation().diverge(Divergence.RECREATED);
            fire(Event.DROPPED);
        }
        return state.isOpen();
    }

    /** Stores the gaps and the compaction state. What they say of some offsets must be durable before those are. */
    void storeMetadata() throws IOException {
        synchronized (metadataLock) {
            List<OffsetRange> gaps;
            Optional<CompactionState> compaction;
            synchronized (this) {
                if (!state.isOpen()) {
                    return;
                }
                gaps = generation().takeGaps();
                compaction = generation().takeCompactionChange();
            }
            for (OffsetRange lost : gaps) {
                Gap gap = new Gap(lost, Gap.Cause.DELETED);
                archived().recordGap(gap);
                gapCount = archived().gaps().size();
                LOG.warn(
                        "{} Keep records in Kafka for longer, or archive them sooner.",
                        gap.describeIn(archived().toString()));
            }
            if (compaction.isPresent()) {
                archived().recordCompaction(compaction.get());
            }
        }
    }

    /** Only a commit that began in this very state can end it. A missing record needs an answer, too. */
    synchronized void finishCommit(Pending pending) {
        boolean unexplained =
                state == ArchivingState.CHECKING && generation().commitCheck().missingOffset() >= 0;
        if (state == pending.state() && !unexplained) {
            fire(Event.COMMITTED);
        }
    }

    /** Empty unless it has been opened, and its generation goes on. Any thread may ask, without waiting. */
    Optional<PartitionHealth> health() {
        Open now = open;
        if (now == null || state == ArchivingState.CLOSING || state == ArchivingState.ENDED) {
            return Optional.empty();
        }
        long durable = now.durableEnd();
        return Optional.of(new PartitionHealth(
                durable, now.lag().offsets(durable), now.lag().time(durable), gapCount));
    }

    /** Drops what is not committed, and releases the lock. Returns why the generation cannot be continued, if that is so. */
    Optional<Divergence> close() throws IOException {
        fire(Event.DROPPED);
        if (open == null) {
            return Optional.empty();
        }
        synchronized (metadataLock) {
            try {
                opened().files().close();
            } finally {
                opened().claim().release();
            }
        }
        synchronized (this) {
            OffsetRange dropped = new OffsetRange(
                    opened().files().committedEndOffset(), generation().endOffset());
            if (isRecreated() && !dropped.isEmpty()) {
                LOG.warn(
                        "{} were not committed to {}: the topic was re-created before they could be shown to be the old one's.",
                        dropped,
                        archived());
            }
            return generation().divergence();
        }
    }

    private synchronized OptionalLong resume() {
        fire(Event.RESUMED);
        return state == ArchivingState.ACTIVE ? OptionalLong.of(generation().resumeOffset()) : OptionalLong.empty();
    }

    private boolean isRecreated() {
        return generation().divergence().equals(Optional.of(Divergence.RECREATED));
    }

    private void noteLag(ClusterView view) {
        Watermarks kafka = view.watermarks().get(source);
        if (kafka != null) {
            opened().lag().note(kafka.stableEnd(), view.askedAtNanos(), opened().durableEnd());
        }
    }

    private GenerationWriter generation() {
        return opened().generation();
    }

    private Open opened() {
        return requireNonNull(open);
    }
}
