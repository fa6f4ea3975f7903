package io.logreel.storage.internal.changeset;

import io.logreel.storage.model.WriterOptions;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * Keeps buffers of a full changeset's size for use again. A new one has to be zeroed, and is in no cache. Safe for
 * several threads.
 */
public final class BufferPool {
    private final int fullBytes;
    private final long maxKept;
    private final Deque<byte[]> kept = new ArrayDeque<>();

    public BufferPool(WriterOptions options) {
        this.fullBytes = Math.min(options.changesetBytes(), options.segmentBytes());
        this.maxKept = options.bufferBytes() / 4 / fullBytes;
    }

    /** The size that a changeset stays within, unless one record alone is larger. */
    int fullBytes() {
        return fullBytes;
    }

    /** At least this large, with any contents. */
    byte[] take(int bytes) {
        if (bytes <= fullBytes / 2 || bytes > fullBytes) {
            return new byte[bytes];
        }
        byte[] used = poll();
        return used != null ? used : new byte[fullBytes];
    }

    public synchronized void giveBack(byte[] buffer) {
        if (buffer.length == fullBytes && kept.size() < maxKept) {
            kept.push(buffer);
        }
    }

    private synchronized byte @Nullable [] poll() {
        return kept.poll();
    }
}
