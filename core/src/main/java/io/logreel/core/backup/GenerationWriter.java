package io.logreel.core.backup;

import static java.util.Objects.requireNonNull;

import io.logreel.core.Time;
import io.logreel.core.backup.ArchivingState.Event;
import io.logreel.core.cluster.Watermarks;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.home.Claim;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.CompactionState;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * Writes one partition of one generation, and follows its offsets. It asks nothing of the cluster: whatever it notices, it
 * returns as an event. Its {@link PartitionArchiver}'s lock guards it.
 */
final class GenerationWriter {
    private static final Duration KEYS_CHECK_INTERVAL = Duration.ofSeconds(30);

    private final TopicPartition source;
    private final Claim claim;
    private final PartitionWriter writer;
    private final Time time;
    private final GapDetector gaps;
    private final CompactionTracker compaction;
    private @Nullable Divergence divergence;
    private long endOffset;
    private long lastRecordOffset;
    private long startOffset;
    private long changedAtNanos;
    private long keysCheckedAtNanos;

    /** The consumer delivers this offset next, or a higher one. */
    private long expectedOffset;

    /** The last archived record, until Kafka has delivered it again; else -1. */
    private long awaitedOffset = -1;

    /** The same if Kafka has delivered a later one instead, until a commit has found out why; else -1. */
    private long missingOffset = -1;

    GenerationWriter(TopicPartition source, Claim claim, PartitionWriter writer, ClusterView view, Time time)
            throws IOException {
        this.claim = claim;
        this.source = source;
        this.writer = writer;
        this.time = time;
        this.gaps = new GapDetector(source.topic());
        this.endOffset = writer.endOffset();
        this.lastRecordOffset = Math.max(writer.partition().snapshot().records().lastOffset(), claim.lastOffset());
        this.changedAtNanos = time.nanos();
        this.keysCheckedAtNanos = changedAtNanos;
        this.compaction = new CompactionTracker(claim, lastRecordOffset < 0, view.askedAtNanos(), time);
    }

    /** Catches up with what Kafka has deleted. The view must have the partition. */
    Event start(ClusterView view) throws IOException {
        Watermarks kafka = requireNonNull(view.watermarks().get(source));
        compaction.setTombstoneRetention(view.tombstoneRetention().get(topic().topicId()));
        if (compaction.hasMissedTombstones()) {
            return diverge(Divergence.MISSED_TOMBSTONES);
        }
        if (compaction.hasLostKeys(kafka.start())) {
            return diverge(Divergence.LOST_KEYS);
        }
        if (!writer.hasBegun()) {
            skipTo(kafka.start());
        } else if (kafka.start() > endOffset) {
            gaps.addGap(new OffsetRange(endOffset, kafka.start()));
            if (!compaction.acceptHole(endOffset)) {
                return diverge(Divergence.MISSED_TOMBSTONES);
            }
            skipTo(kafka.start());
        }
        compaction.noteEnd(kafka.stableEnd(), view.askedAtNanos(), endOffset);
        startOffset = kafka.start();
        expectedOffset = endOffset;
        return kafka.end() < endOffset ? Event.UNEXPECTED_OFFSET : Event.NONE;
    }

    /**
     * Takes one poll's records. After any event, those from {@link #resumeOffset} on must come again.
     *
     * @param redeliveries null if contents may differ from the archived ones
     */
    Event accept(List<ArchivedRecord> records, @Nullable RedeliveryCheck redeliveries, ArchiverCounters counters)
            throws IOException {
        int from = 0;
        for (; from < records.size() && records.get(from).offset() < endOffset; from++) {
            Event event = checkRedelivered(records.get(from), redeliveries);
            if (event != Event.NONE) {
                return event;
            }
        }
        if (from == records.size()) {
            return Event.NONE;
        }
        if (isAwaitedMissing(records.get(from).offset(), redeliveries != null)) {
            return Event.UNEXPECTED_OFFSET;
        }
        int to = from + 1;
        while (to < records.size()
                && records.get(to).offset() > records.get(to - 1).offset()) {
            to++;
        }
        Event event = append(records.subList(from, to), from == 0, counters);
        return event != Event.NONE || to == records.size()
                ? event
                : goBackTo(records.get(to).offset());
    }

    /** The consumer has reached this offset without another record. It has passed markers, unless Kafka had deleted them. */
    Event reach(long position) throws IOException {
        if (position > awaitedOffset && isAwaitedMissing(position, true)) {
            return Event.UNEXPECTED_OFFSET;
        }
        if (position > endOffset) {
            gaps.addJump(new OffsetRange(endOffset, position), time.nanos());
        }
        return passHoleTo(position);
    }

    /** Moves past offsets that are shown to hold no record, if they lie at the end. */
    Event passHole(OffsetRange hole) throws IOException {
        gaps.noteHole();
        if (hole.contains(awaitedOffset) && isAwaitedMissing(hole.to(), true)) {
            return Event.UNEXPECTED_OFFSET;
        }
        return hole.from() <= endOffset ? passHoleTo(hole.to()) : Event.NONE;
    }

    /** Takes in what the cluster has said, at any time. */
    Event observe(ClusterView view) {
        if (view.isRecreated(topic())) {
            return diverge(Divergence.RECREATED);
        }
        Watermarks kafka = view.watermarks().get(source);
        if (kafka == null) {
            return Event.NONE;
        }
        compaction.setTombstoneRetention(view.tombstoneRetention().get(topic().topicId()));
        startOffset = kafka.start();
        gaps.settle(view, kafka.start());
        if (kafka.end() < endOffset && view.isNewerThan(changedAtNanos)) {
            return Event.UNEXPECTED_OFFSET;
        }
        compaction.noteEnd(kafka.stableEnd(), view.askedAtNanos(), endOffset);
        return Event.NONE;
    }

