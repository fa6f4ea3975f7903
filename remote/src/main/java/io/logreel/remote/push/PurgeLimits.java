package io.logreel.remote.push;

import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Digests;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.FolderName;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.read.BlockCache;
import io.logreel.remote.read.History;
import io.logreel.remote.read.NeededPacks;
import io.logreel.remote.read.PackCheck;
import io.logreel.remote.store.DamagedObjectException;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.Workers;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.CommittedFiles;
import io.logreel.storage.PartitionFiles;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.PushState;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** How far an archive can be purged, by what its remote was found to have. For one thread. */
public final class PurgeLimits implements Closeable {
    private static final Duration MAX_AGE = Duration.ofHours(1);

    private final CommittedFiles files;
    private final Digests digests;
    private final Contents contents;
    private final History history;
    private final Set<String> lostPacks;

    /** It fetches nodes, and needs no key. */
    public PurgeLimits(Archive archive, Contents contents, ObjectStore store) throws IOException {
        this.files = archive.committedFiles();
        this.digests = new Digests(archive.id());
        this.contents = contents;
        this.history = new History(new BlockCache(store, Identity.NONE, Recipients.NONE));
        this.lostPacks = neededBy(archive, contents, history, false)
                .lookUp(store)
                .problems()
                .keySet();
    }

    /**
     * For a writer that does not ask the remote: whether it may go by what a push has noted. Notes from before it started may
     * have come with an older copy of the folder.
     */
    public static boolean isFresh(PushState noted, long startedAt, long now) {
        return noted.checkedAt() >= Math.max(startedAt, now - MAX_AGE.toMillis());
    }

    /** Segments that end at or below this stay in the remote. */
    public long of(ArchivedPartition partition) throws IOException {
        FolderName topic = FolderName.of(partition.topic());
        String id = digests.folder(topic.path());
        return contents.folder(id).has(id, topic, digests)
                ? of(
                        files,
                        partition,
                        contents.folder(digests.folder(FolderName.of(partition).path())),
                        contents,
                        history,
                        digests,
                        lostPacks)
                : 0;
    }

    /** Whether the remote has lost objects. */
    public boolean isDamaged() {
        return !lostPacks.isEmpty();
    }

    @Override
    public void close() throws IOException {
        history.blocks().close();
    }

    static long of(
            CommittedFiles files,
            ArchivedPartition partition,
            Folder remote,
            Contents contents,
            History history,
            Digests digests,
            Set<String> lostPacks)
            throws IOException {
        try {
            PartitionFiles own = files.partition(partition);
            return new Continuation(
                            partition,
                            own,
                            history.unfold(remote, Continuation.startOf(own)),
                            contents,
                            history,
                            digests)
                    .sealedEnd(lostPacks);
        } catch (ArchiveException | DamagedObjectException damagedOrChanging) {
            return 0;
        }
    }

    /**
     * The packs that a writer looks for. In a large remote it leaves out the topics and segments that the archive no longer has.
     *
     * @param all whether it looks for those too
     */
    static NeededPacks neededBy(Archive archive, Contents contents, History history, boolean all) throws IOException {
        boolean whole = all || PackCheck.isSmall(contents);
        return neededBy(archive, whole ? contents.ids() : idsOf(archive), contents::folder, history, whole);
    }

    static NeededPacks neededBy(
            Archive archive, Set<String> ids, Workers.ItemJob<String, Folder> folders, History history, boolean all)
            throws IOException {
        Map<String, Long> starts = new HashMap<>();
        Digests digests = new Digests(archive.id());
        for (String name : all ? List.<String>of() : archive.generationNames()) {
            try {
                for (ArchivedPartition partition : archive.committedFiles()
                        .generation(name)
                        .map(ArchivedTopic::partitions)
                        .orElse(List.of())) {
                    starts.put(
                            digests.folder(FolderName.of(partition).path()),
                            partition.removed().purgedBefore());
                }
            } catch (ArchiveException namedByThePush) {
                // Nothing of it can be sent again, or purged.
            }
        }
        NeededPacks needed = new NeededPacks(history);
        Workers.map(
                ids,
                id -> needed.add(
                        folders.run(id),
                        OffsetRange.startingAt(all ? 0 : starts.getOrDefault(id, Long.MAX_VALUE - 1))));
        return needed;
    }

    private static Set<String> idsOf(Archive archive) throws IOException {
        List<String> paths = new ArrayList<>(List.of(FolderName.ROOT.path(), FolderName.SCHEMAS.path()));
        paths.addAll(archive.committedFiles().history().keySet());
        for (String name : archive.generationNames()) {
            paths.addAll(List.of("topics/" + name, "groups/" + name));
            try {
                archive.committedFiles()
                        .generation(name)
                        .ifPresent(topic -> topic.partitions()
                                .forEach(partition ->
                                        paths.add(FolderName.of(partition).path())));
            } catch (ArchiveException namedByThePush) {
                // Nothing of it can be sent again, or purged.
            }
        }
        return paths.stream().map(new Digests(archive.id())::folder).collect(Collectors.toSet());
    }
}
