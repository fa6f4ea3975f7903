package io.logreel.storage.internal.disk;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.model.FileTree;
import io.logreel.storage.model.ReadMode;
import io.logreel.storage.model.SegmentSummary;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/**
 * A {@link FileTree} under a root path. The tree never changes: what is written goes into a scratch folder, and hides it.
 * Paths outside the root are the real file system's.
 */
public final class LayeredDisk implements Disk {
    private final Disk local = new ScratchDisk();
    private final Path root;
    private final FileTree tree;
    private final Path scratch;
    private final Set<Path> hidden = ConcurrentHashMap.newKeySet();
    private volatile boolean written;

    /** @param scratch is created at the first write */
    public LayeredDisk(Path root, FileTree tree, Path scratch) {
        this.root = root;
        this.tree = tree;
        this.scratch = scratch;
    }

    @Override
    public ReadableFile openToRead(Path file, ReadMode mode) throws IOException {
        if (isLocal(file)) {
            return local.openToRead(real(file), mode);
        }
        long size = size(file).orElseThrow(() -> new NoSuchFileException(file.toString()));
        FileTree.Reader reader = ask(tree::open, file);
        return new ReadableFile() {
            @Override
            public int read(long position, byte[] into, int start, int length) throws IOException {
                int available = (int) Math.max(0, Math.min(length, size - position));
                reader.read(position, into, start, available);
                return available;
            }

            @Override
            public long size() {
                return size;
            }

            @Override
            public void close() {}
        };
    }

    @Override
    public WritableFile openToWrite(Path file) throws IOException {
        if (!isLocal(file)) {
            try (ReadableFile in = openToRead(file, ReadMode.PREAD);
                    WritableFile out = create(file)) {
                Disk.copy(in, out, bytes -> {});
            }
        }
        return local.openToWrite(real(file));
    }

    @Override
    public WritableFile create(Path file) throws IOException {
        return local.create(writable(file));
    }

    @Override
    public void rename(Path from, Path to) throws IOException {
        if (!isLocal(from)) {
            openToWrite(from).close();
        }
        local.rename(real(from), writable(to));
        hidden.add(from);
    }

    @Override
    public void delete(Path file) throws IOException {
        hidden.add(file);
        local.delete(writable(file));
    }

    @Override
    public void createDirectory(Path directory) throws IOException {
        local.createDirectory(writable(directory));
    }

    @Override
    public void syncDirectory(Path directory) {}

    @Override
    public Optional<Object> fileSystemOf(Path directory) {
        return Optional.empty();
    }

    @Override
    public void syncFileSystem(Path directory) {}

    @Override
    public boolean isDirectory(Path path) throws IOException {
        return (path.startsWith(root) && ask(tree::isFolder, path)) || local.isDirectory(real(path));
    }

    @Override
    public List<String> list(Path directory) throws IOException {
        List<String> stored =
                directory.startsWith(root) ? ask(tree::list, directory).orElse(null) : null;
        if (stored == null) {
            return local.list(real(directory));
        }
        Set<String> names = new TreeSet<>(stored);
        names.removeIf(name -> hidden.contains(directory.resolve(name)));
        if (isLocal(directory)) {
            names.addAll(local.list(real(directory)));
        }
        return List.copyOf(names);
    }

    @Override
    public OptionalLong size(Path file) throws IOException {
        if (isLocal(file)) {
            return local.size(real(file));
        }
        return hidden.contains(file) ? OptionalLong.empty() : ask(tree::size, file);
    }

    @Override
    public Optional<Closeable> tryLock(Path file, long slot) throws IOException {
        return local.tryLock(writable(file), slot);
    }

    @Override
    public void preallocate(Path file, long bytes) {}

    @Override
    public void releaseUnused(Path file) {}

    @Override
    public List<SegmentSummary> summaries(Path partition) throws IOException {
        return isLocal(partition) ? List.of() : ask(tree::summaries, partition);
    }

    @Override
    public OptionalLong lastSegment(Path partition) throws IOException {
        return isLocal(partition) ? OptionalLong.empty() : ask(tree::lastSegment, partition);
    }

    /** The paths within the root of the folders in which files were written or deleted. */
    public NavigableSet<String> changedFolders() {
        // Each change ends with a rename or a deletion.
        NavigableSet<String> folders = new TreeSet<>();
        hidden.forEach(file -> folders.add(relative(requireNonNull(file.getParent()))));
        return folders;
    }

    /** Shows the tree as it is again. */
    public void forgetChanges() throws IOException {
        local.deleteTree(scratch);
        hidden.clear();
        written = false;
    }

    private <T> T ask(Function<String, T> question, Path path) throws IOException {
        try {
            return question.apply(relative(path));
        } catch (UncheckedIOException e) {
            throw requireNonNull(e.getCause());
        }
    }

    private boolean isLocal(Path path) {
        return !path.startsWith(root) || (written && Files.exists(real(path)));
    }

    private String relative(Path path) {
        return root.relativize(path).toString();
    }

    private Path real(Path path) {
        return path.startsWith(root) ? scratch.resolve(relative(path)) : path;
    }

    private Path writable(Path path) throws IOException {
        if (path.startsWith(root)) {
            written = true;
            FileOperation.to(
                    "create the folder",
                    scratch,
                    () -> Files.createDirectories(
                            requireNonNull(real(path).getParent()),
                            PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------"))));
        }
        return real(path);
    }
}
