package io.logreel.core.rollback;

import io.logreel.core.cluster.Watermarks;
import io.logreel.storage.model.OffsetRange;
import java.util.Optional;

/**
 * Decides what each key of one partition should hold, and whether the archive can be relied on for that. A key's value at
 * the time is its last record, by offset, among those that are dated before the time.
 */
final class KeyRules {
    /**
     * Shows how far records cannot have been compacted away. Compaction leaves no two records of a key below where it has
     * got to.
     *
     * @param kafka the log cleaner has removed nothing for the sake of a record at or after this offset
     * @param archive nor has {@code compact --latest-per-key}
     */
    record Uncompacted(long kafka, long archive) {
        static final Uncompacted NOT_SHOWN = new Uncompacted(KeyHistory.NEVER, KeyHistory.NEVER);

        Uncompacted with(KeyHistory key) {
            return new Uncompacted(Math.min(kafka, key.repeatedInKafkaAt), Math.min(archive, key.repeatedInArchiveAt));
        }
    }

    private final Rollback.Setting setting;
    private final ArchivedHistory history;
    private final Boundary boundary;
    private final long firstHoleInKafka;
    private final long start;
    private final long startBefore;
    private final long startAfter;
    private final long endAfter;
    private final long lastHole;
    private final long lostBelow;
    private final long replacedLateBelow;

    KeyRules(
            Rollback.Setting setting,
            int partition,
            ArchivedHistory history,
            Boundary boundary,
            long firstHoleInKafka) {
        Watermarks kafka = setting.state().partitions().get(partition);
        Optional<OffsetRange> after = setting.lineage().offsetsAfter(partition);
        this.setting = setting;
        this.history = history;
        this.boundary = boundary;
        this.firstHoleInKafka = firstHoleInKafka;
        this.start = kafka.start();
        this.startBefore = setting.lineage()
                .offsetsBefore(partition)
                .map(OffsetRange::from)
                .orElse(0L);
        this.startAfter = after.map(OffsetRange::from).orElse(start);
        this.endAfter = after.map(OffsetRange::to).orElse(Long.MAX_VALUE);
        long cut = Math.min(boundary.cut(), Math.max(boundary.lastOld() + 1, endAfter));
        this.lastHole = Math.min(boundary.lastHoleBeforeCut(), cut - 1);
        // What Kafka had deleted by the time was no key's value, and what has expired since stays away.
        long needed = setting.limits().expires() ? start : startBefore;
        this.lostBelow = history.lost().stream()
                .filter(lost -> lost.from() < cut && lost.to() > needed)
                .mapToLong(OffsetRange::to)
                .max()
                .orElse(-1);
        this.replacedLateBelow = history.readLate().stream()
                .filter(late -> late.from() <= lastHole)
                .mapToLong(OffsetRange::to)
                .max()
                .orElse(0);
    }

    /** Whether {@link #doubt} has any use for {@link Uncompacted}, which takes another pass to find. */
    boolean mayBeCompacted() {
        return lastHole >= 0 && (history.removed() || replacedLateBelow > boundary.firstNew());
    }

    /** Whether retention has left only values that are newer than the time. */
    boolean isCompactedPastTime() {
        return history.compacted().newestTimestamp() >= setting.time();
    }

    /** Whether a key can have gone from Kafka since the time, without ever having been archived. */
    boolean mayLackWholeKeys() {
        boolean withItsRecords = !setting.limits().expires()
                && history.lost().stream()
                        .anyMatch(lost -> lost.overlaps(new OffsetRange(startBefore, Math.min(start, lostBelow))));
        // Only in a first read: later on, an archiver that is so late begins another generation.
        boolean withItsTombstone =
                setting.now() - setting.time() > setting.limits().tombstoneRetentionMs()
                        && history.readLate().stream()
                                .limit(1)
                                .anyMatch(late -> late.from() <= lastHole && boundary.firstHoleAfterOld() < late.to());
        return withItsRecords || withItsTombstone;
    }

    /** Going by what the archive has. */
    Verdict verdict(KeyHistory key) {
        if (key.diverged) {
            return Verdict.DIVERGED;
        }
        if (key.ahead != null && !isOwnWrite(key, key.ahead)) {
            return Verdict.NOT_ARCHIVED;
        }
        long wanted = wanted(key);
        if (isUntouched(key) || wanted == key.liveContent()) {
            return Verdict.SAME;
        }
        return wanted == Sighting.NO_VALUE ? Verdict.DELETE : Verdict.PUT_BACK;
    }

