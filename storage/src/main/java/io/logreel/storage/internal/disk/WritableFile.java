package io.logreel.storage.internal.disk;

import java.io.Closeable;
import java.io.IOException;

/** An open file, written by position. Nothing is durable before {@link #sync}. */
public interface WritableFile extends Closeable {
    void write(long position, byte[] from, int start, int length) throws IOException;

    void truncate(long length) throws IOException;

    /** Makes the contents and the length durable, but not the name. */
    void sync() throws IOException;
}
