package io.logreel.storage;

import io.logreel.storage.internal.maintenance.Compaction;
import io.logreel.storage.internal.maintenance.LatestPerKey;
import io.logreel.storage.internal.maintenance.Purge;
import io.logreel.storage.internal.maintenance.RecordRemoval;
import io.logreel.storage.internal.maintenance.Truncation;
import io.logreel.storage.internal.partition.OrphanFiles;
import io.logreel.storage.internal.partition.PartitionState;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.keys.LastOfEachKey;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.Outcome;
import io.logreel.storage.model.Retention;
import io.logreel.storage.model.WriterOptions;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.function.LongConsumer;
import java.util.function.Predicate;

/**
 * Removes records from partitions, and tidies them. It works on sealed segments beside a running writer, and on the
 * active one when no writer holds it. After a power cut each segment is as it was or as it should become; running the
 * same work again finishes it.
 */
public final class Maintenance {
    private interface Work {
        Outcome on(SegmentChain chain) throws IOException;
    }

    private final Mode mode;
    private final LongConsumer progress;

    /** @param progress is told each amount of stored bytes that has been gone through */
    public Maintenance(Mode mode, LongConsumer progress) {
        this.mode = mode;
        this.progress = progress;
    }

    /**
     * Drops whole segments from the start, and never the active one. Of a compacted topic it keeps each key's last value,
     * and what the checkpoints within the retention need: see {@link ArchivedPartition#compactedHistory}.
     */
    public Outcome purge(ArchivedPartition partition, Retention retention) throws IOException {
        return purge(partition, retention, Long.MAX_VALUE);
    }

    /** Likewise, but keeps every segment that ends above the limit. */
    public Outcome purge(ArchivedPartition partition, Retention retention, long limit) throws IOException {
        return purge(partition, new RetentionRule(partition.folder().topic().archive(), retention), limit);
    }

    /** For many partitions of one archive, which share the reading of its checkpoints. */
    public interface Purger {
        Outcome purge(ArchivedPartition partition, long limit) throws IOException;
    }

    /** For one thread, and one pass through the partitions. */
    public Purger purger(Archive archive, Retention retention) {
        RetentionRule rule = new RetentionRule(archive.folder(), retention);
        return (partition, limit) -> purge(partition, rule, limit);
    }

    /** For one thread, and one pass through the partitions. */
    public interface DropLimits {
        /**
         * A purge drops no segment that ends above this, and compacts it instead. {@code Long.MAX_VALUE} unless the topic is
         * compacted.
         */
        long of(ArchivedPartition partition) throws IOException;
    }

    /** For a purge that cannot read records, or need not. */
    public static DropLimits dropLimits(Archive archive, Retention retention) {
        return new RetentionRule(archive.folder(), retention)::dropLimit;
    }

    /** Like a purge, but drops a compacted topic's segments too, and so the last values of the keys that are only in those. */
    public Outcome purgeWithKeys(ArchivedPartition partition, Retention retention, long limit) throws IOException {
        return run(partition, chain -> Purge.run(chain, Purge.end(chain, retention, limit), mode));
    }

    /** Drops every record at or after the offset, which is then where archiving resumes. */
    public Outcome truncate(ArchivedPartition partition, long offset) throws IOException {
        return run(partition, chain -> Truncation.run(chain.folder(), offset, mode));
    }

    /** Rewrites segments that are small, have small changesets, or have another codec. Keeps every record. */
    public Outcome compact(ArchivedPartition partition, WriterOptions options) throws IOException {
        return mode == Mode.PLAN ? Outcome.NOTHING : run(partition, chain -> Compaction.run(chain, options, progress));
    }

    /** Keeps each key's last record, even if that is a tombstone, and every record without a key. */
    public Outcome keepLatestPerKey(ArchivedPartition partition) throws IOException {
        return remove(partition, chain -> LatestPerKey.run(chain, LastOfEachKey.SLOTS, mode, progress));
    }

    /** Removes the records whose keys pass the test, and the logs that repairs have quarantined. */
    public Outcome erase(ArchivedPartition partition, Predicate<ByteBuffer> keys) throws IOException {
        return remove(partition, chain -> RecordRemoval.erase(chain.folder(), keys, mode, progress));
    }

    private Outcome purge(ArchivedPartition partition, RetentionRule rule, long limit) throws IOException {
        return run(partition, chain -> rule.plan(partition, chain, limit).apply(chain, mode, progress));
    }

    /** Notes first that records may be missing, or a sink that is given one again would take the topic for rewound. */
    private Outcome remove(ArchivedPartition partition, Work work) throws IOException {
        return run(partition, chain -> {
            if (mode == Mode.EXECUTE && !chain.intactSegments().isEmpty()) {
                long end = SegmentChain.endOffsetOf(chain.folder());
                PartitionState.change(
                        chain.folder(), state -> state.withUnchangedFrom(Math.max(end, state.unchangedFrom())));
            }
            return work.on(chain);
        });
    }

    private Outcome run(ArchivedPartition partition, Work work) throws IOException {
        PartitionFolder folder = partition.folder();
        if (mode == Mode.PLAN) {
            return work.on(SegmentChain.load(folder));
        }
        try (Closeable lock = folder.lockForMaintenance()) {
            SegmentChain chain = SegmentChain.load(folder);
            OrphanFiles.clearSealed(chain);
            return work.on(chain);
        }
    }
}
