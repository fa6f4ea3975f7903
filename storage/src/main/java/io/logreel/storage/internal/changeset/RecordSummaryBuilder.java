package io.logreel.storage.internal.changeset;

import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.RecordSummary;

/** Sums up one changeset's records as they go by. */
final class RecordSummaryBuilder {
    private int count;
    private long firstOffset;
    private long lastOffset;
    private long minTimestamp = Long.MAX_VALUE;
    private long maxTimestamp = ArchivedRecord.NO_TIMESTAMP;
    private int largest;
    private boolean anyUntimed;
    private boolean anyKeyless;

    void add(long offset, long timestamp, int size, boolean keyless) {
        firstOffset = count++ == 0 ? offset : firstOffset;
        lastOffset = offset;
        if (timestamp == ArchivedRecord.NO_TIMESTAMP) {
            anyUntimed = true;
        } else {
            minTimestamp = Math.min(minTimestamp, timestamp);
            maxTimestamp = Math.max(maxTimestamp, timestamp);
        }
        largest = Math.max(largest, size);
        anyKeyless |= keyless;
    }

    boolean isEmpty() {
        return count == 0;
    }

    RecordSummary summary(int bytes) {
        return new RecordSummary(
                count,
                firstOffset,
                lastOffset,
                Math.min(minTimestamp, maxTimestamp),
                maxTimestamp,
                bytes,
                largest,
                anyUntimed,
                anyKeyless);
    }
}
