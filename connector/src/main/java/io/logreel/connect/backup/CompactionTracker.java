package io.logreel.connect.backup;

import io.logreel.connect.cluster.Watermarks;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.model.CompactionState;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a compacted partition's {@link CompactionState}. To a consumer the log cleaner's work looks like any other hole,
 * so this goes by how far behind Kafka the hole was read. Safe for several threads.
 */
final class CompactionTracker {
    private static final Logger LOG = LoggerFactory.getLogger(CompactionTracker.class);

    /** A hole that is read this soon is taken for a transaction's. An archiver that keeps up is seen to within five seconds. */
    private static final long PROMPT_MS = 10_000;

    /** The stored time may fall behind by this share of {@code delete.retention.ms}, which saves most writes. */
    private static final int STORE_FRACTION = 20;

    private static final long NO_HOLE = Long.MAX_VALUE;

    /** Kafka's partition ended here at this time. */
    private record Mark(long time, long end) {}

    /** The first offset and the time of the last hole, of those that were read late and are not accounted for on disk. */
    private record LateHoles(long from, long lastSeenAtNanos) {}

    private final ArchivedPartition archived;

    /** Held while writing, so that the archiving thread never waits for the disk in {@link #acceptHole}. */
    private final Object storing = new Object();

    private volatile CompactionState stored;
    private boolean closed;

    private Mark reached;
    private Mark toStore;
    private @Nullable Mark awaited;
    private LateHoles late = new LateHoles(NO_HOLE, System.nanoTime());
    private boolean firstRead;
    private boolean keptUp;
    private boolean warned;

    /** @param firstRead whether the archive has nothing of the partition yet */
    CompactionTracker(ArchivedPartition archived, boolean firstRead) throws IOException {
        this.archived = archived;
        this.stored = archived.compaction();
        this.firstRead = firstRead;
        this.reached = new Mark(firstRead ? System.currentTimeMillis() : stored.caughtUpAt(), 0);
        this.toStore = reached;
    }

    boolean hasMissedTombstones() {
        return stored.missedTombstones();
    }

    synchronized void noteEnd(long stableEnd, long askedAtNanos, long readEnd) {
        advance(readEnd);
        if (awaited == null || readEnd >= stableEnd) {
            awaited = new Mark(System.currentTimeMillis() - (System.nanoTime() - askedAtNanos) / 1_000_000, stableEnd);
            advance(readEnd);
        }
    }

    /** False if the hole that begins at this offset may have held a tombstone for a key that the archive has a value of. */
    synchronized boolean acceptHole(long from, Duration tombstoneRetention) {
        advance(from);
        long behindMs = System.currentTimeMillis() - reached.time();
        if (behindMs > Math.max(tombstoneRetention.toMillis(), keptUp || firstRead ? PROMPT_MS : 0)) {
            if (!firstRead) {
                return false;
            }
            // Reading it afresh would take just as long.
            if (!warned) {
                warned = true;
                LOG.warn(
                        "Reading {} takes longer than its topic's delete.retention.ms, so keys that are deleted meanwhile may keep their values in the archive. Raise delete.retention.ms.",
                        archived);
            }
        }
        if (firstRead || behindMs > PROMPT_MS) {
            late = new LateHoles(Math.min(late.from(), from), System.nanoTime());
        }
        return true;
    }

    void recordMissedTombstones() throws IOException {
        synchronized (storing) {
            write(new CompactionState(stored.caughtUpAt(), stored.readLate(), true));
        }
    }

    /**
     * Brings the stored state up to date. That must happen before each commit.
     *
     * @param kafka null if the cluster has not told
     */
    void store(@Nullable Watermarks kafka, long askedAtNanos, long durableEnd, Duration tombstoneRetention)
            throws IOException {
        synchronized (storing) {
            LateHoles holes = lateHoles();
            boolean told = kafka != null && askedAtNanos - holes.lastSeenAtNanos() >= 0;
            OffsetRange readLate = stored.readLate();
            if (holes.from() != NO_HOLE || readLate.to() == Long.MAX_VALUE) {
                readLate = new OffsetRange(
                        durableEnd >= readLate.to() ? holes.from() : Math.min(readLate.from(), holes.from()),
                        kafka != null && told ? kafka.stableEnd() : Long.MAX_VALUE);
            }
            long caughtUpAt = durablyCaughtUpAt(durableEnd);
            boolean due = stored.caughtUpAt() < 0
                    || Math.abs(caughtUpAt - stored.caughtUpAt()) > tombstoneRetention.toMillis() / STORE_FRACTION;
            write(new CompactionState(due ? caughtUpAt : stored.caughtUpAt(), readLate, stored.missedTombstones()));
            if (told) {
                forget(holes);
            }
        }
    }

    /** Nothing is written after this, since the partition may have another writer then. */
    void close() {
        synchronized (storing) {
            closed = true;
        }
    }

    private void write(CompactionState state) throws IOException {
        if (!closed && !state.equals(stored)) {
            archived.recordCompaction(state);
            stored = state;
        }
    }

    private synchronized LateHoles lateHoles() {
        return late;
    }

    private synchronized void forget(LateHoles accountedFor) {
        if (late.equals(accountedFor)) {
            late = new LateHoles(NO_HOLE, late.lastSeenAtNanos());
        }
    }

    /** Under load the last mark that was read is never durable yet, so an earlier one is held until it is. */
    private synchronized long durablyCaughtUpAt(long durableEnd) {
        advance(durableEnd);
        if (durableEnd < toStore.end()) {
            return stored.caughtUpAt();
        }
        long time = durableEnd >= reached.end() ? reached.time() : toStore.time();
        toStore = reached;
        return time;
    }

    private void advance(long readEnd) {
        if (awaited != null && readEnd >= awaited.end()) {
            reached = awaited;
            awaited = null;
            if (System.currentTimeMillis() - reached.time() <= PROMPT_MS) {
                keptUp = true;
                firstRead = false;
            }
        }
    }
}
