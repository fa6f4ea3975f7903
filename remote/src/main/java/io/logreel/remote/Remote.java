package io.logreel.remote;

import io.logreel.remote.change.RemoteChange;
import io.logreel.remote.change.RemoteEditor;
import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Digests;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.FolderName;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Owner;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.format.RemoteAccess;
import io.logreel.remote.format.Version;
import io.logreel.remote.format.Versions;
import io.logreel.remote.push.PurgeLimits;
import io.logreel.remote.push.Pusher;
import io.logreel.remote.read.BlockCache;
import io.logreel.remote.read.Expiry;
import io.logreel.remote.read.History;
import io.logreel.remote.read.NeededPacks;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.DamagedObjectException;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.remote.store.Workers;
import io.logreel.remote.write.PushOptions;
import io.logreel.remote.write.PushResult;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.Integrity;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.PushState;
import io.logreel.storage.model.Retention;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;

/** An archive's copy in a bucket or another folder. For one thread; the archives that it opens are for any. */
public final class Remote implements AutoCloseable {

    /**
     * Whether a version's objects are all there.
     *
     * @param problems by the URL of each that is not, a clause
     * @param cold how many are in cold storage
     */
    public record Inventory(Version version, int objects, Map<String, String> problems, long cold) {}

    private final RemoteUrl url;
    private final ObjectStore store;
    private final Versions versions;
    private final Pusher pusher;
    private final RemoteAccess access;

    Remote(RemoteUrl url, ObjectStore store) {
        this(url, store, InstantSource.system());
    }

    /** @param clock gives versions and pushes their times */
    public Remote(RemoteUrl url, ObjectStore store, InstantSource clock) {
        this.access = new RemoteAccess(url, store, clock);
        this.url = url;
        this.store = store;
        this.versions = access.versions();
        this.pusher = new Pusher(access);
    }

    /** It sends no request yet. */
    public static Remote connect(RemoteUrl url, BucketSettings settings) throws IOException {
        return new Remote(url, url.connect(settings));
    }

    /** For a writer whose archive this is. */
    public RemoteAccess access() {
        return access;
    }

    /** 0 if it has no version. */
    public long latestNumber() throws IOException {
        return versions.latestNumber();
    }

    /** Whether an archive has begun to push here, even if it has made no version. No other archive can then. */
    public boolean isClaimed() throws IOException {
        return Owner.hasClaimed(store);
    }

    /** Oldest first. It takes a request for each, and leaves out those whose manifests are too damaged to tell. */
    public List<Version> versions() throws IOException {
        List<Long> numbers = versions.numbers();
        if (numbers.isEmpty()) {
            throw noVersions();
        }
        List<Version> found = Workers.map(numbers, versions::describeIfIntact).stream()
                .flatMap(Optional::stream)
                .toList();
        if (found.isEmpty()) {
            return List.of(contents(OptionalLong.empty()).version());
        }
        return IntStream.range(0, found.size())
                .filter(index -> index == found.size() - 1
                        || (found.get(index + 1).number() == found.get(index).number() + 1
                                ? Versions.follows(found.get(index + 1), found.get(index))
                                : numbers.contains(found.get(index).number() + 1)))
                .mapToObj(found::get)
                .toList();
    }

    /** @param number empty for the latest */
    public RemoteArchive open(OptionalLong number, Identity identity) throws IOException {
        Contents contents = contents(number);
        if (contents.version().recipients().encrypts() && identity.isEmpty()) {
            throw new InvalidInputException(
                    "%s is encrypted to %s. Give a file with one of their private keys: --identity, or remote.identity on the source."
                            .formatted(
                                    url,
                                    String.join(
                                            ", ",
                                            contents.version().recipients().keys())));
        }
        return new RemoteArchive(access, contents, identity);
    }

    /** From listings. It fetches no file's bytes, and needs no key. */
    public Inventory inventory(OptionalLong number) throws IOException {
        Contents contents = contents(number);
        try (BlockCache nodes = new BlockCache(store, Identity.NONE, Recipients.NONE)) {
            return inventory(contents, new NeededPacks(new History(nodes)).addAll(contents));
        }
    }

    /** Likewise, for these offsets of some partitions. */
    public Inventory inventory(RemoteArchive version, Map<ArchivedPartition, OffsetRange> partitions)
            throws IOException {
        NeededPacks needed = new NeededPacks(version.history());
        Workers.map(
                partitions.entrySet(),
                part -> needed.add(
                        version.contents()
                                .folder(version.digests()
                                        .folder(FolderName.of(part.getKey()).path())),
                        part.getValue()));
        return inventory(version.contents(), needed);
    }

    /** Copies what is committed and new, and makes one version of it. It takes none of the locks of the archive's writers. */
    public PushResult push(Archive archive, PushOptions options) throws IOException {
        return pusher.push(archive, options);
    }

    /** What the archive has noted of its last push to this remote. */
    public static Optional<PushState> stateOf(Archive archive, RemoteUrl url) throws IOException {
        return Pusher.stateOf(archive, url);
    }

