package io.logreel.storage.internal.changeset;

import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.TimestampType;
import java.util.Arrays;

/** A changeset as it goes into a log: the first {@code header.size()} of {@code bytes}. */
@SuppressWarnings("ArrayRecordComponent")
public record StoredChangeset(byte[] bytes, BatchHeader header, RecordSummary records, TimestampType timestampType) {
    /** With bytes of its own, and no more than it needs. */
    public StoredChangeset copy() {
        return new StoredChangeset(Arrays.copyOf(bytes, header.size()), header, records, timestampType);
    }
}
