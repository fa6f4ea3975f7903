package io.logreel.wire.restore;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.logreel.core.replay.RecordDifference;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.wire.net.BatchFetcher;
import io.logreel.wire.net.LeaderLog;
import java.io.IOException;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Predicate;
import java.util.stream.StreamSupport;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.common.record.internal.MemoryRecords;
import org.apache.kafka.common.record.internal.Record;
import org.apache.kafka.common.record.internal.RecordBatch;
import org.jspecify.annotations.Nullable;

/**
 * What is known of one partition of a target: below {@code offset}, its log has just the first {@code count} of the plan's
 * records, in order. Acknowledgements in a row move that on, and so does reading the log. It holds for one leader epoch,
 * since the next leader may have another log.
 */
final class PartitionProgress {
    private static final long NONE = Long.MAX_VALUE;

    private final TopicPartition partition;
    private final boolean append;
    private Producer producer;
    private int leaderEpoch = -1;
    private long offset;
    private long count;

    /** Where the first of the records is. */
    private long firstOffset = NONE;

    /** The offsets since the last of the records that the cleaner has emptied. */
    private long holes;

    /** Where the leader's log ended after the last request. All of that must be read before more is sent. */
    private long end = NONE;

    /** The count at which a broker refused the sequence. */
    private long refusedAt = NONE;

    private boolean ownBatches;

    /** Whether the cleaner has taken any record of those that were read. */
    private boolean cleaned;

    private @Nullable LeaderLog log;
    private @Nullable RecordSearch search;
    private @Nullable ArchivedRecord last;
    private @Nullable Obstacle obstacle;

    /** @param append whether it may have other records too */
    PartitionProgress(TopicPartition partition, Producer producer, boolean append) {
        this.partition = partition;
        this.producer = producer;
        this.append = append;
    }

    TopicPartition partition() {
        return partition;
    }

    boolean allowsOthers() {
        return append;
    }

    Producer producer() {
        return producer;
    }

    long offset() {
        return offset;
    }

    long count() {
        return count;
    }

    long firstOffset() {
        return firstOffset;
    }

    boolean hasOwnBatches() {
        return ownBatches;
    }

    Optional<Obstacle> obstacle() {
        return Optional.ofNullable(obstacle).map(found -> append ? found.sparingTopic() : found);
    }

    /** Whether every record that was written so far is counted, so that more can be sent. */
    boolean isSettled() {
        return offset >= end;
    }

    /** Whether all is counted that can be read yet. */
    boolean isRead() {
        return isSettled() || obstacle != null || (log != null && offset >= log.stableEnd());
    }

    String whyUnsettled() {
        if (log != null && log.hasOpenTransaction()) {
            return partition + " has an open transaction, which hides what comes after it.";
        }
        return partition
                + (isRead() ? " has records that its replicas have not copied yet." : " has no leader that answers.");
    }

    /** For a partition that has just been created. */
    void assumeEmpty() {
        leaderEpoch = 0;
        end = 0;
    }

    /** Anything may have been added to the log. */
    void doubt() {
        end = NONE;
        log = null;
    }

    /** Of a batch that is at {@link #offset}. */
    void acknowledge(int records) {
        firstOffset = Math.min(firstOffset, offset);
        offset += records;
        count += records;
        holes = 0;
    }

    /** The broker would not take the sequence that follows {@link #count}. */
    void refused() {
        refusedAt = count;
    }

    /** Returns true if what was known no longer holds, so that it needs {@link #search}, and perhaps {@link #expectLast}. */
    boolean see(LeaderLog seen) {
        log = seen;
        checkStart();
        boolean afresh = seen.leaderEpoch() != leaderEpoch;
        if (afresh) {
            leaderEpoch = seen.leaderEpoch();
            end = NONE;
            refusedAt = NONE;
            firstOffset = NONE;
            holes = 0;
            last = null;
            search = null;
            count = 0;
            offset = append ? seen.start() : 0;
        }
        end = end == NONE ? seen.end() : end;
        if (append) {
            offset = Math.max(offset, seen.start());
        } else if (seen.hasOpenTransaction()) {
            stop(Obstacle.otherRecords(partition));
        } else if (seen.start() > offset && !(afresh && seen.start() < seen.stableEnd())) {
            stop(Obstacle.emptied(partition, seen.start()));
        }
        return afresh;
    }

