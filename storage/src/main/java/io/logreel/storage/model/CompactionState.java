package io.logreel.storage.model;

/**
 * What Kafka's log cleaner may have removed from a compacted partition before it was archived.
 *
 * @param caughtUpAt a time at which Kafka had nothing that the archive does not cover by now; -1 if none is known
 * @param readLate from the first hole that was read late enough to be the cleaner's work, to the end below which the
 *     records lie that replaced the missing ones. Keys may be missing until the archive has reached that end.
 * @param missedTombstones whether deleted keys may still have a value here, so that the topic must be read again
 */
public record CompactionState(long caughtUpAt, OffsetRange readLate, boolean missedTombstones) {
    public static final CompactionState UNKNOWN = new CompactionState(-1, new OffsetRange(0, 0), false);

    /** How far the archive must reach to hold every key that the partition had below this offset. */
    public long endNeededFor(long offset) {
        return readLate.from() < offset ? Math.max(offset, readLate.to()) : offset;
    }
}
