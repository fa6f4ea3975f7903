package io.logreel.storage.internal.metadata;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.storage.internal.changeset.Checksums;
import io.logreel.storage.internal.disk.Disk;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.NoArchiveException;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.text.Printable;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** An archive's root, with {@code archive.json}, which holds its id, and the file that all of its locks are on. */
public record ArchiveFolder(Disk disk, Path path, UUID id) {
    static final String METADATA = "archive.json";
    private static final String LOCKS = "archive.lock";
    private static final String TOPICS = "topics";
    private static final Duration LOCK_PATIENCE = Duration.ofSeconds(60);

    public static ArchiveFolder open(Disk disk, Path path) throws IOException {
        Optional<ArchiveFolder> found = find(disk, path);
        if (found.isEmpty()) {
            throw new NoArchiveException(
                    path, disk.isDirectory(path) ? "it has no " + METADATA : "there is no such folder");
        }
        return found.get();
    }

    public static ArchiveFolder openOrCreate(Disk disk, Path path) throws IOException {
        Optional<ArchiveFolder> found = find(disk, path);
        if (found.isPresent()) {
            return found.get();
        }
        createDurably(disk, path);
        try (Closeable lock = lock(disk, path, METADATA)) {
            found = find(disk, path);
            if (found.isPresent()) {
                return found.get();
            }
            disk.createDirectory(path.resolve(TOPICS));
            ArchiveFolder folder = new ArchiveFolder(disk, path, UUID.randomUUID());
            folder.writeMetadata();
            return folder;
        }
    }

    public Path topics() {
        return path.resolve(TOPICS);
    }

    public void writeMetadata() throws IOException {
        JsonFile.write(disk, path.resolve(METADATA), Map.of("id", id.toString()));
    }

    public CommittedFile committedMetadata() throws IOException {
        return JsonFile.committed(path.resolve(METADATA), Map.of("id", id.toString()));
    }

    /** Takes the lock of this name unless somebody holds it. */
    public Optional<Closeable> tryLock(String name) throws IOException {
        return disk.tryLock(path.resolve(LOCKS), fingerprint(name));
    }

    /** Waits for a lock that is only ever held briefly. */
    public Closeable lock(String name) throws IOException {
        return lock(disk, path, name);
    }

    /** The first 62 bits of the name's SHA-256. */
    public static long fingerprint(String name) {
        return ByteBuffer.wrap(Checksums.sha256().digest(name.getBytes(UTF_8))).getLong() >>> 2;
    }

    private static Optional<ArchiveFolder> find(Disk disk, Path path) throws IOException {
        if (!disk.isDirectory(path)) {
            return Optional.empty();
        }
        // Looked at first: topics only appear after the metadata, so this cannot misjudge an archive being created.
        Path topics = path.resolve(TOPICS);
        boolean hasTopics = disk.isDirectory(topics) && !disk.list(topics).isEmpty();
        Optional<JsonFile> json = JsonFile.read(disk, path.resolve(METADATA));
        if (json.isEmpty()) {
            if (hasTopics) {
                throw new DamageException(path.resolve(METADATA), "it is missing", OffsetRange.ALL);
            }
            return Optional.empty();
        }
        try {
            return Optional.of(
                    new ArchiveFolder(disk, path, UUID.fromString(json.get().text("id"))));
        } catch (IllegalArgumentException e) {
            throw json.get().damage("its id is not a UUID");
        }
    }

    public static void createDurably(Disk disk, Path path) throws IOException {
        Path parent = path.getParent();
        if (parent == null) {
            return;
        }
        if (!disk.isDirectory(path)) {
            createDurably(disk, parent);
            disk.createDirectory(path);
            disk.syncDirectory(parent);
            return;
        }
        try {
            disk.syncDirectory(parent);
        } catch (ArchiveException notOurs) {
            // Whoever made this folder may not have synced it. But its parent may well be read-only, or closed to us.
        }
    }

    private static Closeable lock(Disk disk, Path path, String name) throws IOException {
        long start = System.nanoTime();
        while (System.nanoTime() - start < LOCK_PATIENCE.toNanos()) {
            Optional<Closeable> lock = disk.tryLock(path.resolve(LOCKS), fingerprint(name));
            if (lock.isPresent()) {
                return lock.get();
            }
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(5));
        }
        throw new ArchiveException(
                "Another process has held the lock on %s in %s for %d seconds. See whether it hangs, then try again."
                        .formatted(name, Printable.escape(path.toString()), LOCK_PATIENCE.toSeconds()));
    }
}