    /** Where nothing else is written an offset is a count, and the last record shows whether this is such a partition. */
    void expectLast(long stableEnd, @Nullable ArchivedRecord record) {
        if (record == null) {
            stop(Obstacle.otherRecords(partition));
        }
        last = record;
        offset = stableEnd - 1;
    }

    /** The plan's records are known by their producer, or else by their contents. */
    void search(RecordSearch records) {
        search = records;
    }

    /** Where to fetch from; empty if there is nothing to read yet. */
    OptionalLong unread() {
        return isRead() || log == null ? OptionalLong.empty() : OptionalLong.of(offset);
    }

    void read(BatchFetcher.Fetched fetched) throws IOException {
        Predicate<RecordBatch> committed = fetched.committed();
        try (RecordSearch closing = search) {
            for (RecordBatch batch : fetched.records().batches()) {
                if (obstacle != null || batch.nextOffset() <= offset) {
                    continue;
                }
                if (last != null && !showsAllBefore(batch, last)) {
                    last = null;
                    offset = 0;
                    firstOffset = 0;
                    break;
                }
                read(batch, committed.test(batch));
                offset = batch.nextOffset();
            }
        }
        checkStart();
    }

    /** Of the log's first batches. */
    void checkWhole(MemoryRecords first) {
        long next = 0;
        for (Record record : first.records()) {
            if (record.offset() != next) {
                stop(Obstacle.compacted(partition, next));
                return;
            }
            next++;
        }
    }

    /** After reading. */
    void chooseProducer() {
        if (!isSettled()) {
            return;
        }
        search = null;
        // The broker remembers records that the log no longer has. Only a new epoch lets the sequence begin again.
        if (refusedAt == count) {
            producer = producer.startingAt(count).withNextEpoch();
        } else if (producer.firstOrdinal() > count) {
            producer = producer.startingAt(count);
        }
        refusedAt = NONE;
    }

    /** Not if other options may have left out other records, or if no timestamp tells the record from one that is like it. */
    private boolean showsAllBefore(RecordBatch batch, ArchivedRecord wanted) {
        Producer writer = Producer.of(batch);
        return writer.hasPlanOf(producer)
                || (!writer.isOfRestore() && wanted.timestamp() != ArchivedRecord.NO_TIMESTAMP);
    }

    private void read(RecordBatch batch, boolean committed) throws IOException {
        Producer writer = Producer.of(batch);
        ownBatches |= writer.hasPlanOf(producer);
        holes += Math.max(0, batch.baseOffset() - offset);
        cleaned |= holes > 0 || requireNonNullElse(batch.countOrNull(), 0) < batch.nextOffset() - batch.baseOffset();
        if (writer.hasPlanOf(producer) && batch.timestampType() == TimestampType.LOG_APPEND_TIME) {
            stop(Obstacle.appendTime(partition, batch.baseOffset()));
        } else if (last != null) {
            readLast(batch, writer, last);
        } else if (writer.hasPlanOf(producer)) {
            readOwn(batch, writer);
        } else if (!append) {
            readCopy(batch, committed);
        } else if (search != null && committed) {
            readOther(batch, writer, search);
        }
    }