    /** Makes a version with what maintenance has changed in the latest one. */
    public PushResult commit(RemoteArchive changed, RemoteChange change, LongConsumer progress) throws IOException {
        return new RemoteEditor(access, changed, progress).commit(change);
    }

    /** Before an erase in these partitions of the latest version, which may become a later one. See {@link RemoteEditor#closeSegments}. */
    public void prepareErase(RemoteArchive latest, List<ArchivedPartition> partitions) throws IOException {
        new RemoteEditor(access, latest, bytes -> {}).closeSegments(partitions);
    }

    /** Copies a version into a new or empty folder, as an archive that can be written on and pushed here again. */
    public void pull(RemoteArchive version, Path folder, LongConsumer progress) throws IOException {
        pusher.pulled(version.archive().copyTo(folder, progress), version.contents());
    }

    /** Likewise, with only what a writer needs to carry on: see {@link Archive#copyTailTo}. */
    public void pullTail(RemoteArchive version, Path folder, LongConsumer progress) throws IOException {
        pusher.pulled(version.archive().copyTailTo(folder, progress), version.contents());
    }

    /**
     * Asks the remote itself what it has of the archive's partitions. It needs no key.
     *
     * @throws RemoteException if the remote cannot tell, and so nothing may be purged on its strength
     */
    public PurgeLimits purgeLimits(Archive archive) throws IOException {
        long latest = versions.latestNumber();
        if (latest == 0) {
            throw new RemoteException(url + " has no versions.");
        }
        try {
            Contents contents = versions.readAgain(latest);
            checkIsOf(archive, contents.version());
            return new PurgeLimits(archive, contents, store);
        } catch (DamagedObjectException e) {
            throw new RemoteException(e.problem());
        }
    }

    /** One of the archive's partitions of which this retention would drop segments here that the archive no longer has. It needs no key. */
    public Optional<ArchivedPartition> losingHistoryTo(Retention retention, Archive archive) throws IOException {
        Contents latest = versions.readLatest();
        Digests digests = new Digests(archive.id());
        try (BlockCache nodes = new BlockCache(store, Identity.NONE, Recipients.NONE)) {
            History history = new History(nodes);
            for (ArchivedTopic topic : archive.topics()) {
                for (ArchivedPartition partition : topic.partitions()) {
                    Folder folder = latest.folder(
                            digests.folder(FolderName.of(partition).path()));
                    if (Expiry.of(
                                    history,
                                    folder,
                                    retention,
                                    partition.removed().purgedBefore())
                            .filter(due -> due.records().count() > 0)
                            .isPresent()) {
                        return Optional.of(partition);
                    }
                }
            }
        }
        return Optional.empty();
    }

    /**
     * What a repair of the archive can fetch from this version, which stays open meanwhile.
     *
     * @param withheld is told a sentence, maybe more than once, where lost records are not fetched although it may have them
     */
    public Integrity.Copy copyFor(Archive archive, RemoteArchive version, Consumer<String> withheld)
            throws IOException {
        checkIsOf(archive, version.version());
        Contents latest = versions.readLatest();
        return new RepairSource(
                archive,
                version,
                latest,
                pusher.lineageOf(archive, latest.version().number()),
                withheld);
    }

    /** Keeps the latest version, and those that were made within this time. */
    public Prune.Result prune(Duration keep, Mode mode) throws IOException {
        List<ObjectStore.Listed> manifests = store.list(Versions.FOLDER);
        if (manifests.isEmpty()) {
            throw noVersions();
        }
        return new Prune(store, versions, mode)
                .run(manifests, keep, access.clock().millis());
    }

    @Override
    public void close() {
        store.close();
    }

    private Inventory inventory(Contents contents, NeededPacks needed) throws IOException {
        NeededPacks.Found found = needed.lookUp(store);
        Map<String, String> problems = new TreeMap<>();
        found.problems().forEach((pack, problem) -> problems.put(store.urlOf(pack), problem));
        return new Inventory(
                contents.version(),
                needed.keys().size() + contents.manifest().indexes().size() + 1,
                problems,
                found.cold());
    }

    private void checkIsOf(Archive archive, Version version) throws RemoteException {
        if (!version.archive().equals(new Digests(archive.id()).archive())) {
            throw new RemoteException(url + " is the remote of another archive.");
        }
    }

    private Contents contents(OptionalLong number) throws IOException {
        if (number.isEmpty()) {
            Contents contents = versions.readLatest();
            if (contents.version().number() == 0) {
                throw noVersions();
            }
            return contents;
        }
        long latest = versions.latestNumber();
        if (latest == 0) {
            throw noVersions();
        }
        long wanted = number.getAsLong();
        if (wanted != latest) {
            Version found = wanted > latest ? null : versions.describe(wanted).orElse(null);
            if (found == null || versions.isLeftByStalledWriter(found)) {
                throw new InvalidInputException(
                        "%s has no version %d. The latest is %d, and 'logreel ls --versions' lists them all."
                                .formatted(url, wanted, latest));
            }
        }
        return versions.read(wanted);
    }

    private InvalidInputException noVersions() {
        return new InvalidInputException(url + " is not a Logreel remote: it has no versions.");
    }
}
