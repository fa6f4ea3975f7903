package io.logreel.storage;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.storage.internal.disk.Disk;
import io.logreel.storage.internal.disk.ReadableFile;
import io.logreel.storage.internal.disk.WritableFile;
import io.logreel.storage.model.ReadMode;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** A disk in memory that knows what is synced, and can be copied as a power cut would leave it. For one writing thread. */
final class SimulatedDisk implements Disk {
    /** What becomes of a change that was not synced. */
    enum Fate {
        KEPT,
        LOST,
        ZEROED,
        GARBLED
    }

    enum Call {
        OPEN,
        READ,
        LIST,
        LOCK,
        CREATE,
        WRITE,
        TRUNCATE,
        SYNC,
        RENAME,
        DELETE,
        CREATE_DIRECTORY,
        SYNC_DIRECTORY,
        SYNC_FILE_SYSTEM;

        boolean changesDisk() {
            return compareTo(CREATE) >= 0;
        }

        boolean isSync() {
            return this == SYNC || this == SYNC_DIRECTORY || this == SYNC_FILE_SYSTEM;
        }
    }

    /** Hears of each call before it happens. Throwing fails the call; returning false skips a sync silently. */
    interface Listener {
        boolean before(Call call, Path path) throws IOException;
    }

    private static final int BLOCK = 32;

    private final Folder root;
    private final Set<Long> locks = new HashSet<>();
    private Listener listener = (call, path) -> true;
    private final AtomicInteger openFiles = new AtomicInteger();

    SimulatedDisk() {
        this(new Folder());
    }

    private SimulatedDisk(Folder root) {
        this.root = root;
    }

    void listen(Listener newListener) {
        listener = newListener;
    }

    /** Equal for disks on which a reader finds the same. */
    Object contents() {
        return root.contents();
    }

    int openFilesAndLocks() {
        return openFiles.get() + locks.size();
    }

    /** Each unsynced block and length meets a fate from {@code blocks}; each entry is kept if {@code entries} says. */
    SimulatedDisk afterPowerCut(Supplier<Fate> blocks, BooleanSupplier entries) {
        return new SimulatedDisk(root.afterPowerCut(blocks, entries));
    }

    @Override
    public ReadableFile openToRead(Path file, ReadMode mode) throws IOException {
        listener.before(Call.OPEN, file);
        return new Handle(file, (Content) find(file));
    }

    @Override
    public WritableFile openToWrite(Path file) throws IOException {
        listener.before(Call.OPEN, file);
        return new Handle(file, (Content) find(file));
    }

    @Override
    public WritableFile create(Path file) throws IOException {
        listener.before(Call.CREATE, file);
        Folder parent = parent(file);
        if (!parent.entries.containsKey(name(file))) {
            Content content = new Content();
            parent.change(entries -> entries.put(name(file), content));
        }
        Content content = (Content) find(file);
        content.resize(0);
        return new Handle(file, content);
    }

    @Override
    public void rename(Path from, Path to) throws IOException {
        listener.before(Call.RENAME, to);
        assertThat(to.getParent()).isEqualTo(from.getParent());
        Node node = find(from);
        parent(from).change(entries -> {
            entries.remove(name(from), node);
            entries.put(name(to), node);
        });
    }

    @Override
    public void delete(Path file) throws IOException {
        listener.before(Call.DELETE, file);
        Node node = parent(file).entries.get(name(file));
        if (node != null) {
            parent(file).change(entries -> entries.remove(name(file)));
        }
    }

    @Override
    public void createDirectory(Path directory) throws IOException {
        listener.before(Call.CREATE_DIRECTORY, directory);
        if (!isDirectory(directory)) {
            Folder folder = new Folder();
            parent(directory).change(entries -> entries.put(name(directory), folder));
        }
    }

    @Override
    public void syncDirectory(Path directory) throws IOException {
        if (listener.before(Call.SYNC_DIRECTORY, directory)) {
            Folder folder = (Folder) find(directory);
            folder.synced = new TreeMap<>(folder.entries);
            folder.unsynced.clear();
        }
    }

    @Override
    public Optional<Object> fileSystemOf(Path directory) {
        return Optional.of(root);
    }

    @Override
    public void syncFileSystem(Path directory) throws IOException {
        if (listener.before(Call.SYNC_FILE_SYSTEM, directory)) {
            root.syncAll();
        }
    }

    @Override
    public boolean isDirectory(Path path) {
        return lookUp(path) instanceof Folder;
    }

    @Override
    public List<String> list(Path directory) throws IOException {
        listener.before(Call.LIST, directory);
        return List.copyOf(((Folder) find(directory)).entries.keySet());
    }

    @Override
    public OptionalLong size(Path file) throws IOException {
        listener.before(Call.LIST, file);
        return lookUp(file) instanceof Content content ? OptionalLong.of(content.bytes.length) : OptionalLong.empty();
    }

    @Override
    public Optional<Closeable> tryLock(Path file, long slot) throws IOException {
        listener.before(Call.LOCK, file);
        return locks.add(slot) ? Optional.of(() -> locks.remove(slot)) : Optional.empty();
    }

    @Override
    public void preallocate(Path file, long bytes) throws IOException {
        throw new IOException("Operation not supported");
    }

    @Override
    public void releaseUnused(Path file) {}

    private Node lookUp(Path path) {
        Node node = root;
        // A path's own iterator would take a tenth of the tests' time.
        String text = path.toString();
        for (int from = text.startsWith("/") ? 1 : 0, to; from < text.length(); from = to + 1) {
            to = text.indexOf('/', from);
            to = to < 0 ? text.length() : to;
            node = node instanceof Folder folder ? folder.entries.get(text.substring(from, to)) : null;
        }
        return node;
    }

