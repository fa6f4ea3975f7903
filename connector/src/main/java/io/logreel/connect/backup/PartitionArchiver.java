package io.logreel.connect.backup;

import static java.util.Objects.requireNonNull;

import io.logreel.connect.cluster.LiveTopic;
import io.logreel.connect.cluster.Watermarks;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Archives one partition into one generation, for as long as Kafka's partition continues what that generation has. */
final class PartitionArchiver implements Closeable {
    private static final Logger LOG = LoggerFactory.getLogger(PartitionArchiver.class);

    /** Why records can no longer be added to this generation. */
    enum Break {
        /** The name now belongs to another topic, or another task has begun a later generation. */
        REPLACED("is of a topic that was created again, or that has a later generation by now"),
        /** The topic is the same, but has lost records that were archived. */
        REWOUND("holds records that Kafka has since lost or replaced, as after an unclean leader election"),
        /** Kafka may have removed tombstones before they were archived. */
        MISSED_TOMBSTONES(
                "was behind its compacted topic for longer than delete.retention.ms, so it may hold keys that Kafka has deleted");

        private final String clause;

        Break(String clause) {
            this.clause = clause;
        }

        String clause() {
            return clause;
        }
    }

    private final TopicPartition source;
    private final ArchivedPartition archived;
    private final ClusterWatch watch;
    private final Tally tally;
    private final Jumps jumps = new Jumps();
    private final Lag lag = new Lag();
    private @Nullable PartitionWriter writer;
    private volatile @Nullable CompactionTracker compaction;
    private volatile @Nullable Break broken;
    private volatile long endOffset;
    private volatile int gaps;
    private volatile long lastChangeNanos = System.nanoTime();
    private long expectedOffset;

    /** The last archived record, until Kafka has delivered it again; else -1. */
    private long awaitedOffset = -1;

    private PartitionArchiver(TopicPartition source, ArchivedPartition archived, ClusterWatch watch, Tally tally) {
        this.tally = tally;
        this.source = source;
        this.archived = archived;
        this.watch = watch;
    }

    /** Empty if another writer holds the partition. */
    static Optional<PartitionArchiver> tryOpen(
            TopicPartition source, ArchivedPartition archived, ArchiveWriter writers, ClusterWatch watch, Tally tally)
            throws IOException {
        PartitionArchiver archiver = new PartitionArchiver(source, archived, watch, tally);
        archiver.writer = writers.tryOpen(archived, archiver::beforeCommit).orElse(null);
        return archiver.writer == null ? Optional.empty() : Optional.of(archiver);
    }

    /**
     * Where to consume from. That is the last archived record if Kafka still has it: finding it unchanged shows that
     * the partition has not lost its end and grown another while nobody watched.
     */
    long resumeOffset(Watermarks kafka, long askedAtNanos) throws IOException {
        gaps = archived.gaps().size();
        lag.note(kafka.stableEnd(), System.nanoTime(), durableEndOffset());
        endOffset = writer().endOffset();
        compaction = new CompactionTracker(archived, !writer().hasBegun());
        if (compaction.hasMissedTombstones()) {
            broken = Break.MISSED_TOMBSTONES;
        } else if (!writer().hasBegun()) {
            skipTo(kafka.start());
        } else if (kafka.start() > endOffset) {
            recordGap(new OffsetRange(endOffset, kafka.start()));
            if (acceptHole(endOffset)) {
                skipTo(kafka.start());
            }
        }
        compaction.noteEnd(kafka.stableEnd(), askedAtNanos, endOffset);
        lastChangeNanos = System.nanoTime();
        if (kafka.end() < endOffset) {
            checkNow();
        }
        long last = archived.snapshot().records().lastOffset();
        awaitedOffset = last >= kafka.start() ? last : -1;
        expectedOffset = last >= kafka.start() ? last : endOffset;
        return expectedOffset;
    }

