package io.logreel.remote.format;

import io.logreel.remote.store.DamagedObjectException;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A remote's manifests. Their keys sort newest first, so one request finds the latest: {@code versions/9999999957-42}.
 *
 * <p>A writer that has stalled can write a manifest under a number that a prune has freed meanwhile. That is no version:
 * a manifest counts only if it is the latest, or the next one names it. For one thread.
 */
public final class Versions {
    public static final String FOLDER = "versions/";

    /** In place of the id of the version before the first, or of one whose manifest cannot be read. */
    public static final String UNKNOWN_ID = "-";

    static final String WAYS_ON =
            "Otherwise 'logreel push' says how to go on, and commands that only read take another version with --remote-version.";

    private static final long LAST_NUMBER = 9_999_999_999L;

    /** A new index is written once so many entries would only be repeated, or so many differ from the old one. */
    private static final int MAX_REPEATED = 2_000;

    private static final int MAX_UNINDEXED = 60_000;

    private final ObjectStore store;
    private @Nullable Manifest cached;
    private String cachedSha256 = "";

    public Versions(ObjectStore store) {
        this.store = store;
    }

    public static String keyOf(long number) {
        return StoredObject.prefix(FOLDER, LAST_NUMBER - number) + number;
    }

    public static long numberOf(String key) {
        return LAST_NUMBER - StoredObject.versionOf(key);
    }

    /** 0 if there is none. */
    public long latestNumber() throws RemoteException {
        return store.list(FOLDER, 1).stream()
                .mapToLong(listed -> numberOf(listed.key()))
                .findFirst()
                .orElse(0);
    }

    /** Of all manifests, oldest first. */
    public List<Long> numbers() throws RemoteException {
        return store.list(FOLDER).stream()
                .map(listed -> numberOf(listed.key()))
                .sorted()
                .toList();
    }

    /** Reads only the beginning of its manifest. Empty if there is none. Any thread may ask. */
    public Optional<ManifestReader.Header> header(long number) throws RemoteException {
        byte[] start =
                store.getStart(keyOf(number), ManifestReader.HEADER_BYTES).orElse(null);
        return start == null
                ? Optional.empty()
                : Optional.of(header(new ManifestReader(store.urlOf(keyOf(number)), start), number));
    }

    public Optional<Version> describe(long number) throws RemoteException {
        return header(number).map(ManifestReader.Header::version);
    }

    public Optional<Version> describeIfIntact(long number) throws RemoteException {
        try {
            return describe(number);
        } catch (DamagedObjectException e) {
            return Optional.empty();
        }
    }

    /** For a manifest that is not the latest. */
    boolean isVersion(Version candidate) throws RemoteException {
        return describe(candidate.number() + 1)
                .filter(next -> follows(next, candidate))
                .isPresent();
    }

    /** Damage to the next manifest must not keep this one from being read. Its objects are checked as they are. */
    public boolean isLeftByStalledWriter(Version candidate) throws RemoteException {
        try {
            return !isVersion(candidate);
        } catch (DamagedObjectException cannotTell) {
            return false;
        }
    }

    public static boolean follows(Version next, Version candidate) {
        return next.previous().equals(candidate.id()) || next.previous().equals(UNKNOWN_ID);
    }

    public boolean isIntact(StoredObject index) throws RemoteException {
        try {
            index.read(store);
            return true;
        } catch (DamagedObjectException e) {
            return false;
        }
    }

    /** Without a request. */
    public Optional<Manifest> known(long number) {
        return Optional.ofNullable(cached).filter(manifest -> manifest.version().number() == number);
    }

    /** For one that may be known: it sees that its objects are still as they were. */
    public Manifest readAgain(long number) throws RemoteException {
        Manifest known = known(number).orElse(null);
        if (known != null) {
            if (known.index().isPresent()) {
                known.index().get().read(store);
            }
            if (!store.get(keyOf(number), ManifestReader.MAX_BYTES)
                    .map(bytes -> Digests.sha256(ByteBuffer.wrap(bytes)))
                    .equals(Optional.of(cachedSha256))) {
                return fetch(number);
            }
        }
        return read(number);
    }

    public Manifest read(long number) throws RemoteException {
        Manifest known = known(number).orElse(null);
        return known != null ? known : fetch(number);
    }

    private Manifest fetch(long number) throws RemoteException {
        Manifest known = cached;
        String url = store.urlOf(keyOf(number));
        byte[] stored = store.get(keyOf(number), ManifestReader.MAX_BYTES)
                .orElseThrow(() -> new RemoteException(url + " was deleted while it was being read. Try again."));
        ManifestReader reader = new ManifestReader(url, stored);
        ManifestReader.Header header = header(reader, number);
        StoredObject index = header.index().orElse(null);
        Contents indexed = index == null
                ? Contents.empty()
                : known != null && known.index().equals(header.index())
                        ? known.indexed()
                        : new ManifestReader(store.urlOf(index.key()), index.read(store)).whole();
        Contents contents = reader.contents(indexed.copy());
        reader.checkWhole(contents);
        contents.dropUnusedPacks();
        cachedSha256 = Digests.sha256(ByteBuffer.wrap(stored));
        cached = new Manifest(header.version(), header.index(), indexed, contents);
        return cached;
    }

    /** Makes the next version, unless another writer has made one since. All of its packs must be there already. */
    public boolean add(Optional<Manifest> previous, Version version, Contents contents) throws IOException {
        Manifest manifest = withIndex(previous, version, contents);
        String key = keyOf(version.number());
        ByteBuffer stored = ManifestWriter.manifest(manifest);
        if (stored.remaining() > ManifestReader.MAX_BYTES) {
            manifest = withNewIndex(version, contents);
            stored = ManifestWriter.manifest(manifest);
        }
        String sha256 = Digests.sha256(stored);
        if (latestNumber() >= version.number() || !store.create(key, stored)) {
            return false;
        }
        if (latestNumber() > version.number() && !isVersion(version)) {
            try {
                store.delete(key);
            } catch (ObjectStore.DeniedException leftToTheNextPrune) {
                // No reader takes it for a version.
            }
            return false;
        }
        cachedSha256 = sha256;
        cached = manifest;
        return true;
    }

    private Manifest withIndex(Optional<Manifest> previous, Version version, Contents contents) throws IOException {
        Contents indexed = previous.map(Manifest::indexed).orElseGet(Contents::empty);
        long unindexed =
                ManifestWriter.changed(indexed.files(), contents.files()).count()
                        + indexed.files().keySet().stream()
                                .filter(key -> !contents.files().containsKey(key))
                                .count();
        long changed = ManifestWriter.changed(
                        previous.map(Manifest::contents)
                                .orElseGet(Contents::empty)
                                .files(),
                        contents.files())
                .count();
        return unindexed - changed > Math.max(MAX_REPEATED, changed) || unindexed > MAX_UNINDEXED
                ? withNewIndex(version, contents)
                : new Manifest(version, previous.flatMap(Manifest::index), indexed, contents);
    }

    private Manifest withNewIndex(Version version, Contents contents) throws IOException {
        return new Manifest(
                version,
                Optional.of(StoredObject.write(
                        store,
                        StoredObject.newKey(Manifest.INDEXES, version.number()),
                        ManifestWriter.contents(contents))),
                contents,
                contents);
    }

    private static ManifestReader.Header header(ManifestReader reader, long number) throws RemoteException {
        ManifestReader.Header header = reader.header();
        if (header.version().number() != number) {
            throw reader.damage(
                    "it is the manifest of version " + header.version().number());
        }
        return header;
    }
}
