package io.logreel.remote;

import io.logreel.remote.format.Digests;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Manifest;
import io.logreel.remote.format.Pack;
import io.logreel.remote.format.PackCheck;
import io.logreel.remote.format.Version;
import io.logreel.remote.format.Versions;
import io.logreel.remote.push.PurgeLimits;
import io.logreel.remote.push.PushOptions;
import io.logreel.remote.push.PushResult;
import io.logreel.remote.push.Pusher;
import io.logreel.remote.push.RemoteChange;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.DamagedObjectException;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.remote.store.Workers;
import io.logreel.storage.Archive;
import io.logreel.storage.Integrity;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.PushState;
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
     */
    public record Inventory(Version version, int objects, Map<String, String> problems) {}

    private final RemoteUrl url;
    private final ObjectStore store;
    private final Versions versions;
    private final Pusher pusher;
    private final InstantSource clock;

    Remote(RemoteUrl url, ObjectStore store) {
        this(url, store, InstantSource.system());
    }

    /** @param clock gives versions and pushes their times */
    public Remote(RemoteUrl url, ObjectStore store, InstantSource clock) {
        this.clock = clock;
        this.url = url;
        this.store = store;
        this.versions = new Versions(store);
        this.pusher = new Pusher(url, store, versions, clock);
    }

    /** It sends no request yet. */
    public static Remote connect(RemoteUrl url, BucketSettings settings) throws IOException {
        return new Remote(url, url.connect(settings));
    }

    /** 0 if it has no version. */
    public long latestNumber() throws IOException {
        return versions.latestNumber();
    }

    /** Whether an archive has begun to push here, even if it has made no version. No other archive can then. */
    public boolean isClaimed() throws IOException {
        return pusher.isClaimed();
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
            return List.of(manifest(OptionalLong.empty()).version());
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
        Manifest manifest = manifest(number);
        if (manifest.version().recipients().encrypts() && identity.isEmpty()) {
            throw new InvalidInputException(
                    "%s is encrypted to %s. Give a file with one of their private keys: --identity, or remote.identity on the source."
                            .formatted(
                                    url,
                                    String.join(
                                            ", ",
                                            manifest.version().recipients().keys())));
        }
        return new RemoteArchive(url, store, manifest, identity);
    }

    /** From listings. It fetches no pack, and needs no key. */
    public Inventory inventory(OptionalLong number) throws IOException {
        Manifest manifest = manifest(number);
        Map<String, String> problems = new TreeMap<>();
        PackCheck.problems(store, manifest.contents())
                .forEach((name, problem) -> problems.put(store.urlOf(Pack.FOLDER + name), problem));
        return new Inventory(manifest.version(), manifest.objects().size() + 1, problems);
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
        return pusher.commit(changed, change, progress);
    }

    /** Copies a version into a new or empty folder, as an archive that can be written on and pushed here again. */
    public void pull(RemoteArchive version, Path folder, LongConsumer progress) throws IOException {
        pusher.pulled(version.archive().copyTo(folder, progress), version.manifest());
    }

    /**
     * Asks the remote itself what it has of the archive's partitions. It fetches no pack, and needs no key.
     *
     * @throws RemoteException if the remote cannot tell, and so nothing may be purged on its strength
     */
    public PurgeLimits purgeLimits(Archive archive) throws IOException {
        long latest = versions.latestNumber();
        if (latest == 0) {
            throw new RemoteException(url + " has no versions.");
        }
        Manifest manifest;
        try {
            manifest = versions.readAgain(latest);
        } catch (DamagedObjectException e) {
            throw new RemoteException(e.problem());
        }
        checkIsOf(archive, manifest);
        return new PurgeLimits(
                archive,
                manifest.contents(),
                PackCheck.problems(store, manifest.contents()).keySet());
    }

    /**
     * What a repair of the archive can fetch from this version, which stays open meanwhile.
     *
     * @param withheld is told a sentence, maybe more than once, where lost records are not fetched although it may have them
     */
    public Integrity.Copy copyFor(Archive archive, RemoteArchive version, Consumer<String> withheld)
            throws IOException {
        checkIsOf(archive, version.manifest());
        Manifest latest = version.manifest();
        long number = versions.latestNumber();
        if (number != latest.version().number()) {
            latest = versions.read(number);
        }
        return new RepairSource(archive, version, latest.contents(), pusher.lineageOf(archive, number), withheld);
    }

    /** Keeps the latest version, and those that were made within this time. */
    public Prune.Result prune(Duration keep, Mode mode) throws IOException {
        List<ObjectStore.Listed> manifests = store.list(Versions.FOLDER);
        if (manifests.isEmpty()) {
            throw noVersions();
        }
        return new Prune(store, versions, mode).run(manifests, keep, clock.millis());
    }

    @Override
    public void close() {
        store.close();
    }

    private void checkIsOf(Archive archive, Manifest manifest) throws RemoteException {
        if (!manifest.version().archive().equals(new Digests(archive.id()).archive())) {
            throw new RemoteException(url + " is the remote of another archive.");
        }
    }

    private Manifest manifest(OptionalLong number) throws IOException {
        long latest = versions.latestNumber();
        if (latest == 0) {
            throw noVersions();
        }
        long wanted = number.orElse(latest);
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
