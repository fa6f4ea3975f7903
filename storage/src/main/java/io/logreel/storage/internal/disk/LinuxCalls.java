package io.logreel.storage.internal.disk;

import com.sun.jna.LastErrorException;
import com.sun.jna.Library;
import com.sun.jna.Native;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;

/** What Linux can do and Java has no call for. */
final class LinuxCalls {
    private static final int READ_ONLY = 0;
    private static final int WRITE_ONLY = 1;
    private static final int KEEP_SIZE = 1;

    /** Public for JNA's sake. */
    public interface Libc extends Library {
        int open(String path, int flags) throws LastErrorException;

        int fallocate(int descriptor, int mode, long position, long length) throws LastErrorException;

        int syncfs(int descriptor) throws LastErrorException;

        int close(int descriptor);
    }

    /** Loaded on first use, so that JNA is not needed until then. */
    private static final class Loaded {
        static final Libc LIBC = Native.load("c", Libc.class);
    }

    private LinuxCalls() {}

    /** Reserves a file's blocks without changing its length. */
    static void reserve(Path file, long bytes) throws IOException {
        if (!isLinux()) {
            throw new IOException("it needs 64-bit Linux");
        }
        try {
            int descriptor = Loaded.LIBC.open(file.toString(), WRITE_ONLY);
            try {
                Loaded.LIBC.fallocate(descriptor, KEEP_SIZE, 0, bytes);
            } finally {
                Loaded.LIBC.close(descriptor);
            }
        } catch (LastErrorException | LinkageError e) {
            // A reservation that ran out of space keeps what it got.
            release(file);
            throw new IOException(String.valueOf(e.getMessage()), e);
        }
    }

    /** A channel would skip a truncation to the present length. */
    static void release(Path file) throws IOException {
        if (Files.exists(file)) {
            try (RandomAccessFile open = new RandomAccessFile(file.toFile(), "rw")) {
                open.setLength(open.length());
            }
        }
    }

    /** Whether {@link #syncFileSystem} is as good there as a sync of each file. A network or FUSE file system may ignore it. */
    static boolean canSyncFileSystem(Path folder) {
        try {
            return isLinux()
                    && Set.of("ext4", "xfs", "btrfs")
                            .contains(Files.getFileStore(folder).type())
                    && Loaded.LIBC != null;
        } catch (IOException | LinkageError unavailable) {
            return false;
        }
    }

    static void syncFileSystem(Path folder) throws IOException {
        try {
            int descriptor = Loaded.LIBC.open(folder.toString(), READ_ONLY);
            try {
                Loaded.LIBC.syncfs(descriptor);
            } finally {
                Loaded.LIBC.close(descriptor);
            }
        } catch (LastErrorException e) {
            throw new IOException(String.valueOf(e.getMessage()), e);
        }
    }

    private static boolean isLinux() {
        return System.getProperty("os.name").equals("Linux") && !"32".equals(System.getProperty("sun.arch.data.model"));
    }
}