    /**
     * Archives those of the records that are not archived already.
     *
     * @param redeliveries null if contents may differ
     * @return false if the disk had no room for them in time; they must then come again from {@link #expectedOffset}
     */
    boolean accept(List<ArchivedRecord> records, Duration patience, @Nullable Redeliveries redeliveries)
            throws IOException {
        try {
            for (int from = 0; from < records.size() && broken == null; ) {
                if (awaitedOffset >= 0 && records.get(from).offset() >= awaitedOffset) {
                    settleAwaited(records.get(from).offset() == awaitedOffset || redeliveries == null);
                    continue;
                }
                if (records.get(from).offset() < endOffset) {
                    compare(records.get(from++), redeliveries);
                    continue;
                }
                int to = from + 1;
                while (to < records.size()
                        && records.get(to).offset() > records.get(to - 1).offset()) {
                    to++;
                }
                if (!append(records.subList(from, to), patience)) {
                    return false;
                }
                from = to;
            }
        } catch (IOException e) {
            rethrowUnlessReplaced(e);
        }
        return true;
    }

    long expectedOffset() {
        return expectedOffset;
    }

    /** Moves past offsets that are known to hold no record, if they lie at the end. */
    void passHole(OffsetRange hole) throws IOException {
        if (hole.from() <= endOffset && hole.to() > endOffset && broken == null && acceptHole(endOffset)) {
            skipTo(hole.to());
        }
    }

    /**
     * The consumer has passed the last offsets before this one without a record. They are markers, unless Kafka had
     * deleted them.
     *
     * @return false if that does not show the archive to have all that Kafka has below it
     */
    boolean caughtUpTo(long offset) throws IOException {
        if (awaitedOffset >= 0 && offset > awaitedOffset) {
            settleAwaited(false);
        }
        if (broken == null && offset > endOffset && acceptHole(endOffset)) {
            jumps.add(new OffsetRange(endOffset, offset), System.nanoTime());
            skipTo(offset);
        }
        return broken == null && awaitedOffset < 0;
    }

    /** Notices a break from what the cluster says. Any thread may call this. */
    void check(ClusterView view) {
        LiveTopic topic = view.topics().get(source.topic());
        Watermarks kafka = view.watermarks().get(source);
        if (kafka != null) {
            lag.note(kafka.stableEnd(), view.askedAtNanos(), durableEndOffset());
            Optional.ofNullable(compaction)
                    .ifPresent(tracker -> tracker.noteEnd(kafka.stableEnd(), view.askedAtNanos(), endOffset));
        }
        // Read in this order, the end is one that Kafka had reached before it was asked.
        long archivedEnd = endOffset;
        boolean settled = view.isNewerThan(lastChangeNanos);
        if (topic != null && !topic.id().equals(archived.topic().metadata().topicId())) {
            broken = Break.REPLACED;
        } else if (kafka != null
                && settled
                && kafka.end() < archivedEnd
                && broken == null
                && watch.askCurrentLeader(source)
                        .filter(current -> current.end() < archivedEnd)
                        .isPresent()) {
            broken = Break.REWOUND;
        }
    }

    /** Any thread may call this. */
    void storeCompaction(@Nullable ClusterView view) throws IOException {
        CompactionTracker tracker = compaction;
        Duration retention = tombstoneRetention().orElse(null);
        if (tracker != null && retention != null) {
            tracker.store(
                    view == null ? null : view.watermarks().get(source),
                    view == null ? 0 : view.askedAtNanos(),
                    durableEndOffset(),
                    retention);
        }
    }

    void supersede() {
        broken = Break.REPLACED;
    }

    Optional<Break> broken() {
        return Optional.ofNullable(broken);
    }

    ArchivedPartition archived() {
        return archived;
    }

    long endOffset() {
        return endOffset;
    }

    long durableEndOffset() {
        return writer().committedEndOffset();
    }

    Health health() {
        long durable = durableEndOffset();
        return new Health(durable, lag.offsets(durable), lag.time(durable), gaps);
    }

    boolean isIdleSince(long nanos) {
        return lastChangeNanos - nanos < 0;
    }

    @Override
    public void close() throws IOException {
        try (PartitionWriter closing = writer()) {
            if (broken == null && durableEndOffset() == endOffset) {
                storeCompaction(watch.latest().orElse(null));
            }
        } catch (IOException e) {
            rethrowUnlessReplaced(e);
            LOG.warn(
                    "{} were not committed to {}: the topic was re-created before they could be shown to be the old one's.",
                    new OffsetRange(durableEndOffset(), endOffset),
                    archived);
        } finally {
            Optional.ofNullable(compaction).ifPresent(CompactionTracker::close);
        }
    }

