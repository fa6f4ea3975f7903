package io.logreel.storage.internal.disk;

import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;

/** For files that nobody needs once their process has ended. It syncs nothing, and counts the bytes that it has written. */
public final class ScratchDisk extends LocalDisk {
    private final AtomicLong bytes = new AtomicLong();

    /** Of the files that it has written and not deleted. */
    public long bytes() {
        return bytes.get();
    }

    @Override
    public WritableFile openToWrite(Path file) throws IOException {
        return unsynced(file, super.openToWrite(file));
    }

    @Override
    public WritableFile create(Path file) throws IOException {
        forget(file);
        return unsynced(file, super.create(file));
    }

    @Override
    public void rename(Path from, Path to) throws IOException {
        forget(to);
        super.rename(from, to);
    }

    @Override
    public void delete(Path file) throws IOException {
        forget(file);
        super.delete(file);
    }

    @Override
    public void syncDirectory(Path directory) {}

    @Override
    public Optional<Object> fileSystemOf(Path directory) {
        return Optional.empty();
    }

    @Override
    public void preallocate(Path file, long length) {}

    @Override
    public void releaseUnused(Path file) {}

    private void forget(Path file) {
        File found = file.toFile();
        bytes.addAndGet(found.isFile() ? -found.length() : 0);
    }

    /** Its files are only ever appended to. */
    private WritableFile unsynced(Path path, WritableFile file) {
        return new WritableFile() {
            @Override
            public void write(long position, byte[] from, int start, int length) throws IOException {
                file.write(position, from, start, length);
                bytes.addAndGet(length);
            }

            @Override
            public void truncate(long length) throws IOException {
                forget(path);
                file.truncate(length);
                bytes.addAndGet(length);
            }

            @Override
            public void sync() {}

            @Override
            public void close() throws IOException {
                file.close();
            }
        };
    }
}