    private Node find(Path path) throws NoSuchFileException {
        Node node = lookUp(path);
        if (node == null) {
            // Thrown so often that its stack trace would take a fifth of the tests' time.
            throw new NoSuchFileException(path.toString()) {
                @Override
                public synchronized Throwable fillInStackTrace() {
                    return this;
                }
            };
        }
        return node;
    }

    private Folder parent(Path path) throws NoSuchFileException {
        return (Folder) find(path.getParent());
    }

    private static String name(Path path) {
        return path.getFileName().toString();
    }

    private interface Node {
        Object contents();

        void syncAll();

        Node afterPowerCut(Supplier<Fate> blocks, BooleanSupplier entries);
    }

    private static final class Folder implements Node {
        private final Map<String, Node> entries = new TreeMap<>();
        private final List<Consumer<Map<String, Node>>> unsynced = new ArrayList<>();
        private Map<String, Node> synced = new TreeMap<>();

        void change(Consumer<Map<String, Node>> change) {
            change.accept(entries);
            unsynced.add(change);
        }

        @Override
        public Object contents() {
            Map<String, Object> contents = new TreeMap<>();
            entries.forEach((name, node) -> contents.put(name, node.contents()));
            return contents;
        }

        @Override
        public void syncAll() {
            synced = new TreeMap<>(entries);
            unsynced.clear();
            entries.values().forEach(Node::syncAll);
        }

        @Override
        public Folder afterPowerCut(Supplier<Fate> blocks, BooleanSupplier kept) {
            Map<String, Node> surviving = new TreeMap<>(synced);
            unsynced.stream().filter(change -> kept.getAsBoolean()).forEach(change -> change.accept(surviving));
            Folder copy = new Folder();
            surviving.forEach((name, node) -> copy.entries.put(name, node.afterPowerCut(blocks, kept)));
            copy.synced = new TreeMap<>(copy.entries);
            return copy;
        }
    }

    private static final class Content implements Node {
        private byte[] bytes = {};
        private byte[] synced = {};
        private final BitSet dirty = new BitSet();

        void resize(int length) {
            dirty.set(Math.min(length, bytes.length), Math.max(length, bytes.length));
            bytes = Arrays.copyOf(bytes, length);
        }

        void sync() {
            synced = Arrays.copyOf(synced, bytes.length);
            dirty.stream().filter(i -> i < bytes.length).forEach(i -> synced[i] = bytes[i]);
            dirty.clear();
        }

        @Override
        public Object contents() {
            return ByteBuffer.wrap(bytes.clone());
        }

        @Override
        public void syncAll() {
            sync();
        }

        @Override
        public Content afterPowerCut(Supplier<Fate> blocks, BooleanSupplier kept) {
            Content copy = new Content();
            boolean oldLength = bytes.length == synced.length || blocks.get() == Fate.LOST;
            copy.bytes = Arrays.copyOf(synced, oldLength ? synced.length : bytes.length);
            Fate fate = null;
            for (int i = dirty.nextSetBit(0);
                    i >= 0 && i < Math.min(copy.bytes.length, bytes.length);
                    i = dirty.nextSetBit(i + 1)) {
                fate = fate == null || i % BLOCK == 0 ? blocks.get() : fate;
                copy.bytes[i] = switch (fate) {
                    case KEPT -> bytes[i];
                    case LOST -> copy.bytes[i];
                    case ZEROED -> 0;
                    case GARBLED -> (byte) (bytes[i] * 31 + i + 7);
                };
            }
            copy.synced = copy.bytes.clone();
            return copy;
        }
    }

    private final class Handle implements ReadableFile, WritableFile {
        private final Path path;
        private final Content content;
        private boolean closed;

        Handle(Path path, Content content) {
            this.path = path;
            this.content = content;
            openFiles.incrementAndGet();
        }

        @Override
        public int read(long position, byte[] into, int start, int length) throws IOException {
            listener.before(Call.READ, path);
            int count = (int) Math.max(0, Math.min(length, content.bytes.length - position));
            System.arraycopy(content.bytes, (int) Math.min(position, content.bytes.length), into, start, count);
            return count;
        }

        @Override
        public long size() {
            return content.bytes.length;
        }

        @Override
        public void write(long position, byte[] from, int start, int length) throws IOException {
            int written = length / 2;
            try {
                listener.before(Call.WRITE, path);
                written = length;
            } finally {
                // A write that fails has usually done part of its work.
                content.resize(Math.max(content.bytes.length, (int) position + written));
                System.arraycopy(from, start, content.bytes, (int) position, written);
                content.dirty.set((int) position, (int) position + written);
            }
        }

        @Override
        public void truncate(long length) throws IOException {
            listener.before(Call.TRUNCATE, path);
            content.resize((int) Math.min(length, content.bytes.length));
        }

        @Override
        public void sync() throws IOException {
            try {
                if (listener.before(Call.SYNC, path)) {
                    content.sync();
                }
            } catch (IOException e) {
                // Like Linux: the pages count as clean, so a second sync succeeds without writing them.
                content.dirty.clear();
                throw e;
            }
        }

        @Override
        public void close() {
            openFiles.addAndGet(closed ? 0 : -1);
            closed = true;
        }
    }

    /** Every file by path, as a reader would find it now. */
    Map<Path, byte[]> files(Path folder) {
        Map<Path, byte[]> files = new TreeMap<>();
        ((Folder) lookUp(folder))
                .entries.forEach((name, node) -> files.putAll(
                        node instanceof Content content
                                ? Map.of(folder.resolve(name), content.bytes)
                                : files(folder.resolve(name))));
        return files;
    }
}