    /**
     * A consumer runs on into a re-created topic without a sign, so only an answer from after the records arrived shows
     * whose they are. If the cluster gives none they are committed anyway: it may be gone, and these the only copy.
     */
    private void beforeCommit(long appendedByNanos) throws IOException {
        ClusterView view = watch.sinceUnlessDown(appendedByNanos).orElse(null);
        storeCompaction(view);
        if (view == null) {
            return;
        }
        LiveTopic topic = view.topics().get(source.topic());
        if (topic != null && !topic.id().equals(archived.topic().metadata().topicId())) {
            broken = Break.REPLACED;
            throw new ReplacedException();
        }
        Watermarks kafka = view.watermarks().get(source);
        for (OffsetRange lost : kafka == null ? List.<OffsetRange>of() : jumps.settle(view, kafka.start())) {
            recordGap(lost);
        }
    }

    /** Jumps are noted first, since a commit can take the records as soon as they are appended. */
    private boolean append(List<ArchivedRecord> rising, Duration patience) throws IOException {
        long now = System.nanoTime();
        long end = endOffset;
        long bytes = 0;
        boolean anyHole = false;
        for (ArchivedRecord record : rising) {
            bytes += record.size();
            if (record.offset() > end) {
                if (!anyHole && !acceptHole(end)) {
                    return true;
                }
                anyHole = true;
                jumps.add(new OffsetRange(end, record.offset()), now);
            }
            end = record.offset() + 1;
        }
        if (!writer().offer(rising, patience)) {
            return false;
        }
        lastChangeNanos = now;
        endOffset = end;
        expectedOffset = end;
        tally.add(rising.size(), bytes);
        return true;
    }

    private void compare(ArchivedRecord record, @Nullable Redeliveries redeliveries) throws IOException {
        if (record.offset() < expectedOffset) {
            checkNow();
        }
        expectedOffset = record.offset() + 1;
        if (broken == null && redeliveries != null && !redeliveries.agreesWithArchive(writer(), record)) {
            checkNow();
            broken = Objects.requireNonNullElse(broken, Break.REWOUND);
        }
    }

    /** Only retention or the log cleaner may have taken the last archived record away. */
    private void settleAwaited(boolean cameBack) {
        long awaited = awaitedOffset;
        awaitedOffset = -1;
        if (cameBack) {
            return;
        }
        Optional<ClusterView> view = watch.sinceUnlessDown(System.nanoTime());
        view.ifPresent(this::check);
        boolean deleted = view.map(seen -> seen.watermarks().get(source))
                .filter(kafka -> kafka.start() > awaited)
                .isPresent();
        if (broken == null && !deleted && tombstoneRetention().isEmpty()) {
            broken = Break.REWOUND;
        }
    }

    /** False, with the partition broken, if the archive must not go on past the hole that begins here. */
    private boolean acceptHole(long from) throws IOException {
        Duration retention = tombstoneRetention().orElse(null);
        if (retention == null || requireNonNull(compaction).acceptHole(from, retention)) {
            return true;
        }
        compaction.recordMissedTombstones();
        broken = Break.MISSED_TOMBSTONES;
        return false;
    }

    private Optional<Duration> tombstoneRetention() {
        return watch.tombstoneRetention(archived.topic().metadata().topicId());
    }

    private void checkNow() {
        watch.sinceUnlessDown(System.nanoTime()).ifPresent(this::check);
    }

    private void skipTo(long offset) throws IOException {
        try {
            lastChangeNanos = System.nanoTime();
            endOffset = offset;
            writer().skipTo(offset);
        } catch (IOException e) {
            rethrowUnlessReplaced(e);
        }
    }

    private void recordGap(OffsetRange lost) throws IOException {
        Gap gap = new Gap(lost, Gap.Cause.DELETED);
        archived.recordGap(gap);
        gaps = archived.gaps().size();
        LOG.warn("{} Keep records in Kafka for longer, or archive them sooner.", gap.describeIn(archived.toString()));
    }

    private PartitionWriter writer() {
        return requireNonNull(writer);
    }

    static void rethrowUnlessReplaced(IOException failure) throws IOException {
        if (!(failure.getCause() instanceof ReplacedException)) {
            throw failure;
        }
    }

    /** Ends a partition's writer on purpose, to drop what it has not committed. */
    private static final class ReplacedException extends IOException {
        ReplacedException() {
            super("the topic was re-created");
        }
    }
}
