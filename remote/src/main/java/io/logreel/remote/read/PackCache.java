package io.logreel.remote.read;

import io.logreel.remote.format.Block;
import io.logreel.remote.format.Packs;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.store.UnavailableException;
import io.logreel.remote.store.Workers;
import io.logreel.storage.text.Sentences;
import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the packs of format 1 that were read last, since those can only be fetched whole. They are in a temporary file that
 * has no name, so they take no heap and end with the process. Safe for several threads.
 */
final class PackCache implements Closeable {
    private static final int THREADS = 4;
    private static final int MIN_PACKS = 16;
    private static final int MAX_PACKS = 512;

    private final BlockSource source;
    private final Workers workers = new Workers(THREADS);

    /** By pack, where it is in the file. The least recently used comes first. */
    private final Map<Block, Long> places = new LinkedHashMap<>(16, 0.75f, true);

    /** Those that have failed stay, so that a bad pack is fetched once. */
    private final Map<Block, Future<Boolean>> fetches = new HashMap<>();

    /** The packs whose fetch no reader has begun. */
    private final Set<Block> readAheads = new HashSet<>();

    private int fetching;
    private int capacity;

    /** Not a channel, which one thread's interrupt would close for all. */
    private @Nullable RandomAccessFile file;

    private boolean closed;

    PackCache(BlockSource source) {
        this.source = source;
    }

    void read(Block pack, int position, byte[] into, int start, int length) throws IOException {
        while (true) {
            Future<Boolean> fetch;
            boolean early;
            synchronized (this) {
                Long place = places.get(pack);
                if (place != null) {
                    file().seek(place + position);
                    file().readFully(into, start, length);
                    return;
                }
                fetch = fetch(pack);
                early = readAheads.contains(pack);
            }
            try {
                Workers.await(fetch);
            } catch (UnavailableException e) {
                if (!early) {
                    throw e;
                }
                // Its retries may have run out long ago, in an outage that is over.
                synchronized (this) {
                    if (fetches.remove(pack, fetch)) {
                        readAheads.remove(pack);
                    }
                }
            }
        }
    }

    /** Begins to fetch a pack that will soon be read, unless that would keep others waiting. */
    synchronized void readAhead(Block pack) {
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

    private Future<Boolean> fetch(Block pack) {
        return fetches.computeIfAbsent(pack, any -> {
            fetching++;
            return workers.start(() -> {
                try {
                    keep(pack, source.read(pack));
                    return true;
                } finally {
                    synchronized (this) {
                        fetching--;
                    }
                }
            });
        });
    }

    private synchronized void keep(Block pack, ByteBuffer plain) throws IOException {
        try {
            RandomAccessFile cache = file();
            long place = places.size() < capacity
                    ? (long) places.size() * Packs.MAX_SIZE
                    : places.values().iterator().next();
            places.values().remove(place);
            cache.seek(place);
            cache.write(plain.array(), plain.arrayOffset(), plain.remaining());
            places.put(pack, place);
            fetches.remove(pack);
            readAheads.remove(pack);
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
                        Math.max(MIN_PACKS, Math.min(MAX_PACKS, path.toFile().getUsableSpace() / 4 / Packs.MAX_SIZE));
                file = new RandomAccessFile(path.toFile(), "rw");
            }
        }
        return file;
    }
}
