package io.logreel.cli.records;

import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.model.ArchivedRecord;
import java.io.Flushable;
import java.io.IOException;

/** Prints records in one of the forms of {@code cat}. */
public interface RecordPrinter extends Flushable {
    void print(ArchivedPartition partition, ArchivedRecord record) throws IOException;
}
