package io.logreel.storage.internal.disk;

import java.io.IOException;
import java.lang.reflect.Field;
import java.nio.ByteBuffer;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * A file through a memory mapping. Bytes are only ever copied out: a checksum computed straight on a mapping whose file
 * has shrunk kills the JVM, while a copy throws. No view of the mapping escapes, and reading and unmapping exclude each
 * other, so nothing can touch it once it is gone.
 */
final class MappedFile implements ReadableFile {
    private final ChannelFile file;
    private @Nullable MappedByteBuffer mapping;

    private MappedFile(ChannelFile file, MappedByteBuffer mapping) {
        this.file = file;
        this.mapping = mapping;
    }

    static MappedFile of(Path path, FileChannel channel) throws IOException {
        try {
            return new MappedFile(
                    new ChannelFile(path, channel),
                    FileOperation.to(
                            "map",
                            path,
                            () -> channel.map(
                                    FileChannel.MapMode.READ_ONLY, 0, Math.min(channel.size(), Integer.MAX_VALUE))));
        } catch (IOException e) {
            channel.close();
            throw e;
        }
    }

    @Override
    public synchronized int read(long position, byte[] into, int start, int length) throws IOException {
        // Java 17 may raise a fault well after the copy, so a file that has shrunk is best noticed beforehand.
        if (mapping != null && position + length <= Math.min(mapping.capacity(), file.size())) {
            try {
                mapping.get((int) position, into, start, length);
                return length;
            } catch (InternalError fault) {
                // A plain read tells what is wrong with the file.
            }
        }
        return file.read(position, into, start, length);
    }

    @Override
    public long size() throws IOException {
        return file.size();
    }

    @Override
    public synchronized void close() throws IOException {
        MappedByteBuffer closing = mapping;
        mapping = null;
        try (file) {
            if (closing != null) {
                unmap(closing);
            }
        }
    }

    /** Java 17 has no public way to unmap, and until then a deleted segment keeps its disk space. */
    private static void unmap(MappedByteBuffer buffer) {
        try {
            Class<?> unsafe = Class.forName("sun.misc.Unsafe");
            Field instance = unsafe.getDeclaredField("theUnsafe");
            instance.setAccessible(true);
            unsafe.getMethod("invokeCleaner", ByteBuffer.class).invoke(instance.get(null), buffer);
        } catch (ReflectiveOperationException | RuntimeException unavailable) {
            // The garbage collector unmaps it later.
        }
    }
}