    Optional<Doubt> doubt(KeyHistory key, Uncompacted uncompacted) {
        if (isUntouched(key) || staysAbsent(key)) {
            return Optional.empty();
        }
        if (setting.lineage().replaced().isPresent()) {
            return Optional.of(Doubt.REPLACED);
        }
        if (isCompactedPastTime()
                && key.oldOffset() < history.compacted().offsets().to()) {
            return Optional.of(Doubt.COMPACTED);
        }
        if (key.oldOffset() < lostBelow && lostBelow > 0) {
            return Optional.of(Doubt.LOST);
        }
        if (isErased(key)) {
            return Optional.empty();
        }
        if (mayHaveBeenCleaned(key, uncompacted)) {
            return Optional.of(Doubt.READ_LATE);
        }
        if (mayHaveBeenRemoved(key, uncompacted)) {
            return Optional.of(Doubt.COMPACTED);
        }
        if (hasMissedChange(key)) {
            return Optional.of(Doubt.MISSED);
        }
        return wanted(key) != Sighting.NO_VALUE && key.oldOffset() < startAfter
                ? Optional.of(Doubt.DELETED)
                : Optional.empty();
    }

    /** Whether it had a value that Kafka's retention has deleted, or would have by now. */
    boolean isExpired(KeyHistory key) {
        return key.old != null
                && key.old.content() != Sighting.NO_VALUE
                && key.old.offset() < start
                // Once the cleaner has removed a record, its segment can expire before the record would have.
                && (key.old.is(Sighting.AGED)
                        || (key.changedAt == KeyHistory.NEVER
                                && setting.limits().limitsSize()));
    }

    /** Whether Kafka has it, and the archive has had all of its records removed. */
    boolean isErased(KeyHistory key) {
        return key.archived == null && (history.removed() || history.removedLater());
    }

    /** Whether its last record is dated before the time, though it came after a record or a checkpoint that is not. */
    boolean isBackdated(KeyHistory key) {
        return key.live != null && isUntouched(key) && key.live.offset() >= Math.min(boundary.firstNew(), endAfter);
    }

    /** Such a key is right whatever the archive has of it. */
    private static boolean isUntouched(KeyHistory key) {
        return key.live != null && key.live.is(Sighting.OLD);
    }

    private boolean staysAbsent(KeyHistory key) {
        return key.changedAt == KeyHistory.NEVER && key.live == null && wanted(key) == Sighting.NO_VALUE;
    }

    /** Where Kafka has not compacted, it would still have a record that the archive lacks. */
    private boolean mayHaveBeenCleaned(KeyHistory key, Uncompacted uncompacted) {
        return key.oldOffset() < lastHole
                && key.changedAt < replacedLateBelow
                && (key.oldIsStale || key.changedAt < uncompacted.kafka());
    }

    /** Maintenance removes a key's oldest records first, so an old value that is there is the right one. */
    private boolean mayHaveBeenRemoved(KeyHistory key, Uncompacted uncompacted) {
        return history.removed()
                && key.old == null
                && lastHole >= 0
                && key.changedAt < uncompacted.archive()
                && (key.oldIsStale || key.changedAt > firstHoleInKafka);
    }

    private long wanted(KeyHistory key) {
        return key.oldOffset() < startBefore || isExpired(key) ? Sighting.NO_VALUE : key.oldContent();
    }

    /** A rollback adds no header, so its records are known by being just what it would write. */
    private boolean isOwnWrite(KeyHistory key, Sighting first) {
        boolean hadCause = key.changedAt != KeyHistory.NEVER
                || isErased(key)
                || (key.old != null
                        && (key.old.offset() < start || history.later().isPresent()));
        return hadCause
                && !key.aheadVaries
                && !first.is(Sighting.OLD)
                && (first.content() == wanted(key) || first.content() == key.oldContent());
    }

    private boolean hasMissedChange(KeyHistory key) {
        if (key.oldIsStale && (key.old != null || !history.removed())) {
            return true;
        }
        // It may have been erased from the later generation alone.
        if (history.later().isPresent() && history.removedLater() && !history.removed() && !key.inLater) {
            return true;
        }
        if (key.live != null && key.ahead == null) {
            return key.archived == null || key.archived.offset() < key.live.offset();
        }
        // Its tombstone has been cleaned. That is after the time if the archive went on in another generation.
        return key.changedAt == KeyHistory.NEVER
                && key.oldOffset() >= start
                && history.later().isEmpty();
    }
}
