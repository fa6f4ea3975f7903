package io.logreel.remote;

import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.PushState;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;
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

    /** Oldest first. It takes a request for each. */
    public List<Version> versions() throws IOException {
        List<Version> found = Workers.map(versions.numbers(), versions::describe).stream()
                .flatMap(Optional::stream)
                .toList();
        if (found.isEmpty()) {
            throw noVersions();
        }
        return IntStream.range(0, found.size())
                .filter(index -> index == found.size() - 1
                        || found.get(index + 1)
                                .previous()
                                .equals(found.get(index).id()))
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
        Map<String, Long> sizes = store.list(Pack.FOLDER).stream()
                .collect(Collectors.toMap(ObjectStore.Listed::key, ObjectStore.Listed::size));
        Map<String, String> problems = new TreeMap<>();
        for (Pack pack : manifest.contents().packs().values()) {
            Long size = sizes.get(pack.object().key());
            if (size == null || size != pack.object().size()) {
                problems.put(
                        store.urlOf(pack.object().key()),
                        size == null
                                ? "it is missing"
                                : "it has " + size + " bytes instead of "
                                        + pack.object().size());
            }
        }
        return new Inventory(manifest.version(), manifest.objects().size() + 1, problems);
    }

    /** Copies what is committed and new, and makes one version of it. It takes none of the locks of the archive's writers. */
    public PushResult push(Archive archive, PushOptions options) throws IOException {
        for (int attempt = 0; attempt < PUSH_ATTEMPTS; attempt++) {
            long startedAt = clock.millis();
            PushState before = stateOf(archive, url).orElse(new PushState(url.toString(), 0, -1, Map.of()));
            Optional<Manifest> latest = versions.latest();
            if (latest.isEmpty() && before.version() > 0) {
                throw new RemoteException(
                        "%s has no versions, though this archive has been pushed there up to version %d. See whether it is mounted, or is on another server. To start it again from nothing, delete %s."
                                .formatted(url, before.version(), archive.pushFile(url.toString())));
            }
            Push.Done done = new Push(store, versions, clock, archive, options)
                    .run(
                            latest,
                            "push",
                            options.replace() ? PartitionPush.Policy.REPLACE : PartitionPush.Policy.CONTINUE)
                    .orElse(null);
            if (done != null) {
                return record(archive, before, done, startedAt);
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
                .run(Optional.of(changed.manifest()), change.command(), PartitionPush.Policy.MAINTAIN)
                .orElseThrow(() -> new RemoteException("A push to " + url
                        + " came in between, so NOTHING was changed. Stop what pushes to it, and run this again."))
                .result();
    }

    /** Copies a version into a new or empty folder, as an archive that can be written on and pushed here again. */
    public void pull(RemoteArchive version, Path folder, LongConsumer progress) throws IOException {
        Archive archive = version.archive().copyTo(folder, progress);
        Digests digests = new Digests(archive.id());
        Map<String, Long> ends = new HashMap<>();
        for (ArchivedTopic topic : archive.topics()) {
            topic.partitions()
                    .forEach(partition -> ends.put(
                            partition.toString(),
                            Objects.requireNonNullElse(
                                    version.manifest()
                                            .contents()
                                            .segmentsIn(digests.folder("topics/" + partition))
                                            .pollLast(),
                                    0L)));
        }
        archive.recordPush(new PushState(
                url.toString(), version.version().number(), version.version().time(), ends));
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

    private PushResult record(Archive archive, PushState before, Push.Done done, long startedAt) throws IOException {
        PushResult result = done.result();
        Map<String, Long> ends = new HashMap<>(done.sealedEnds());
        ends.values().removeIf(end -> end == 0);
        try {
            archive.recordPush(new PushState(
                    url.toString(),
                    result.version().number(),
                    result.problems().isEmpty() ? startedAt : before.completeAt(),
                    ends));
        } catch (ArchiveException readOnly) {
            result.warnings()
                    .add("The archive could not note this push, so its retention will not know of it. "
                            + readOnly.getMessage());
        }
        return result;
    }

    private Manifest manifest(OptionalLong number) throws IOException {
        long latest = versions.latestNumber();
        if (latest == 0) {
            throw noVersions();
        }
        long wanted = number.orElse(latest);
        if (wanted != latest) {
            Version found = wanted > latest ? null : versions.describe(wanted).orElse(null);
            if (found == null || isLeftByStalledWriter(found)) {
                throw new InvalidInputException(
                        "%s has no version %d. The latest is %d, and 'logreel ls --versions' lists them all."
                                .formatted(url, wanted, latest));
            }
        }
        return versions.read(wanted);
    }

    /** Damage to the next manifest must not keep this one from being read. Its objects are checked as they are. */
    private boolean isLeftByStalledWriter(Version found) {
        try {
            return !versions.isVersion(found);
        } catch (RemoteException cannotTell) {
            return false;
        }
    }

    private InvalidInputException noVersions() {
        return new InvalidInputException(url + " is not a Logreel remote: it has no versions.");
    }
}
