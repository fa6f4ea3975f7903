package io.logreel.storage.internal.disk;

import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/**
 * OS locks on single bytes of one empty file, so that thousands of partitions need one descriptor between them.
 *
 * <p>Closing any descriptor of a file drops all of the process's locks on it. So each file is opened once, is found
 * again by its inode whatever path leads to it, and is closed only when no lock on it is left.
 */
final class LockFile {
    /** Interned, and so shared with copies of this class in other plugin class loaders. */
    private static final Object JVM_WIDE = "io.logreel.storage.LockFile";

    private static final Map<Object, LockFile> OPEN = new HashMap<>();

    private final Object inode;
    private final FileChannel channel;
    private int held;

    private LockFile(Object inode, FileChannel channel) {
        this.inode = inode;
        this.channel = channel;
    }

    static Optional<Closeable> tryLock(Path file, long slot) throws IOException {
        synchronized (JVM_WIDE) {
            LockFile lockFile = open(file);
            try {
                return lockFile.tryLock(slot);
            } finally {
                lockFile.closeIfUnused();
            }
        }
    }

    private static LockFile open(Path file) throws IOException {
        try {
            LocalDisk.handOver(Files.createFile(file, LocalDisk.FILE_MODE));
        } catch (FileAlreadyExistsException usual) {
            // An exclusive create that fails has opened nothing, so it has dropped no lock.
        }
        Object key = Files.readAttributes(file, BasicFileAttributes.class).fileKey();
        Object inode = key != null ? key : file.toRealPath();
        LockFile lockFile = OPEN.get(inode);
        if (lockFile == null) {
            lockFile = new LockFile(inode, FileChannel.open(file, StandardOpenOption.WRITE));
            OPEN.put(inode, lockFile);
        }
        return lockFile;
    }

    private Optional<Closeable> tryLock(long slot) throws IOException {
        FileLock lock;
        try {
            lock = channel.tryLock(slot, 1, false);
        } catch (OverlappingFileLockException heldInThisProcess) {
            return Optional.empty();
        }
        if (lock == null) {
            return Optional.empty();
        }
        held++;
        return Optional.of(() -> release(lock));
    }

    private void release(FileLock lock) throws IOException {
        synchronized (JVM_WIDE) {
            if (lock.isValid()) {
                lock.release();
                held--;
                closeIfUnused();
            }
        }
    }

    private void closeIfUnused() throws IOException {
        if (held == 0 && !isLockedByAnotherClassLoader()) {
            OPEN.remove(inode);
            channel.close();
        }
    }

    /** The JVM checks its own table of locks before it asks the OS. Another process may find a slot taken meanwhile. */
    private boolean isLockedByAnotherClassLoader() throws IOException {
        try (FileLock probe = channel.tryLock(0, Long.MAX_VALUE, false)) {
            return false;
        } catch (OverlappingFileLockException e) {
            return true;
        }
    }
}
