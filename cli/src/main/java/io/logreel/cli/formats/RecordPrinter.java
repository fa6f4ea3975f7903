package io.logreel.cli.formats;

import java.io.Flushable;
import java.io.IOException;

/** Prints records in one of the forms of {@code cat}. */
public interface RecordPrinter extends Flushable {
    void print(DisplayRecord shown) throws IOException;
}
