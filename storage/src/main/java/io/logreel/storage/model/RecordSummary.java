package io.logreel.storage.model;

/**
 * What is known of a run of records without reading them. Offsets and timestamps are -1 where there are none.
 *
 * @param minTimestamp the lowest among the records that have a timestamp
 * @param bytes the records' size in Kafka's format before compression
 * @param largest the highest {@link ArchivedRecord#size()}
 * @param anyUntimed whether some record has no timestamp
 * @param anyKeyless whether some record has a null key
 */
public record RecordSummary(
        long count,
        long firstOffset,
        long lastOffset,
        long minTimestamp,
        long maxTimestamp,
        long bytes,
        int largest,
        boolean anyUntimed,
        boolean anyKeyless) {

    public static final RecordSummary EMPTY = new RecordSummary(0, -1, -1, -1, -1, 0, 0, false, false);

    public RecordSummary plus(RecordSummary other) {
        return new RecordSummary(
                count + other.count,
                lowest(firstOffset, other.firstOffset),
                Math.max(lastOffset, other.lastOffset),
                lowest(minTimestamp, other.minTimestamp),
                Math.max(maxTimestamp, other.maxTimestamp),
                bytes + other.bytes,
                Math.max(largest, other.largest),
                anyUntimed || other.anyUntimed,
                anyKeyless || other.anyKeyless);
    }

    private static long lowest(long a, long b) {
        return a < 0 || b < 0 ? Math.max(a, b) : Math.min(a, b);
    }
}
