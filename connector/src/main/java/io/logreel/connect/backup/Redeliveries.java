package io.logreel.connect.backup;

import io.logreel.connect.replay.RecordDifference;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.OffsetRange;
import java.io.Closeable;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Compares records that Kafka delivers again with what was archived at their offsets. Holds one cursor at a time. */
final class Redeliveries implements Closeable {
    private @Nullable PartitionWriter writer;
    private @Nullable RecordCursor cursor;
    private boolean onRecord;
    private long lastAsked;
    private long knownEnd;

    /** False if the archive has another record at that offset, or has none and has not removed one there. */
    boolean agreesWithArchive(PartitionWriter partition, ArchivedRecord record) throws IOException {
        if (cursor == null
                || !partition.equals(writer)
                || record.offset() <= lastAsked
                || record.offset() >= knownEnd) {
            close();
            if (partition.committedEndOffset() <= record.offset()) {
                partition.commit();
            }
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