    private void readLast(RecordBatch batch, Producer writer, ArchivedRecord wanted) {
        Optional<Boolean> same = StreamSupport.stream(batch.spliterator(), false)
                .filter(record -> record.offset() == offset)
                .map(record -> isCopy(wanted, record))
                .findAny();
        boolean own = writer.hasPlanOf(producer);
        long surplus = own ? batch.baseOffset() - writer.ordinalOf(batch.baseSequence(), offset) : 0;
        if (surplus < 0) {
            stop(Obstacle.outOfPlace(partition, batch.baseOffset(), surplus));
        }
        // The cleaner may have taken the record, and left its batch.
        if (surplus != 0 || !same.orElse(own)) {
            stop(Obstacle.otherRecords(partition));
            return;
        }
        last = null;
        search = null;
        firstOffset = 0;
        count = batch.nextOffset();
        holes = 0;
        producer = own ? writer : producer.startingAt(count);
    }

    /** Another producer's batch, where every record has to be the plan's. */
    private void readCopy(RecordBatch batch, boolean committed) throws IOException {
        if (search == null
                || !committed
                || search.at(batch.baseOffset()) == null
                || !hasPlannedRecords(batch, batch.baseOffset(), search)) {
            stop(Obstacle.otherRecords(partition));
            return;
        }
        count = batch.nextOffset();
        holes = 0;
        producer = producer.startingAt(count);
    }

    private void readOwn(RecordBatch batch, Producer writer) throws IOException {
        long first = writer.ordinalOf(batch.baseSequence(), count);
        if (search != null && first >= count && search.at(count) == null) {
            // An earlier restore went further than this one is to go.
            return;
        }
        long start = requireNonNull(log).start();
        if (first > count + holes && firstOffset == NONE && start > 0) {
            stop(Obstacle.deleted(partition, first + Math.max(0, start - batch.baseOffset()), start));
        } else if (first < count || first > count + holes) {
            stop(Obstacle.outOfPlace(partition, batch.baseOffset(), count - first));
        } else if (search != null && !hasPlannedRecords(batch, first, search)) {
            stop(Obstacle.otherPlan(partition, batch.baseOffset()));
        } else {
            long next = first + batch.nextOffset() - batch.baseOffset();
            count = search == null ? next : search.limit(next);
            firstOffset = Math.min(firstOffset, batch.baseOffset());
            holes = 0;
            producer = writer;
        }
    }

    private static boolean hasPlannedRecords(RecordBatch batch, long first, RecordSearch planned) throws IOException {
        for (Record record : batch) {
            ArchivedRecord wanted = planned.at(first + record.offset() - batch.baseOffset());
            if (wanted != null && !isCopy(wanted, record)) {
                return false;
            }
        }
        return true;
    }

    /** Without its timestamp, a record cannot be told from one that is merely like it. */
    private void readOther(RecordBatch batch, Producer writer, RecordSearch planned) throws IOException {
        for (Record record : batch) {
            ArchivedRecord wanted = planned.at(count);
            if (wanted == null || record.offset() < offset) {
                continue;
            }
            if (!isCopy(wanted, record)) {
                // The cleaner may have taken the one that is looked for, and this may be a later one of the plan.
                if (cleaned && writer.hasOriginOf(producer) && record.timestamp() >= wanted.timestamp()) {
                    stop(Obstacle.otherPlan(partition, record.offset()));
                }
            } else if (wanted.timestamp() != ArchivedRecord.NO_TIMESTAMP) {
                firstOffset = Math.min(firstOffset, record.offset());
                producer = producer.startingAt(++count);
                holes = 0;
            } else if (writer.isOfRestore()) {
                stop(Obstacle.otherPlan(partition, record.offset()));
            }
        }
    }

    private static boolean isCopy(ArchivedRecord wanted, Record found) {
        return RecordDifference.between(wanted, RecordSearch.toArchived(found)).isEmpty();
    }

    private void checkStart() {
        if (log != null && log.start() > firstOffset) {
            stop(Obstacle.deleted(
                    partition, append ? Math.min(count, log.start() - firstOffset) : log.start(), log.start()));
        }
    }

    private void stop(Obstacle cause) {
        obstacle = obstacle == null ? cause : obstacle;
    }
}
