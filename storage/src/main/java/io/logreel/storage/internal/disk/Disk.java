package io.logreel.storage.internal.disk;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.model.ReadMode;
import io.logreel.storage.model.SegmentSummary;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.LongConsumer;

/**
 * All that storage asks of a file system. A missing file or directory is a {@link NoSuchFileException}. A change to a
 * directory's entries is durable only after {@link #syncDirectory}.
 */
public interface Disk {
    String TEMPORARY_SUFFIX = ".tmp";

    ReadableFile openToRead(Path file, ReadMode mode) throws IOException;

    /** Opens a file that must exist. */
    WritableFile openToWrite(Path file) throws IOException;

    /** Creates a file, or empties it. */
    WritableFile create(Path file) throws IOException;

    /** Atomically, and over any file at {@code to}. */
    void rename(Path from, Path to) throws IOException;

    /** Does nothing if there is no such file. */
    void delete(Path file) throws IOException;

    /** Does nothing if it exists. The parent must exist. */
    void createDirectory(Path directory) throws IOException;

    void syncDirectory(Path directory) throws IOException;

    /** The same for all folders that one {@link #syncFileSystem} covers; empty where there is no such call. */
    Optional<Object> fileSystemOf(Path directory) throws IOException;

    /** Makes everything durable on the file system that has this folder. */
    void syncFileSystem(Path directory) throws IOException;

    boolean isDirectory(Path path) throws IOException;

    List<String> list(Path directory) throws IOException;

    /** Empty if there is no such file. */
    OptionalLong size(Path file) throws IOException;

    /** Locks one numbered slot of a lock file against this and other processes; empty if it is taken. */
    Optional<Closeable> tryLock(Path file, long slot) throws IOException;

    /** Sets blocks aside for a file to grow into, without changing its length. */
    void preallocate(Path file, long bytes) throws IOException;

    /** Gives back the blocks that lie past a file's end. */
    void releaseUnused(Path file) throws IOException;

    /** Of the sealed segments in a partition's folder, where those are slow to read. It may leave any out. */
    default List<SegmentSummary> summaries(Path partition) throws IOException {
        return List.of();
    }

    /** The base offset of the last segment in a partition's folder, where that is known without reading a header. */
    default OptionalLong lastSegment(Path partition) throws IOException {
        return OptionalLong.empty();
    }

    /** The file's first bytes, {@code limit} at the most. */
    default byte[] readUpTo(Path file, int limit) throws IOException {
        try (ReadableFile in = openToRead(file, ReadMode.PREAD)) {
            return readUpTo(in, limit);
        }
    }

    static byte[] readUpTo(ReadableFile in, int limit) throws IOException {
        byte[] bytes = new byte[(int) Math.min(in.size(), limit)];
        int length = in.read(0, bytes, 0, bytes.length);
        return length == bytes.length ? bytes : Arrays.copyOf(bytes, length);
    }

    /** Copies all of a file, and makes the copy's contents durable. */
    static void copy(ReadableFile in, WritableFile out, LongConsumer progress) throws IOException {
        byte[] chunk = new byte[(int) Math.min(1 << 18, in.size() + 1)];
        long position = 0;
        for (int read = in.read(0, chunk, 0, chunk.length);
                read > 0;
                read = in.read(position, chunk, 0, chunk.length)) {
            out.write(position, chunk, 0, read);
            position += read;
            progress.accept(read);
        }
        out.sync();
    }

    /** Writes a whole file and makes its contents durable. */
    default void write(Path file, byte[] bytes) throws IOException {
        try (WritableFile out = create(file)) {
            out.write(0, bytes, 0, bytes.length);
            out.sync();
        }
    }

    /** Durably replaces a file: a reader, or a power cut, finds the old contents or the new. */
    default void replace(Path file, byte[] bytes) throws IOException {
        replaceWithoutSyncingName(file, bytes);
        syncDirectory(requireNonNull(file.getParent()));
    }

    /** Like {@link #replace}, but a power cut may bring the old contents back until the directory is synced. */
    default void replaceWithoutSyncingName(Path file, byte[] bytes) throws IOException {
        Path temporary = file.resolveSibling(file.getFileName() + TEMPORARY_SUFFIX);
        write(temporary, bytes);
        rename(temporary, file);
    }

    /** Follows no link. */
    default void deleteTree(Path path) throws IOException {
        for (String name : isDirectory(path) && !Files.isSymbolicLink(path) ? list(path) : List.<String>of()) {
            deleteTree(path.resolve(name));
        }
        delete(path);
    }
}
