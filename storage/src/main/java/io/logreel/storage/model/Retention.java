package io.logreel.storage.model;

/**
 * Which whole segments to drop from the start of a partition. One goes if any of the limits says so.
 *
 * @param beforeOffset segments with no offset at or after this go
 * @param beforeTime segments with no timestamp at or after this go
 * @param maxBytes segments go until the partition takes no more than this
 */
public record Retention(long beforeOffset, long beforeTime, long maxBytes) {
    public static final Retention KEEP_ALL = new Retention(0, Long.MIN_VALUE, Long.MAX_VALUE);
}