    /** Maintenance works beside the writer, and a topic can become compacted at any time. It reads a file now and then. */
    Event checkKeys() throws IOException {
        if (!compaction.isCompacted() || !time.hasPassed(KEYS_CHECK_INTERVAL, keysCheckedAtNanos)) {
            return Event.NONE;
        }
        keysCheckedAtNanos = time.nanos();
        return compaction.hasLostKeys(startOffset) ? diverge(Divergence.LOST_KEYS) : Event.NONE;
    }

    /** A re-created topic outweighs the other reasons, since it alone forbids the last commit. */
    Event diverge(Divergence reason) {
        divergence = divergence == null || reason == Divergence.RECREATED ? reason : divergence;
        return Event.DIVERGED;
    }

    CommitCheck commitCheck() {
        return new CommitCheck(source, topic(), endOffset, missingOffset);
    }

    /** A commit has found that Kafka deleted the missing record. */
    void forgetMissing() {
        missingOffset = -1;
    }

    List<OffsetRange> takeGaps() {
        return gaps.takeGaps();
    }

    Optional<CompactionState> takeCompactionChange() {
        return compaction.takeChange(writer.committedEndOffset());
    }

    Optional<Divergence> divergence() {
        return Optional.ofNullable(divergence);
    }

    boolean hasAllRecordsRead() {
        return awaitedOffset < 0 && missingOffset < 0;
    }

    /**
     * Where to consume from. That is the last archived record if Kafka still has it. A consumer that seeks cannot tell whether
     * the partition has lost its end and grown another, and finding that record unchanged shows that it has not.
     */
    long resumeOffset() {
        if (expectedOffset > lastRecordOffset && lastRecordOffset >= startOffset) {
            expectedOffset = lastRecordOffset;
            awaitedOffset = lastRecordOffset;
        }
        return expectedOffset;
    }

    /** The lowest offset that Kafka has, and that the consumer has yet to show anything of. */
    long firstUnseenOffset() {
        return awaitedOffset >= startOffset ? awaitedOffset : endOffset;
    }

    long endOffset() {
        return endOffset;
    }

    boolean isIdleSince(long nanos) {
        return changedAtNanos - nanos < 0;
    }

    private Event checkRedelivered(ArchivedRecord record, @Nullable RedeliveryCheck redeliveries) throws IOException {
        // Only what is committed can be read back.
        if (record.offset() < expectedOffset || record.offset() >= writer.committedEndOffset()) {
            return goBackTo(record.offset());
        }
        if (isAwaitedMissing(record.offset(), redeliveries != null)) {
            return Event.UNEXPECTED_OFFSET;
        }
        expectedOffset = record.offset() + 1;
        return redeliveries == null || redeliveries.agreesWithArchive(claim, writer, record)
                ? Event.NONE
                : diverge(Divergence.REWOUND);
    }

    private Event goBackTo(long offset) {
        expectedOffset = offset;
        awaitedOffset = offset <= lastRecordOffset ? lastRecordOffset : awaitedOffset;
        return Event.UNEXPECTED_OFFSET;
    }

    /** Whether Kafka has got to this offset without the awaited record. The log cleaner may remove any, and so may a transform. */
    private boolean isAwaitedMissing(long offset, boolean exact) {
        long awaited = awaitedOffset;
        if (awaited < 0 || offset < awaited) {
            return false;
        }
        awaitedOffset = -1;
        if (offset == awaited || !exact || compaction.isCompacted()) {
            return false;
        }
        missingOffset = awaited;
        expectedOffset = offset;
        return true;
    }

    private Event append(List<ArchivedRecord> rising, boolean firstOfPoll, ArchiverCounters counters)
            throws IOException {
        long first = rising.get(0).offset();
        long end = endOffset;
        long bytes = 0;
        long firstHole = -1;
        for (ArchivedRecord record : rising) {
            firstHole = firstHole < 0 && record.offset() > end ? end : firstHole;
            bytes += record.size();
            end = record.offset() + 1;
        }
        if (firstHole >= 0 && !compaction.acceptHole(firstHole)) {
            // The next generation begins where Kafka's log does, so only this one can name what was deleted before.
            if (firstOfPoll && first > endOffset) {
                gaps.addJump(new OffsetRange(endOffset, first), time.nanos());
            }
            return diverge(Divergence.MISSED_TOMBSTONES);
        }
        if (!writer.offer(rising, Duration.ZERO)) {
            return Event.BUFFER_FULL;
        }
        changedAtNanos = time.nanos();
        if (firstOfPoll && first > endOffset) {
            gaps.addJump(new OffsetRange(endOffset, first), changedAtNanos);
        }
        if (end - (firstOfPoll ? first : endOffset) > rising.size()) {
            gaps.noteHole();
        }
        endOffset = end;
        expectedOffset = end;
        lastRecordOffset = end - 1;
        compaction.advance(end);
        counters.add(rising.size(), bytes);
        return Event.NONE;
    }

    private Event passHoleTo(long offset) throws IOException {
        if (offset > endOffset) {
            if (!compaction.acceptHole(endOffset)) {
                return diverge(Divergence.MISSED_TOMBSTONES);
            }
            skipTo(offset);
        }
        return Event.NONE;
    }

    private void skipTo(long offset) throws IOException {
        writer.skipTo(offset);
        endOffset = offset;
        changedAtNanos = time.nanos();
    }

    private TopicMetadata topic() {
        return writer.partition().topic().metadata();
    }
}
