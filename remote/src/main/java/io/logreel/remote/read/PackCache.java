package io.logreel.remote.read;

import io.logreel.remote.format.Extent;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Manifest;
import io.logreel.remote.format.Pack;
import io.logreel.remote.store.ColdObjectException;
import io.logreel.remote.store.DamagedObjectException;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.store.Workers;
import io.logreel.storage.text.Sentences;
import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.BufferUnderflowException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Fetches packs whole, checks and decrypts them, and keeps the most recently used. They are kept in a temporary file that
 * has no name, so they take no heap and end with the process. Safe for several threads.
 */
public final class PackCache implements Closeable {
    private static final int THREADS = 4;
    private static final int MIN_PACKS = 16;
    private static final int MAX_PACKS = 512;
    private static final int NAMED_COLD_OBJECTS = 100;

    private final ObjectStore store;
    private final Manifest manifest;
    private final Identity identity;
    private final Workers workers = new Workers(THREADS);

    /** By pack, where it is in the file. The least recently used comes first. */
    private final Map<String, Long> places = new LinkedHashMap<>(16, 0.75f, true);

    /** Those that have failed stay, so that a bad pack is fetched once. */
    private final Map<String, Future<Boolean>> fetches = new HashMap<>();

    /** The packs whose fetch no reader has begun. */
    private final Set<String> readAheads = new HashSet<>();

    private int fetching;
    private int capacity;

    /** Not a channel, which one thread's interrupt would close for all. */
    private @Nullable RandomAccessFile file;

    private boolean closed;
    private volatile @Nullable RemoteException cold;

    public PackCache(ObjectStore store, Manifest manifest, Identity identity) {
        this.store = store;
        this.manifest = manifest;
        this.identity = identity;
    }

    public void read(Extent extent, int skipped, byte[] into, int start, int length) throws IOException {
        while (true) {
            Future<Boolean> fetch;
            boolean early;
            synchronized (this) {
                Long place = places.get(extent.pack());
                if (place != null) {
                    file().seek(place + extent.position() + skipped);
                    file().readFully(into, start, length);
                    return;
                }
                fetch = fetch(extent.pack());
                early = readAheads.contains(extent.pack());
            }
            try {
                Workers.await(fetch);
            } catch (ColdObjectException e) {
                throw nameColdObjects();
            } catch (RemoteException e) {
                if (!early || e instanceof DamagedObjectException) {
                    throw e;
                }
                // Its retries may have run out long ago, in an outage that is over.
                synchronized (this) {
                    if (fetches.remove(extent.pack(), fetch)) {
                        readAheads.remove(extent.pack());
                    }
                }
            }
        }
    }

    /** Begins to fetch a pack that will soon be read, unless that would keep others waiting. */
    public synchronized void readAhead(String pack) {
        if (!places.containsKey(pack) && !fetches.containsKey(pack) && fetching < 2 * THREADS) {
            readAheads.add(pack);
            Future<Boolean> unused = fetch(pack);
        }
    }

    @Override
    public synchronized void close() throws IOException {
        closed = true;
        workers.close();
        if (file != null) {
            file.close();
        }
    }

    private Future<Boolean> fetch(String name) {
        return fetches.computeIfAbsent(name, any -> {
            fetching++;
            return workers.start(() -> {
                try {
                    keep(name, download(manifest.contents().pack(name)));
                    return true;
                } finally {
                    synchronized (this) {
                        fetching--;
                    }
                }
            });
        });
    }

    private byte[] download(Pack pack) throws IOException {
        byte[] stored = pack.object().read(store);
        String url = store.urlOf(pack.object().key());
        Optional<byte[]> plain;
        try {
            plain = pack.isEncrypted() ? identity.decrypt(stored, pack.size()) : Optional.of(stored);
        } catch (IOException | IllegalArgumentException | BufferUnderflowException e) {
            throw new RemoteException("Damage in " + url + ": it cannot be decrypted.");
        }
        if (plain.isEmpty()) {
            throw new RemoteException("None of the identity's keys can decrypt %s. It is encrypted to %s."
                    .formatted(
                            url,
                            pack.recipients()
                                            .equals(manifest.version()
                                                    .recipients()
                                                    .id())
                                    ? String.join(
                                            ", ",
                                            manifest.version().recipients().keys())
                                    : "keys that the remote had earlier: add one of those to the identity"));
        }
        if (plain.get().length != pack.size()) {
            throw new RemoteException("Damage in " + url + ": it has another size than its manifest says.");
        }
        return plain.get();
    }

    private synchronized void keep(String name, byte[] plain) throws IOException {
        try {
            RandomAccessFile cache = file();
            long place = places.size() < capacity
                    ? (long) places.size() * Pack.MAX_SIZE
                    : places.values().iterator().next();
            places.values().remove(place);
            cache.seek(place);
            cache.write(plain);
            places.put(name, place);
            fetches.remove(name);
            readAheads.remove(name);
        } catch (IOException e) {
            // A place without a pack would be given out twice.
            places.clear();
            throw new RemoteException("Cannot keep packs in " + System.getProperty("java.io.tmpdir") + ": "
                    + Sentences.clauseOf(e) + ". Make room there, or set java.io.tmpdir.");
        }
    }

    private RandomAccessFile file() throws IOException {
        if (closed) {
            throw new IOException("The remote is closed");
        }
        if (file == null) {
            Path path = Files.createTempFile("logreel-packs-", "");
            try (Closeable unlink = () -> Files.delete(path)) {
                capacity = (int)
                        Math.max(MIN_PACKS, Math.min(MAX_PACKS, path.toFile().getUsableSpace() / 4 / Pack.MAX_SIZE));
                file = new RandomAccessFile(path.toFile(), "rw");
            }
        }
        return file;
    }

    /** Restoring from cold storage takes hours, so all are named at once. Only a read tells whether one has been restored. */
    private RemoteException nameColdObjects() throws IOException {
        RemoteException known = cold;
        if (known == null) {
            List<String> keys = Workers.map(manifest.objects(), object -> {
                        try {
                            store.getStart(object.key(), 1);
                            return Optional.<String>empty();
                        } catch (ColdObjectException e) {
                            return Optional.of(store.urlOf(object.key()));
                        }
                    })
                    .stream()
                    .flatMap(Optional::stream)
                    .toList();
            known = new RemoteException(
                    "Version %d has objects in cold storage. Restore them with 'aws s3api restore-object', and try again: %s%s"
                            .formatted(
                                    manifest.version().number(),
                                    keys.stream().limit(NAMED_COLD_OBJECTS).collect(Collectors.joining(" ")),
                                    keys.size() > NAMED_COLD_OBJECTS
                                            ? " and " + (keys.size() - NAMED_COLD_OBJECTS) + " more in that folder"
                                            : ""));
            cold = known;
        }
        return known;
    }
}
