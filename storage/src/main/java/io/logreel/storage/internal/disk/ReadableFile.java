package io.logreel.storage.internal.disk;

import java.io.Closeable;
import java.io.IOException;

/** An open file, read by position. */
public interface ReadableFile extends Closeable {
    /** Reads {@code length} bytes, or fewer only if the file ends first, and returns how many. */
    int read(long position, byte[] into, int start, int length) throws IOException;

    long size() throws IOException;
}
