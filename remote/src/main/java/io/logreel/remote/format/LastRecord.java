package io.logreel.remote.format;

import io.logreel.storage.PartitionFiles;
import io.logreel.storage.model.ArchivedRecord;
import java.io.IOException;
import java.util.Optional;

/** A partition's last record, by which a writer that has none of its records can tell whether Kafka still has the same. */
public record LastRecord(long offset, int digest) {
    public static final LastRecord UNKNOWN = new LastRecord(-1, 0);

    public static LastRecord of(ArchivedRecord record, Digests digests) {
        return new LastRecord(record.offset(), digests.record(record));
    }

    public static Optional<LastRecord> in(PartitionFiles files, Digests digests) throws IOException {
        return files.lastRecord().map(record -> of(record, digests));
    }
}
