package io.logreel.core.backup;

import io.logreel.core.replay.RecordDifference;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.home.Claim;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.ChangedException;
import io.logreel.storage.model.OffsetRange;
import java.io.Closeable;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Compares records that Kafka delivers again with what was archived at their offsets. Holds one cursor at a time. */
final class RedeliveryCheck implements Closeable {
    private @Nullable PartitionWriter writer;
    private @Nullable RecordCursor cursor;
    private boolean onRecord;
    private long lastAsked;
    private long knownEnd;

    /** For an offset that is committed. False if the archive has another record there, or has none and has not removed one there. */
    boolean agreesWithArchive(Claim claim, PartitionWriter partition, ArchivedRecord record) throws IOException {
        try {
            return record.offset() <= claim.lastOffset()
                    ? claim.agreesWith(record)
                    : agreesWithFiles(partition, record);
        } catch (ChangedException e) {
            // Its segment was pushed and deleted meanwhile.
            if (record.offset() > claim.lastOffset()) {
                throw e;
            }
            close();
            return claim.agreesWith(record);
        }
    }

    private boolean agreesWithFiles(PartitionWriter partition, ArchivedRecord record) throws IOException {
        if (cursor == null
                || !partition.equals(writer)
                || record.offset() <= lastAsked
                || record.offset() >= knownEnd) {
            close();

            PartitionSnapshot snapshot = partition.partition().snapshot();
            writer = partition;
            knownEnd = snapshot.offsets().to();
            cursor = snapshot.read(OffsetRange.startingAt(record.offset()));
            onRecord = cursor.next();
        }
        lastAsked = record.offset();
        while (onRecord && cursor.offset() < record.offset()) {
            onRecord = cursor.next();
        }
        return (onRecord && cursor.offset() == record.offset())
                ? RecordDifference.between(cursor.record(), record).isEmpty()
                : partition.partition().mayHaveRemoved(record.offset());
    }

    @Override
    public void close() throws IOException {
        try (RecordCursor closing = cursor) {
            cursor = null;
        }
    }
}
