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
import java.time.Duration;
import java.util.Map;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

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

    /** Without a limit of time, this long is allowed for noticing that Kafka has deleted keys by mistake. */
    private static final Duration GRACE = Duration.ofDays(7);

    private final ArchiveFolder archive;
    private final Retention retention;
    private @Nullable CheckpointNeeds withinTime;
    private @Nullable CheckpointNeeds newest;

    RetentionRule(ArchiveFolder archive, Retention retention) {
        this.archive = archive;
        this.retention = retention;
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
        CheckpointNeeds.Need first = withinTime().of(partition);
        if (!holdsState(partition, first)) {
            return new Plan(due, NONE, 0, false);
        }
        TopicSettings settings = settingsOf(partition);
        long byTime = Purge.end(chain, new Retention(0, retention.beforeTime(), Long.MAX_VALUE), limit);
        long end = compactableEnd(chain.below(byTime), first, settings);
        CheckpointNeeds.Need need = first;
        // A limit of size or offset says nothing of how far back checkpoints should last, so only the newest has to.
        long bySize =
                Purge.end(chain, new Retention(retention.beforeOffset(), Long.MIN_VALUE, retention.maxBytes()), limit);
        if (bySize > end) {
            newest = newest != null ? newest : CheckpointNeeds.ofNewest(archive);
            need = newest.of(partition);
            end = Math.max(end, compactableEnd(chain.below(bySize), need, settings));
        }
        long dropBelow = chain.below(Math.min(due, first.start())).offsets().to();
        return new Plan(
                dropBelow,
                new OffsetRange(first.start(), end),
                need.time() - settings.tombstoneRetention().toMillis(),
                Math.max(dropBelow, end) < due);
    }

    long dropLimit(ArchivedPartition partition) throws IOException {
        if (!mayHoldState(partition)) {
            return Long.MAX_VALUE;
        }
        CheckpointNeeds.Need first = withinTime().of(partition);
        return holdsState(partition, first) ? first.start() : Long.MAX_VALUE;
    }

    private CheckpointNeeds withinTime() throws IOException {
        if (withinTime == null) {
            withinTime = retention.beforeTime() > 0
                    ? new CheckpointNeeds(archive, retention.beforeTime())
                    : CheckpointNeeds.ofLast(GRACE, archive);
        }
        return withinTime;
    }

    /** Readers may rely on {@code min.compaction.lag.ms}. */
    private static long compactableEnd(SegmentChain due, CheckpointNeeds.Need need, TopicSettings settings) {
        long lag = settings.compactionLag().toMillis();
        long tooNew = due.intactSegments().stream()
                .filter(segment -> lag > 0 && segment.header().records().maxTimestamp() >= need.time() - lag)
                .mapToLong(segment -> segment.header().baseOffset())
                .findFirst()
                .orElse(Long.MAX_VALUE);
        return due.below(Math.min(need.historyFrom(), tooNew)).offsets().to();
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
