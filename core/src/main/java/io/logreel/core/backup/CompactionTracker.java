package io.logreel.core.backup;

import io.logreel.core.Time;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.home.Claim;
import io.logreel.storage.model.CompactionState;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Works out a compacted partition's {@link CompactionState}. To a consumer the log cleaner's work looks like any other
 * hole, so this goes by how far behind Kafka the hole was read.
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

    private final Claim claim;
    private final ArchivedPartition archived;
    private final Time time;
    private @Nullable Duration tombstoneRetention;
    private CompactionState stored;
    private boolean missedTombstones;
    private Mark reached;
    private Mark toStore;
    private @Nullable Mark awaited;

    /** The first of the holes that were read late and are not accounted for on disk. */
    private long lateFrom = NO_HOLE;

    private long lastLateAtNanos;

    /** Kafka's end as of after the last late hole; {@code Long.MAX_VALUE} until it has told. */
    private long endAfterLate = Long.MAX_VALUE;

    private boolean firstRead;
    private boolean keptUp;
    private boolean warned;

    /** @param firstRead whether the archive has no record of the partition, and so no key that a tombstone could delete */
    CompactionTracker(Claim claim, boolean firstRead, long openedAtNanos, Time time) throws IOException {
        this.claim = claim;
        this.archived = claim.partition();
        this.time = time;
        this.stored = archived.compaction();
        this.missedTombstones = stored.missedTombstones();
        this.firstRead = firstRead;
        this.lastLateAtNanos = openedAtNanos;
        this.reached = new Mark(firstRead ? time.millis() : stored.caughtUpAt(), 0);
        this.toStore = reached;
    }

    /** @param retention null unless the topic is compacted */
    void setTombstoneRetention(@Nullable Duration retention) {
        tombstoneRetention = retention;
    }

    boolean isCompacted() {
        return tombstoneRetention != null;
    }

    boolean hasMissedTombstones() {
        return missedTombstones;
    }

    /**
     * Whether the archive no longer has offsets that Kafka does, and so may lack a key's last value or its tombstone. That
     * is stored as missed tombstones are, so that the generation which reads the topic again supersedes this one.
     */
    boolean hasLostKeys(long kafkasStart) throws IOException {
        boolean lost = isCompacted()
                && (claim.purgedBefore() > kafkasStart
                        || archived.gaps().stream()
                                .anyMatch(gap -> gap.cause() == Gap.Cause.DAMAGED
                                        && gap.offsets().to() > kafkasStart
                                        && gap.offsets().to() < Long.MAX_VALUE));
        missedTombstones |= lost;
        return lost;
    }

    void noteEnd(long stableEnd, long askedAtNanos, long readEnd) {
        if (askedAtNanos - lastLateAtNanos >= 0) {
            endAfterLate = Math.min(endAfterLate, stableEnd);
        }
        advance(readEnd);
        if (awaited == null || readEnd >= stableEnd) {
            awaited = new Mark(time.millis() - (time.nanos() - askedAtNanos) / 1_000_000, stableEnd);
            advance(readEnd);
        }
    }

    /** False if the hole that begins at this offset may have held a tombstone for a key that the archive has a value of. */
    boolean acceptHole(long from) {
        if (tombstoneRetention == null) {
            return true;
        }
        advance(from);
        long behindMs = time.millis() - reached.time();
        if (behindMs > Math.max(tombstoneRetention.toMillis(), keptUp || firstRead ? PROMPT_MS : 0)) {
            if (!firstRead) {
                missedTombstones = true;
                return false;
            }
            // Reading it again would take just as long.
            if (!warned) {
                warned = true;
                LOG.warn(
                        "Reading {} takes longer than its topic's delete.retention.ms, so keys that are deleted meanwhile may keep their values in the archive. Raise delete.retention.ms.",
                        archived);
            }
        }
        if (firstRead || behindMs > PROMPT_MS) {
            lateFrom = Math.min(lateFrom, from);
            lastLateAtNanos = time.nanos();
            endAfterLate = Long.MAX_VALUE;
        }
        return true;
    }

    /** What is to be stored, before the next commit; empty if the stored state will do. */
    Optional<CompactionState> takeChange(long durableEnd) {
        if (tombstoneRetention == null) {
            return Optional.empty();
        }
        OffsetRange readLate = stored.readLate();
        if (lateFrom != NO_HOLE || readLate.to() == Long.MAX_VALUE) {
            readLate = new OffsetRange(
                    durableEnd >= readLate.to() ? lateFrom : Math.min(readLate.from(), lateFrom), endAfterLate);
            lateFrom = NO_HOLE;
        }
        long caughtUpAt = durablyCaughtUpAt(durableEnd);
        boolean due = stored.caughtUpAt() < 0
                || Math.abs(caughtUpAt - stored.caughtUpAt()) > tombstoneRetention.toMillis() / STORE_FRACTION;
        CompactionState before = stored;
        stored = new CompactionState(due ? caughtUpAt : stored.caughtUpAt(), readLate, missedTombstones);
        return stored.equals(before) ? Optional.empty() : Optional.of(stored);
    }

    /** Under load the last mark that was read is never durable yet, so an earlier one is held until it is. */
    private long durablyCaughtUpAt(long durableEnd) {
        advance(durableEnd);
        if (durableEnd < toStore.end()) {
            return stored.caughtUpAt();
        }
        long caughtUpAt = durableEnd >= reached.end() ? reached.time() : toStore.time();
        toStore = reached;
        return caughtUpAt;
    }

    /** The partition has been read up to here. */
    void advance(long readEnd) {
        if (awaited != null && readEnd >= awaited.end()) {
            reached = awaited;
            awaited = null;
            if (time.millis() - reached.time() <= PROMPT_MS) {
                keptUp = true;
                firstRead = false;
            }
        }
    }
}
