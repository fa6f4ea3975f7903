package io.logreel.remote.read;

import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Digests;
import io.logreel.remote.format.FolderName;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.RemoteAccess;
import io.logreel.remote.format.Version;
import io.logreel.remote.format.Versions;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveOverlay;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.model.Outcome;
import io.logreel.storage.model.Retention;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** One version of a remote, open as an archive. Maintenance on it changes nothing in the remote until {@code Remote.commit}. */
public final class RemoteArchive implements Closeable {
    private final RemoteAccess remote;
    private final Path scratch;
    private final History history;
    private final RemoteTree tree;
    private final ArchiveOverlay overlay;

    /** By the path of a partition, where it is to begin. */
    private final Map<String, Long> purges = new HashMap<>();

    public RemoteArchive(RemoteAccess remote, Contents contents, Identity identity) throws IOException {
        this(
                remote,
                contents,
                identity,
                Path.of(System.getProperty("java.io.tmpdir"), "logreel-changes-" + Digests.randomId())
                        .toAbsolutePath(),
                false);
    }

    /**
     * @param scratch is created at the first change
     * @param forWriter whether what was encrypted before its key was among the recipients is passed over
     */
    public RemoteArchive(RemoteAccess remote, Contents contents, Identity identity, Path scratch, boolean forWriter)
            throws IOException {
        this.remote = remote;
        this.scratch = scratch;
        BlockCache blocks =
                new BlockCache(remote.store(), identity, contents.version().recipients());
        this.history = new History(blocks);
        try {
            this.tree = new RemoteTree(
                    new Catalog(
                            contents,
                            blocks,
                            remote.store()
                                    .urlOf(Versions.keyOf(contents.version().number())),
                            forWriter),
                    history,
                    new ColdPacks(remote.store(), history));
            this.overlay = new ArchiveOverlay(Path.of(remote.url().toString()), tree, scratch);
        } catch (IOException | RuntimeException e) {
            try (blocks) {
                throw e;
            }
        }
    }

    public Archive archive() {
        return overlay.archive();
    }

    public Version version() {
        return contents().version();
    }

    public Contents contents() {
        return tree.catalog().contents();
    }

    public History history() {
        return history;
    }

    public Digests digests() {
        return tree.catalog().digests();
    }

    /**
     * Purges whole segments without reading their headers. The archive goes on showing them.
     *
     * @return empty, with nothing done, if format 1 has stored one that matters
     */
    public Optional<Outcome> dropSegments(ArchivedPartition partition, Retention retention) throws IOException {
        String path = FolderName.of(partition).path();
        return Expiry.of(history, tree.catalog().folder(path), retention, Long.MAX_VALUE)
                .map(due -> {
                    if (due.segments() > 0) {
                        purges.put(path, due.offsets().to());
                    }
                    return Outcome.of(due.records().count(), Math.toIntExact(due.segments()), due.storedBytes());
                });
    }

    /** Where {@link #dropSegments} has that folder begin, or 0. */
    public long droppedBelow(String path) {
        return purges.getOrDefault(path, 0L);
    }

    /** Such as {@code topics/orders/partition-0}. */
    public NavigableSet<String> changedFolders() {
        NavigableSet<String> changed = overlay.changedFolders();
        changed.addAll(purges.keySet());
        return changed;
    }

    /** Becomes another version of the same archive, without its changes. */
    public void moveTo(Contents other) throws IOException {
        overlay.forgetChanges();
        purges.clear();
        tree.moveTo(other);
    }

    /** Gives the archive that this is a version of the Avro schemas that it lacks. Returns how many. */
    public int copySchemasTo(Archive target) throws IOException {
        Set<String> own = target.committedFiles().schemas().stream()
                .map(CommittedFile::name)
                .collect(Collectors.toSet());
        int copied = 0;
        for (CommittedFile file : archive().committedFiles().schemas()) {
            if (file.name().endsWith(".avsc") && !own.contains(file.name())) {
                long fingerprint = HexFormat.fromHexDigitsToLong(file.name(), 0, 16);
                target.keepSchema(fingerprint, archive().schema(fingerprint).orElseThrow());
                copied++;
            }
        }
        return copied;
    }

    @Override
    public void close() throws IOException {
        try (BlockCache blocks = history.blocks()) {
            overlay.close();
        }
    }

    /** Any version of the same archive, without what maintenance has changed. Only for reading. */
    public Archive unchanged(Contents contents) throws IOException {
        return Archive.open(
                archive().path(),
                new RemoteTree(tree.catalog().at(contents), history, new ColdPacks(remote.store(), history)),
                scratch.resolve("unchanged"));
    }
}
