package io.logreel.storage.internal.changeset;

import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.TimestampType;

/** A changeset as it goes into a log: the first {@code header.size()} of {@code bytes}. */
@SuppressWarnings("ArrayRecordComponent")
public record StoredChangeset(byte[] bytes, BatchHeader header, RecordSummary records, TimestampType timestampType) {}
