package io.logreel.storage.internal.disk;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;

/** A file through pread and pwrite. An interrupt closes the channel, so no two users share one. */
final class ChannelFile implements ReadableFile, WritableFile {
    /** The JDK copies through a native buffer as large as the call, and keeps it for the thread's life. */
    private static final int MAX_CALL_BYTES = 1 << 20;

    private final Path path;
    private final FileChannel channel;

    ChannelFile(Path path, FileChannel channel) {
        this.path = path;
        this.channel = channel;
    }

    @Override
    public int read(long position, byte[] into, int start, int length) throws IOException {
        return Attempt.to("read", path, () -> {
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
        Attempt.to("write", path, () -> {
            int done = 0;
            while (done < length) {
                done += channel.write(piece(from, start + done, length - done), position + done);
            }
            return done;
        });
    }

    @Override
    public long size() throws IOException {
        return Attempt.to("look at", path, channel::size);
    }

    @Override
    public void truncate(long length) throws IOException {
        Attempt.to("truncate", path, () -> channel.truncate(length));
    }

    @Override
    public void sync() throws IOException {
        Attempt.to("sync", path, () -> {
            channel.force(false);
            return path;
        });
    }

    @Override
    public void close() throws IOException {
        channel.close();
    }

    private static ByteBuffer piece(byte[] bytes, int start, int length) {
        return ByteBuffer.wrap(bytes, start, Math.min(length, MAX_CALL_BYTES));
    }
}
