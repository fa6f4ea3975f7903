package io.logreel.storage.internal.changeset;

import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.TimestampType;

/**
 * A finished changeset, not yet compressed.
 *
 * @param buffer room for a batch header, then the records, then spare capacity
 */
@SuppressWarnings("ArrayRecordComponent")
public record Changeset(byte[] buffer, RecordSummary records, long baseTimestamp, TimestampType timestampType) {
    int recordBytes() {
        return (int) records.bytes();
    }
}
