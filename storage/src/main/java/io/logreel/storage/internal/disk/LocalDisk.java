package io.logreel.storage.internal.disk;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.Objects.requireNonNull;

import io.logreel.storage.model.ReadMode;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** The real file system. What it creates is for the owner and the group alone, less whatever the umask takes. */
public sealed class LocalDisk implements Disk permits ScratchDisk {
    static final FileAttribute<?> FILE_MODE = mode("rw-rw----");
    private static final FileAttribute<?> DIRECTORY_MODE = mode("rwxrwx---");
    private static final boolean IS_ROOT = "root".equals(System.getProperty("user.name"));

    /** By device. */
    private final Map<Object, Boolean> syncable = new ConcurrentHashMap<>();

    @Override
    public ReadableFile openToRead(Path file, ReadMode mode) throws IOException {
        FileChannel channel = FileOperation.to("open", file, () -> FileChannel.open(file, READ));
        return mode == ReadMode.MMAP ? MappedFile.of(file, channel) : new ChannelFile(file, channel);
    }

    @Override
    public WritableFile openToWrite(Path file) throws IOException {
        return new ChannelFile(file, FileOperation.to("open", file, () -> FileChannel.open(file, WRITE)));
    }

    @Override
    public WritableFile create(Path file) throws IOException {
        Set<StandardOpenOption> options = Set.of(CREATE, TRUNCATE_EXISTING, WRITE);
        return new ChannelFile(file, FileOperation.to("create", file, () -> {
            FileChannel channel = FileChannel.open(file, options, FILE_MODE);
            handOver(file);
            return channel;
        }));
    }

    @Override
    public void rename(Path from, Path to) throws IOException {
        FileOperation.to("rename", from, () -> Files.move(from, to, StandardCopyOption.ATOMIC_MOVE));
    }

    @Override
    public void delete(Path file) throws IOException {
        FileOperation.to("delete", file, () -> Files.deleteIfExists(file));
    }

    @Override
    public void createDirectory(Path directory) throws IOException {
        FileOperation.to("create the folder", directory, () -> {
            try {
                handOver(Files.createDirectory(directory, DIRECTORY_MODE));
                return directory;
            } catch (FileAlreadyExistsException e) {
                if (Files.isDirectory(directory)) {
                    return directory;
                }
                throw new IOException("a file of that name is in the way", e);
            }
        });
    }

    @Override
    public void syncDirectory(Path directory) throws IOException {
        FileOperation.to("sync", directory, () -> {
            try (FileChannel channel = FileChannel.open(directory, READ)) {
                channel.force(true);
                return directory;
            }
        });
    }

    @Override
    public Optional<Object> fileSystemOf(Path directory) throws IOException {
        Object device = FileOperation.to("look at", directory, () -> Files.getAttribute(directory, "unix:dev"));
        return syncable.computeIfAbsent(device, any -> LinuxCalls.canSyncFileSystem(directory))
                ? Optional.of(device)
                : Optional.empty();
    }

    @Override
    public void syncFileSystem(Path directory) throws IOException {
        FileOperation.to("sync the file system of", directory, () -> {
            LinuxCalls.syncFileSystem(directory);
            return directory;
        });
    }

    @Override
    public boolean isDirectory(Path path) {
        return Files.isDirectory(path);
    }

    @Override
    public List<String> list(Path directory) throws IOException {
        return FileOperation.to("list", directory, () -> {
            try (Stream<Path> entries = Files.list(directory)) {
                return entries.map(entry -> entry.getFileName().toString()).toList();
            } catch (UncheckedIOException e) {
                throw requireNonNull(e.getCause());
            }
        });
    }

    @Override
    public OptionalLong size(Path file) throws IOException {
        try {
            return OptionalLong.of(FileOperation.to("look at", file, () -> Files.size(file)));
        } catch (NoSuchFileException e) {
            return OptionalLong.empty();
        }
    }

    @Override
    public Optional<Closeable> tryLock(Path file, long slot) throws IOException {
        return FileOperation.to("lock", file, () -> LockFile.tryLock(file, slot));
    }

    @Override
    public void preallocate(Path file, long bytes) throws IOException {
        LinuxCalls.reserve(file, bytes);
    }

    @Override
    public void releaseUnused(Path file) throws IOException {
        FileOperation.to("truncate", file, () -> {
            LinuxCalls.release(file);
            return file;
        });
    }

    /** What root creates in another user's archive goes to that user, or the sink could no longer open it. */
    static void handOver(Path created) {
        try {
            if (IS_ROOT) {
                Map<String, Object> parent = Files.readAttributes(requireNonNull(created.getParent()), "unix:uid,gid");
                if (!Objects.equals(parent.get("uid"), 0)) {
                    Files.setAttribute(created, "unix:uid", parent.get("uid"), LinkOption.NOFOLLOW_LINKS);
                    Files.setAttribute(created, "unix:gid", parent.get("gid"), LinkOption.NOFOLLOW_LINKS);
                }
            }
        } catch (IOException | UnsupportedOperationException e) {
            // A file system that does not let root do this has its own idea of owners.
        }
    }

    private static FileAttribute<?> mode(String permissions) {
        return PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString(permissions));
    }
}
