package io.logreel.cli.formats;

import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.RecordFormat;
import java.io.Closeable;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * A record on its way into the archive, with whatever its source says of its place.
 *
 * @param content its offset counts only if {@code hasOffset}
 */
public record ImportedRecord(
        @Nullable String topic,
        int partition,
        boolean hasOffset,
        ArchivedRecord content,
        RecordFormat format,
        int partitionCount) {
    public ImportedRecord(@Nullable String topic, int partition, boolean hasOffset, ArchivedRecord content) {
        this(topic, partition, hasOffset, content, RecordFormat.BYTES, 1);
    }

    /** For a topic of this format, with at least so many partitions. */
    public ImportedRecord as(RecordFormat newFormat, int newPartitionCount) {
        return new ImportedRecord(topic, partition, hasOffset, content, newFormat, newPartitionCount);
    }

    /** Of a source that has nothing but values. */
    public static ImportedRecord of(byte @Nullable [] value) {
        return new ImportedRecord(null, 0, false, ArchivedRecord.of(0, System.currentTimeMillis(), null, value));
    }

    /** The records of a file, in order. */
    public interface Source extends Closeable {
        /** Null at the end. */
        @Nullable
        ImportedRecord next() throws IOException;

        /** An error about the record that was read last. The problem is a clause that can follow "Line 7". */
        IOException refuse(String problem);
    }
}
