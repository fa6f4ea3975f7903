package io.logreel.remote.store;

import static java.util.Objects.requireNonNull;

import java.io.Closeable;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;

/** Objects as files, for a second disk or a network file system. Each is synced before it gets its name. */
final class FolderStore implements ObjectStore {
    private static final int CALL_BYTES = 1 << 20;

    private final Path root;

    FolderStore(Path root) {
        this.root = root;
    }

    @Override
    public boolean putIfAbsent(String key, ByteBuffer contents) throws RemoteException {
        Path file = root.resolve(key);
        Path partial = root.resolve(
                PARTIAL + "0000000000-" + UUID.randomUUID().toString().replace("-", ""));
        try {
            createFolder(requireNonNull(partial.getParent()));
            createFolder(requireNonNull(file.getParent()));
            try (Closeable cleanUp = () -> Files.deleteIfExists(partial)) {
                write(partial, contents.duplicate());
                name(partial, file);
            } catch (FileAlreadyExistsException taken) {
                return false;
            }
            sync(requireNonNull(file.getParent()));
            return true;
        } catch (IOException e) {
            throw failure("write", key, e);
        }
    }

    @Override
    public Optional<byte[]> get(String key, int maxBytes) throws RemoteException {
        long size = root.resolve(key).toFile().length();
        if (size > maxBytes) {
            throw tooLarge(key, size, maxBytes);
        }
        return getStart(key, maxBytes);
    }

    @Override
    public Optional<byte[]> getRange(String key, int position, int bytes) throws RemoteException {
        Path file = root.resolve(key);
        try {
            // Opening a pipe would wait for ever.
            BasicFileAttributes found = Files.readAttributes(file, BasicFileAttributes.class);
            if (!found.isRegularFile()) {
                throw new IOException("it is not a plain file");
            }
            try (DataInputStream in = new DataInputStream(Files.newInputStream(file))) {
                byte[] contents = new byte[(int) Math.max(0, Math.min(found.size() - position, bytes))];
                in.skipNBytes(Math.min(found.size(), position));
                for (int done = 0; done < contents.length; done += CALL_BYTES) {
                    in.readFully(contents, done, Math.min(CALL_BYTES, contents.length - done));
                }
                return Optional.of(contents);
            }
        } catch (NoSuchFileException e) {
            return Optional.empty();
        } catch (IOException e) {
            throw failure("read", key, e);
        }
    }

    @Override
    public List<Listed> list(String prefix, String after, int limit) throws RemoteException {
        String folder = prefix.substring(0, prefix.indexOf('/') + 1);
        try (Stream<Path> files = Files.list(root.resolve(folder))) {
            return files.map(file -> String.valueOf(file.getFileName()))
                    .filter(NAME.asMatchPredicate())
                    .map(name -> folder + name)
                    .filter(key -> key.startsWith(prefix) && key.compareTo(after) > 0)
                    .sorted()
                    .limit(limit)
                    .map(key -> new Listed(
                            key,
                            root.resolve(key).toFile().length(),
                            root.resolve(key).toFile().lastModified(),
                            false))
                    .toList();
        } catch (NoSuchFileException e) {
            return List.of();
        } catch (IOException e) {
            throw failure("list", folder, e);
        }
    }

    @Override
    public void delete(String key) throws RemoteException {
        try {
            if (Files.deleteIfExists(root.resolve(key))) {
                sync(requireNonNull(root.resolve(key).getParent()));
            }
        } catch (IOException e) {
            throw failure("delete", key, e);
        }
    }

    @Override
    public String urlOf(String key) {
        return "file://" + root.resolve(key);
    }

    @Override
    public void close() {}

    private static void write(Path file, ByteBuffer contents) throws IOException {
        try (FileChannel out = FileChannel.open(
                file,
                Set.of(StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE),
                PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-rw----")))) {
            while (contents.hasRemaining()) {
                contents.position(contents.position()
                        + out.write(contents.slice().limit(Math.min(CALL_BYTES, contents.remaining()))));
            }
            out.force(false);
        }
    }

    /** A link is refused if the name is taken, on NFS too. Where there are no links, a move looks first. */
    private static void name(Path partial, Path file) throws IOException {
        try {
            Files.createLink(file, partial);
        } catch (FileAlreadyExistsException taken) {
            throw taken;
        } catch (FileSystemException | UnsupportedOperationException noLinks) {
            Files.move(partial, file);
        }
    }

    private static void createFolder(Path folder) throws IOException {
        if (!Files.isDirectory(folder)) {
            createFolder(requireNonNull(folder.getParent()));
            Files.createDirectories(folder);
            sync(requireNonNull(folder.getParent()));
        }
    }

    private static void sync(Path folder) throws IOException {
        try (FileChannel channel = FileChannel.open(folder)) {
            channel.force(true);
        }
    }

    private RemoteException failure(String action, String key, IOException cause) {
        String reason = cause instanceof AccessDeniedException
                ? "Permission denied"
                : cause instanceof FileAlreadyExistsException || cause instanceof NotDirectoryException
                        ? "a file is where a folder should be"
                        : cause instanceof FileSystemException named ? named.getReason() : cause.getMessage();
        String message = "Cannot %s %s: %s."
                .formatted(
                        action,
                        urlOf(key),
                        Objects.requireNonNullElse(reason, cause.getClass().getSimpleName()));
        return cause instanceof AccessDeniedException ? new DeniedException(message) : new RemoteException(message);
    }
}
