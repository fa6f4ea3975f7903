package io.logreel.storage;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.internal.disk.Disk;
import io.logreel.storage.internal.disk.LocalDisk;
import io.logreel.storage.internal.disk.ScratchDisk;
import io.logreel.storage.internal.metadata.ArchiveFolder;
import io.logreel.storage.internal.metadata.SchemasFolder;
import io.logreel.storage.internal.metadata.TopicFolder;
import io.logreel.storage.internal.partition.PartitionState;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.text.Printable;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The ends of some of an archive's partitions, in a folder of their own, where one process writes on them. Nothing is synced,
 * and no later process reads the folder: it deletes it.
 */
public final class TailArchive implements Closeable {
    private static final String PREFIX = "logreel-tail-";
    private static final String OWNER = "owner.lock";

    private final ScratchDisk disk = new ScratchDisk();
    private final Path path;
    private final Closeable lock;
    private volatile @Nullable ArchiveFolder folder;

    /** Makes a new folder within this one. */
    public TailArchive(Path parent) throws IOException {
        ArchiveFolder.createDurably(disk, parent);
        deleteAbandoned(parent);
        this.path = parent.resolve(PREFIX + UUID.randomUUID());
        disk.createDirectory(path);
        this.lock = disk.tryLock(path.resolve(OWNER), 0)
                .orElseThrow(() ->
                        new ArchiveException("Another process has locked " + Printable.escape(path.toString()) + "."));
        // Only now may another process try the lock, to see whether the folder is abandoned.
        disk.write(path.resolve(OWNER + ".held"), new byte[0]);
    }

    /** A name within its folder, for other files that go with it. */
    public Path scratch() {
        return path.resolve("changes");
    }

    /** Makes it a part of this archive, before anything else. */
    public void belongTo(UUID archiveId) throws IOException {
        ArchiveFolder created = new ArchiveFolder(disk, path, archiveId);
        disk.createDirectory(created.topics());
        folder = created;
    }

    /** Only once it {@link #belongTo belongs to} one. */
    public Archive archive() {
        return new Archive(requireNonNull(folder));
    }

    /** What its file system has free. */
    public long usableBytes() {
        return path.toFile().getUsableSpace();
    }

    /** Of its files together. */
    public long bytes() {
        return disk.bytes();
    }

    /** Takes the topic's metadata, and none of its partitions. */
    public ArchivedTopic copyOf(ArchivedTopic topic) throws IOException {
        TopicFolder own = new TopicFolder(requireNonNull(folder), topic.name(), topic.generation());
        if (!own.readMetadata().equals(Optional.of(topic.metadata()))) {
            disk.createDirectory(own.path());
            own.writeMetadata(topic.metadata());
        }
        return ArchivedTopic.read(own).orElseThrow();
    }

    /** Begins one of its partitions anew, with an empty segment after this end. No writer may hold it. */
    public void begin(ArchivedPartition partition, PartitionEnd end) throws IOException {
        delete(partition);
        disk.createDirectory(partition.path());
        end.continueIn(partition.folder());
    }

    /** Deletes the segments before the one that begins here. Unlike a purge, it leaves the gaps among them noted. */
    public void deleteBelow(ArchivedPartition partition, long base) throws IOException {
        PartitionState.change(partition.folder(), state -> state.withOnlySegmentsFrom(base));
        for (List<String> names :
                partition.folder().listSegments().headMap(base).values()) {
            for (String name : names) {
                disk.delete(partition.path().resolve(name));
            }
        }
    }

    /** So that another schema can take its fingerprint. */
    public void forgetSchema(long fingerprint) throws IOException {
        new SchemasFolder(requireNonNull(folder)).forget(HexFormat.of().toHexDigits(fingerprint));
    }

    public void delete(ArchivedPartition partition) throws IOException {
        disk.deleteTree(partition.path());
    }

    @Override
    public void close() throws IOException {
        try (lock) {
            disk.deleteTree(path);
        }
    }

    private static void deleteAbandoned(Path parent) throws IOException {
        Disk others = new LocalDisk();
        for (String name : others.list(parent)) {
            Path other = parent.resolve(name);
            if (name.startsWith(PREFIX)
                    && !Files.isSymbolicLink(other)
                    && Files.exists(other.resolve(OWNER + ".held"))) {
                try (Closeable abandoned =
                        others.tryLock(other.resolve(OWNER), 0).orElse(null)) {
                    if (abandoned != null) {
                        others.deleteTree(other);
                    }
                } catch (IOException anothersOrGone) {
                    // It only takes room.
                }
            }
        }
    }
}
