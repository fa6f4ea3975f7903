package io.logreel.storage;

import io.logreel.storage.internal.maintenance.HistoryCompaction;
import io.logreel.storage.internal.maintenance.Purge;
import io.logreel.storage.internal.metadata.ArchiveFolder;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.model.CompactionState;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.Outcome;
import io.logreel.storage.model.Retention;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.TopicSettings;
import java.io.IOException;
import java.util.Map;
import java.util.function.LongConsumer;

/**
 * Retention removes history, never state. Segments that are past a limit are dropped, unless their topic is compacted and
 * Kafka still has their offsets. Those are compacted instead, as far as the checkpoints within the retention allow. For
 * one thread.
 */
final class RetentionRule {
    /**
     * What is to be done to one partition.
     *
     * @param dropBelow the segments that end at or below this are dropped
     * @param compacted the offsets of which only each key's last value is kept
     * @param held whether some that are past a limit are neither dropped nor compacted
     */
    record Plan(long dropBelow, OffsetRange compacted, long tombstonesFrom, boolean held) {
        /** The caller holds the maintenance lock, unless the mode only plans. */
        Outcome apply(SegmentChain chain, Mode mode, LongConsumer progress) throws IOException {
            Outcome dropped = Purge.run(chain, dropBelow, mode);
            return compacted.to() <= dropBelow
                    ? dropped
                    : dropped.plus(
                            HistoryCompaction.run(chain.from(dropBelow), compacted, tombstonesFrom, mode, progress));
        }
    }

    private static final OffsetRange NONE = new OffsetRange(0, 0);

    private final Retention retention;

    private final CheckpointNeeds withinTime;
    private final CheckpointNeeds newest;

    RetentionRule(ArchiveFolder archive, Retention retention) {
        this.retention = retention;

        this.withinTime = new CheckpointNeeds(archive, retention.beforeTime());
        this.newest = new CheckpointNeeds(archive, Long.MAX_VALUE);
    }

    /** Whether its topic is compacted, or has ever been seen to be. Otherwise whole segments are simply dropped. */
    static boolean mayHoldState(ArchivedPartition partition) throws IOException {
        return !partition.compaction().equals(CompactionState.UNKNOWN)
                || settingsOf(partition)
                        .effective(TopicSettings.POLICY)
                        .filter(TopicSettings::compacts)
                        .isPresent();
    }

    /** No segment that ends above the limit is touched. */
    Plan plan(ArchivedPartition partition, SegmentChain chain, long limit) throws IOException {
        long due = Purge.end(chain, retention, limit);
        if (due == 0 || !mayHoldState(partition)) {
            return new Plan(due, NONE, 0, false);
        }
        // A limit of size or offset says nothing of how far back checkpoints should last, so the newest has to.
        Plan byTime = plan(
                partition,
                chain,
                Purge.end(chain, new Retention(0, retention.beforeTime(), Long.MAX_VALUE), limit),
                withinTime);
        Plan other = plan(
                partition,
                chain,
                Purge.end(chain, new Retention(retention.beforeOffset(), Long.MIN_VALUE, retention.maxBytes()), limit),
                newest);
        Plan further = other.compacted().to() > byTime.compacted().to() ? other : byTime;
        long dropBelow = Math.max(byTime.dropBelow(), other.dropBelow());
        return new Plan(
                dropBelow,
                further.compacted(),
                further.tombstonesFrom(),
                Math.max(dropBelow, further.compacted().to()) < due);
    }

    private Plan plan(ArchivedPartition partition, SegmentChain chain, long due, CheckpointNeeds needs)
            throws IOException {
        CheckpointNeeds.Need need = due == 0 ? null : needs.of(partition);
        if (need == null || !holdsState(partition, need)) {
            return new Plan(due, NONE, 0, false);
        }
        return new Plan(
                chain.below(Math.min(due, need.start())).offsets().to(),
                new OffsetRange(
                        need.start(),
                        chain.below(Math.min(due, need.historyFrom())).offsets().to()),
                need.time() - settingsOf(partition).tombstoneRetention().toMillis(),
                false);
    }

    /** A policy that is changed to delete, as by mistake, counts only once no checkpoint has the earlier one. */
    private static boolean holdsState(ArchivedPartition partition, CheckpointNeeds.Need need) throws IOException {
        long seenSince = need.time() - (need.policy().isPresent() ? 0 : CheckpointCheck.SEEN_COMPACTED.toMillis());
        return settingsOf(partition)
                        .effective(TopicSettings.POLICY)
                        .map(TopicSettings::compacts)
                        .orElse(true)
                || need.policy().filter(TopicSettings::compacts).isPresent()
                || partition.compaction().caughtUpAt() >= seenSince;
    }

    /** As they are now: a writer's are from when it opened the partition. */
    private static TopicSettings settingsOf(ArchivedPartition partition) throws IOException {
        return partition
                .folder()
                .topic()
                .readMetadata()
                .map(TopicMetadata::settings)
                .orElse(new TopicSettings(-1, Map.of()));
    }
}
