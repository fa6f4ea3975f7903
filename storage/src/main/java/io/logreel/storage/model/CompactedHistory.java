package io.logreel.storage.model;

/**
 * What retention has done to the start of a compacted partition. It keeps each key's last value there, and no history.
 *
 * @param offsets of these, only each key's last value is left. Kafka itself had deleted what lies below them.
 * @param newestTimestamp the highest among the records that those offsets had, or -1
 */
public record CompactedHistory(OffsetRange offsets, long newestTimestamp) {
    public static final CompactedHistory NONE = new CompactedHistory(new OffsetRange(0, 0), -1);
}
