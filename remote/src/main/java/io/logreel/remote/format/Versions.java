package io.logreel.remote.format;

import static java.util.Objects.requireNonNull;

import io.logreel.remote.store.DamagedObjectException;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.store.UnavailableException;
import io.logreel.remote.store.Workers;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/**
 * A remote's manifests. Their keys sort newest first, so one request finds the latest: {@code versions/9999999957-42}.
 *
 * <p>A writer that has stalled can write a manifest under a number that a prune has freed meanwhile. That is no version: a
 * manifest counts only if it is the latest, or the next one names it. For one thread.
 */
public final class Versions {
    public static final String FOLDER = "versions/";

    /** In place of the id of the version before the first, or of one whose manifest cannot be read. */
    public static final String UNKNOWN_ID = "-";

    public static final String WAYS_ON =
            "Otherwise 'logreel push' says how to go on, and commands that only read take another version with --remote-version.";

    private static final long LAST_NUMBER = 9_999_999_999L;

    /** A version, and what it has changed. */
    public record Change(Manifest manifest, Predicate<String> mayHaveChanged) {}

    private final ObjectStore store;
    private Contents cached = Contents.NONE;

    /** The layers of that version, and those that were written since. */
    private final Map<StoredObject, Layer> layers = new HashMap<>();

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
        return store.list(FOLDER, "", 1).stream()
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

    /** Reads only its beginning. Empty if there is none. Any thread may ask. */
    public Optional<Manifest> header(long number) throws RemoteException {
        byte[] start = store.getStart(keyOf(number), ManifestText.HEADER_BYTES).orElse(null);
        return start == null ? Optional.empty() : Optional.of(header(new Lines(urlOf(number), start), number));
    }

    /** Empty if there is none, or it is damaged or of format 1. Any thread may ask. */
    public Optional<Change> change(long number) throws RemoteException {
        try {
            byte[] stored = store.get(keyOf(number), ManifestText.MAX_BYTES).orElse(null);
            if (stored == null) {
                return Optional.empty();
            }
            Lines lines = new Lines(urlOf(number), stored);
            Manifest manifest = header(lines, number);
            if (manifest.format() == 1) {
                return Optional.empty();
            }
            Set<String> changed = lines.checked(() -> ManifestText.changed(lines));
            return Optional.of(new Change(manifest, id -> changed.contains(ManifestText.shortId(id))));
        } catch (DamagedObjectException reportedWhenRead) {
            return Optional.empty();
        }
    }

    public Optional<Version> describe(long number) throws RemoteException {
        return header(number).map(Manifest::version);
    }

    public Optional<Version> describeIfIntact(long number) throws RemoteException {
        try {
            return describe(number);
        } catch (DamagedObjectException e) {
            return Optional.empty();
        }
    }

    /**
     * For a manifest that is not the latest. Damage to the next one must not keep it from being read. Its objects are checked
     * as they are.
     */
    public boolean isLeftByStalledWriter(Version candidate) throws RemoteException {
        try {
            return describe(candidate.number() + 1)
                    .filter(next -> follows(next, candidate))
                    .isEmpty();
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
    public Optional<Contents> known(long number) {
        return Optional.of(cached).filter(contents -> contents.manifest().number() == number);
    }

    /** For one that may be known: it sees that its objects are still as they were. */
    public Contents readAgain(long number) throws IOException {
        layers.clear();
        return fetch(number);
    }

    public Contents read(long number) throws IOException {
        Contents known = known(number).orElse(null);
        return known != null ? known : fetch(number);
    }

    /** {@link Contents#NONE} if there is none. */
    public Contents readLatest() throws IOException {
        for (long number = latestNumber(); number > 0; ) {
            try {
                return read(number);
            } catch (RemoteException e) {
                long later = e instanceof UnavailableException ? number : latestNumber();
                if (later <= number) {
                    throw e;
                }
                // It may have been pruned.
                number = later;
            }
        }
        return Contents.NONE;
    }

    /** It fetches only the layers that are new. */
    public Contents read(Manifest manifest) throws IOException {
        List<StoredObject> missing = manifest.indexes().stream()
                .filter(index -> !layers.containsKey(index))
                .toList();
        Workers.map(missing, index -> Layer.parse(store.urlOf(index.key()), Optional.of(index), index.read(store)))
                .forEach(layer -> layers.put(layer.object().orElseThrow(), layer));
        cached = new Contents(
                manifest,
                manifest.indexes().stream()
                        .map(index -> requireNonNull(layers.get(index)))
                        .toList(),
                true);
        return cached;
    }

    /** For a version of this number or a later one. */
    public StoredObject write(long number, byte[] layer) throws RemoteException {
        StoredObject object =
                StoredObject.write(store, StoredObject.newKey(Manifest.INDEXES, number), ByteBuffer.wrap(layer));
        layers.put(object, Layer.parse(store.urlOf(object.key()), Optional.of(object), layer));
        return object;
    }

    /** False if the number is taken, even if that was this very call before a retry. */
    public boolean offer(Manifest manifest, Collection<String> changed) throws RemoteException {
        try {
            return store.putIfAbsent(keyOf(manifest.number()), ManifestText.write(manifest, changed));
        } catch (ObjectStore.DeniedException e) {
            // A policy can deny overwriting outright.
            if (latestNumber() < manifest.number()) {
                throw e;
            }
            return false;
        }
    }

    /** Has {@link #read} know a version that this writer has made, if that takes no request. */
    public void remember(Manifest made) throws IOException {
        if (layers.keySet().containsAll(made.indexes())) {
            read(made);
            layers.keySet().retainAll(made.indexes());
        }
    }

    private Contents fetch(long number) throws IOException {
        String url = urlOf(number);
        Lines lines = new Lines(
                url,
                store.get(keyOf(number), ManifestText.MAX_BYTES)
                        .orElseThrow(
                                () -> new RemoteException(url + " was deleted while it was being read. Try again.")));
        Manifest manifest = header(lines, number);
        if (manifest.format() == 1) {
            FirstFormat reader = new FirstFormat();
            for (StoredObject index : manifest.indexes()) {
                reader.readIndex(store.urlOf(index.key()), index.read(store));
            }
            cached = new Contents(
                    manifest, List.of(lines.checked(() -> reader.read(lines)).toLayer(url)), false);
            return cached;
        }
        lines.checked(() -> ManifestText.changed(lines));
        layers.keySet().retainAll(manifest.indexes());
        return read(manifest);
    }

    private Manifest header(Lines lines, long number) throws RemoteException {
        Manifest manifest = lines.checked(() -> ManifestText.header(lines, urlOf(number)));
        if (manifest.number() != number) {
            throw Lines.damage(urlOf(number), "it is the manifest of version " + manifest.number());
        }
        return manifest;
    }

    private String urlOf(long number) {
        return store.urlOf(keyOf(number));
    }
}
