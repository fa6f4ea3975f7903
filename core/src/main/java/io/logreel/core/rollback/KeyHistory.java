package io.logreel.core.rollback;

import org.jspecify.annotations.Nullable;

/** What the archive and then Kafka show of one key in one partition. */
final class KeyHistory {
    static final long NEVER = Long.MAX_VALUE;

    /** Its last archived record that is dated before the time. */
    @Nullable
    Sighting old;

    /** The offset of the first archived record after that one. */
    long changedAt = NEVER;

    /** Its last record in the archive. */
    @Nullable
    Sighting archived;

    /** Its last record in Kafka. */
    @Nullable
    Sighting live;

    /** Its first record in Kafka beyond the archive's end. */
    @Nullable
    Sighting ahead;

    /** Whether the records beyond the archive's end differ from each other. */
    boolean aheadVaries;

    /** Whether there is a record from before the time that {@link #old} should have been. */
    boolean oldIsStale;

    /** Whether the generation that was read again has a record of it. */
    boolean inLater;

    /** Whether Kafka has another record at the offset of the last archived one. */
    boolean diverged;

    /** The first offset at which Kafka has a record of it, and still an earlier one too. */
    long repeatedInKafkaAt = NEVER;

    /** Likewise in the archive, where {@code compact --latest-per-key} would not have left the earlier one. */
    long repeatedInArchiveAt = NEVER;

    void see(Sighting record, ArchivedHistory history) {
        if (record.is(Sighting.PAST)) {
            seePast(record, history);
        } else if (record.is(Sighting.OLD) && (old == null || old.offset() < record.offset())) {
            oldIsStale = true;
        }
        inLater |= !record.is(Sighting.PAST | Sighting.LIVE);
        if (record.is(Sighting.LIVE)) {
            seeLive(record, history.end());
        } else if (archived == null || archived.offset() <= record.offset()) {
            archived = record;
            changedAt = record.is(Sighting.OLD) ? changedAt : Math.min(changedAt, record.offset());
        }
    }

    long liveContent() {
        return live == null ? Sighting.NO_VALUE : live.content();
    }

    long oldContent() {
        return old == null ? Sighting.NO_VALUE : old.content();
    }

    long oldOffset() {
        return old == null ? -1 : old.offset();
    }

    private void seePast(Sighting record, ArchivedHistory history) {
        if (archived != null
                && repeatedInArchiveAt == NEVER
                && !history.mayHaveBeenActive(archived.offset(), record.offset())) {
            repeatedInArchiveAt = record.offset();
        }
        if (record.is(Sighting.OLD)) {
            old = record;
            changedAt = NEVER;
        }
    }

    private void seeLive(Sighting record, long archiveEnd) {
        if (live != null) {
            repeatedInKafkaAt = Math.min(repeatedInKafkaAt, record.offset());
        }
        diverged |= archived != null && archived.offset() == record.offset() && archived.content() != record.content();
        if (record.offset() >= archiveEnd) {
            ahead = ahead == null ? record : ahead;
            aheadVaries |= ahead.content() != record.content();
        }
        live = record;
    }
}
