package io.logreel.remote;

import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.DamagedObjectException;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.store.RemoteUrl;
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
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;

/** An archive's copy in a bucket or another folder. For one thread; the archives that it opens are for any. */
public final class Remote implements AutoCloseable {
    private static final int PUSH_ATTEMPTS = 4;

    /** The maintenance that works on a remote. */
    public enum Change {
        PURGE,
        ERASE;

        String command() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /**
     * Whether a version's objects are all there.
     *
     * @param problems by the URL of each that is not, a clause
     */
    public record Inventory(Version version, int objects, Map<String, String> problems) {}

    private final RemoteUrl url;
    private final ObjectStore store;
    private final Versions versions;
    private final PackCheck packs;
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
        this.packs = new PackCheck(store);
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
        return store.getStart(Push.OWNER, 1).isPresent();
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
        for (int attempt = 0; attempt < PUSH_ATTEMPTS; attempt++) {
            long startedAt = clock.millis();
            PushRecord record = new PushRecord(archive, url);
            PushBase base = PushBase.find(
                    versions,
                    record.before(),
                    packs.isDue(startedAt),
                    new Digests(archive.id()).archive(),
                    options.recipients());
            if (base.manifest().isEmpty() && record.before().version() > 0) {
                throw record.vanished();
            }
            Set<String> lost = packs.lost(base.manifest(), startedAt);
            // A prune deletes the packs of a version that is no longer the latest.
            if (!lost.isEmpty()
                    && base.manifest().isPresent()
                    && versions.latestNumber()
                            != base.manifest().get().version().number()) {
                continue;
            }
            try {
                Push.Done done = new Push(store, versions, clock, archive, options)
                        .run(base, lost, Optional.empty(), () -> record.beforeVersion(base.lineage()))
                        .orElse(null);
                if (done != null) {
                    return record.done(done, base.lineage(), startedAt, packs.checkedAt());
                }
            } catch (DamagedObjectException e) {
                throw record.unusable(e);
            }
        }
        throw new RemoteException(
                "Another writer keeps making the next version of " + url + " first. Let only one push to it.");
    }

    /** What the archive has noted of its last push to this remote. */
    public static Optional<PushState> stateOf(Archive archive, RemoteUrl url) throws IOException {
        return archive.pushes().stream()
                .filter(push -> push.remote().equals(url.toString()))
                .findFirst();
    }

    /** Makes a version with what maintenance has changed in the latest one. */
    public PushResult commit(RemoteArchive changed, Change change, LongConsumer progress) throws IOException {
        return new Push(
                        store,
                        versions,
                        clock,
                        changed.archive(),
                        new PushOptions(changed.version().recipients(), true, progress))
                .run(
                        new PushBase(Optional.of(changed.manifest()), new Lineage(PushRecord.none(url), false), null),
                        Set.of(),
                        Optional.of(new PartitionChange(change, changed.unchanged())),
                        () -> {})
                .orElseThrow(() -> new RemoteException("A push to " + url
                        + " came in between, so NOTHING was changed. Stop what pushes to it, and run this again."))
                .result();
    }

    /** Copies a version into a new or empty folder, as an archive that can be written on and pushed here again. */
    public void pull(RemoteArchive version, Path folder, LongConsumer progress) throws IOException {
        new PushRecord(version.archive().copyTo(folder, progress), url).pulled(version.manifest());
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
        return new RepairSource(
                archive,
                version,
                latest.contents(),
                Lineage.of(new PushRecord(archive, url).before(), versions, number),
                withheld);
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
