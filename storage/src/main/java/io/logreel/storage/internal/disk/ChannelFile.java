package io.logreel.storage.internal.disk;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.text.Printable;
import io.logreel.storage.threads.Daemons;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.FutureTask;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A file through pread and pwrite. An interrupt closes the channel, so no two users share one. */
final class ChannelFile implements ReadableFile, WritableFile {
    /** The JDK copies through a native buffer as large as the call, and keeps it for the thread's life. */
    private static final int MAX_CALL_BYTES = 1 << 20;

    /** So much is written before the disk is set to work on it, so that a sync finds most of it done. */
    private static final int WRITE_BEHIND_BYTES = 8 << 20;

    private static final Executor FLUSHING = flushingThreads();

    private final Path path;
    private final FileChannel channel;
    private long unflushedBytes;
    private @Nullable FutureTask<Path> flush;

    ChannelFile(Path path, FileChannel channel) {
        this.path = path;
        this.channel = channel;
    }

    @Override
    public int read(long position, byte[] into, int start, int length) throws IOException {
        return FileOperation.to("read", path, () -> {
            int done = 0;
            while (done < length) {
                int read = channel.read(piece(into, start + done, length - done), position + done);
                if (read < 0) {
                    break;
                }
                done += read;
            }
            return done;
        });
    }

    @Override
    public void write(long position, byte[] from, int start, int length) throws IOException {
        FileOperation.to("write", path, () -> {
            int done = 0;
            while (done < length) {
                done += channel.write(piece(from, start + done, length - done), position + done);
            }
            return done;
        });
        unflushedBytes += length;
        if (unflushedBytes >= WRITE_BEHIND_BYTES && (flush == null || flush.isDone())) {
            awaitFlush();
            unflushedBytes = 0;
            flush = new FutureTask<>(this::force);
            FLUSHING.execute(flush);
        }
    }

    @Override
    public long size() throws IOException {
        return FileOperation.to("look at", path, channel::size);
    }

    @Override
    public void truncate(long length) throws IOException {
        FileOperation.to("truncate", path, () -> channel.truncate(length));
    }

    @Override
    public void sync() throws IOException {
        force();
        awaitFlush();
        unflushedBytes = 0;
    }

    @Override
    public void close() throws IOException {
        channel.close();
    }

    private Path force() throws IOException {
        return FileOperation.to("sync", path, () -> {
            channel.force(false);
            return path;
        });
    }

    /** Linux reports a failed write to one sync only, and that may have been this one. */
    private void awaitFlush() throws IOException {
        try {
            if (flush != null) {
                flush.get();
            }
        } catch (ExecutionException e) {
            throw new ArchiveException(
                    String.valueOf(requireNonNull(e.getCause()).getMessage()), e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("Interrupted while syncing " + Printable.escape(path.toString()));
        }
    }

    private static ByteBuffer piece(byte[] bytes, int start, int length) {
        return ByteBuffer.wrap(bytes, start, Math.min(length, MAX_CALL_BYTES));
    }

    /** They end when idle, so that they do not keep a plugin's classes loaded. */
    private static Executor flushingThreads() {
        return new ThreadPoolExecutor(
                0, Integer.MAX_VALUE, 5, TimeUnit.SECONDS, new SynchronousQueue<>(), Daemons.named("logreel-flush"));
    }
}
