package io.logreel.remote.read;

import static java.util.Objects.requireNonNull;

import io.logreel.remote.format.Block;
import io.logreel.remote.format.Digests;
import io.logreel.remote.format.Extent;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Lines;
import io.logreel.remote.format.Packs;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import io.logreel.remote.store.UnavailableException;
import io.logreel.remote.store.Workers;
import java.io.Closeable;
import java.io.IOException;
import java.lang.ref.SoftReference;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * Keeps in the heap the blocks that were read last, as far as it has room, and those that are fetched ahead of their readers.
 * Safe for several threads.
 */
public final class BlockCache implements Closeable {
    /** For blocks that are fetched ahead, and again for the records and for the rest that were read. */
    static final long BUDGET = Math.min(48 << 20, Runtime.getRuntime().maxMemory() / 8);

    private static final int THREADS = 16;
    private static final int MAX_REQUEST_BYTES = 2 << 20;

    /** What it takes to hold a block, besides its bytes. */
    private static final int ENTRY_BYTES = 300;

    /** After this long, what was fetched ahead and not read gives way. */
    private static final Duration PATIENCE = Duration.ofSeconds(5);

    /** An extent's bytes. */
    interface Bytes {
        void read(int position, byte[] into, int start, int length) throws IOException;
    }

    private record Fetch(CompletableFuture<ByteBuffer> bytes, long begunAtNanos) {}

    private static final class Recent {
        private final Map<Block, SoftReference<ByteBuffer>> blocks = new LinkedHashMap<>(16, 0.75f, true);
        private long bytes;

        @Nullable
        ByteBuffer get(Block block) {
            SoftReference<ByteBuffer> kept = blocks.get(block);
            return kept == null ? null : kept.get();
        }

        void put(Block block, ByteBuffer plain) {
            bytes += blocks.put(block, new SoftReference<>(plain)) == null ? costOf(block) : 0;
            for (Iterator<Block> oldest = blocks.keySet().iterator(); bytes > BUDGET; oldest.remove()) {
                bytes -= costOf(oldest.next());
            }
        }
    }

    private final BlockSource source;
    private final Workers workers = new Workers(THREADS);
    private final PackCache largeBlocks;
    private final Recent records = new Recent();
    private final Recent others = new Recent();
    private final Map<Block, Fetch> fetches = new LinkedHashMap<>();
    private long fetchBytes;

    /** @param recipients the version's, for messages */
    public BlockCache(ObjectStore store, Identity identity, Recipients recipients) {
        this.source = new BlockSource(store, identity, recipients);
        this.largeBlocks = new PackCache(source);
    }

    /** @param key of the extent's file, for its check */
    public ByteBuffer read(String key, Extent extent, Digests digests) throws IOException {
        ByteBuffer bytes = readUnchecked(extent);
        if (!digests.matches(key, extent, bytes)) {
            throw Lines.damage(
                    urlOf(extent), "the block at byte " + extent.block().start() + " fails its checksum");
        }
        return bytes;
    }

    /** Likewise, for a reader that goes through it in small steps. */
    Bytes open(String key, Extent extent, Digests digests) throws IOException {
        ByteBuffer bytes = read(key, extent, digests);
        return isLarge(extent.block())
                ? (position, into, start, length) ->
                        largeBlocks.read(extent.block(), extent.position() + position, into, start, length)
                : bytes::get;
    }

    ByteBuffer readUnchecked(Extent extent) throws IOException {
        if (!isLarge(extent.block())) {
            return get(extent.block()).slice(extent.position(), extent.length());
        }
        byte[] bytes = new byte[extent.length()];
        largeBlocks.read(extent.block(), extent.position(), bytes, 0, bytes.length);
        return ByteBuffer.wrap(bytes);
    }

    String urlOf(Extent extent) {
        return source.urlOf(extent.pack());
    }

    ByteBuffer get(Block block) throws IOException {
        Fetch fetch;
        synchronized (this) {
            ByteBuffer known = recentOf(block).get(block);
            if (known != null) {
                return known;
            }
            fetch = fetches.get(block);
        }
        ByteBuffer plain = null;
        try {
            plain = fetch == null ? source.read(block) : await(block, fetch);
            return plain;
        } finally {
            synchronized (this) {
                fetchBytes -= fetches.remove(block) == null ? 0 : costOf(block);
                if (plain != null) {
                    recentOf(block).put(block, plain);
                }
            }
        }
    }

    /** Whether reading it would begin no request. */
    synchronized boolean has(Block block) {
        return isLarge(block) || fetches.containsKey(block) || recentOf(block).get(block) != null;
    }

    /** Begins to fetch those that it has room for. Neighbours in a pack share a request. */
    public synchronized void readAhead(List<Block> blocks) {
        dropStale();
        List<Block> wanted = new ArrayList<>();
        for (Block block : blocks) {
            if (isLarge(block)) {
                largeBlocks.readAhead(block);
            } else if (!has(block) && fetchBytes + costOf(block) <= BUDGET) {
                fetches.put(block, new Fetch(new CompletableFuture<>(), System.nanoTime()));
                fetchBytes += costOf(block);
                wanted.add(block);
            }
        }
        Map<String, List<Block>> requests = new LinkedHashMap<>();
        for (Block block : wanted) {
            List<Block> request = requests.computeIfAbsent(block.pack(), any -> new ArrayList<>());
            if (!request.isEmpty()
                    && (request.get(request.size() - 1).end() != block.start()
                            || block.end() - request.get(0).start() > MAX_REQUEST_BYTES)) {
                start(List.copyOf(request));
                request.clear();
            }
            request.add(block);
        }
        requests.values().forEach(this::start);
    }

    @Override
    public synchronized void close() throws IOException {
        workers.close();
        fetches.values().forEach(fetch -> fetch.bytes().completeExceptionally(new IOException("The remote is closed")));
        largeBlocks.close();
    }

    private ByteBuffer await(Block block, Fetch fetch) throws IOException {
        try {
            return Workers.await(fetch.bytes());
        } catch (UnavailableException e) {
            // Its retries may have run out long ago, in an outage that is over.
            return source.read(block);
        }
    }

    private void start(List<Block> row) {
        List<CompletableFuture<ByteBuffer>> results = row.stream()
                .map(block -> requireNonNull(fetches.get(block)).bytes())
                .toList();
        Future<Boolean> unused = workers.start(() -> {
            try {
                byte[] fetched = source.fetch(row.get(0), row.get(row.size() - 1));
                for (int i = 0; i < row.size(); i++) {
                    try {
                        results.get(i)
                                .complete(source.decode(
                                        row.get(i), fetched, row.get(0).start()));
                    } catch (RemoteException e) {
                        results.get(i).completeExceptionally(e);
                    }
                }
            } catch (IOException | RuntimeException | Error e) {
                results.forEach(result -> result.completeExceptionally(e));
            }
            return true;
        });
    }

    private void dropStale() {
        for (Iterator<Map.Entry<Block, Fetch>> oldest = fetches.entrySet().iterator(); oldest.hasNext(); ) {
            Map.Entry<Block, Fetch> fetch = oldest.next();
            CompletableFuture<ByteBuffer> bytes = fetch.getValue().bytes();
            if (!bytes.isDone() || System.nanoTime() - fetch.getValue().begunAtNanos() < PATIENCE.toNanos()) {
                return;
            }
            if (!bytes.isCompletedExceptionally()) {
                recentOf(fetch.getKey()).put(fetch.getKey(), bytes.join());
            }
            fetchBytes -= costOf(fetch.getKey());
            oldest.remove();
        }
    }

    private Recent recentOf(Block block) {
        return block.pack().startsWith(Packs.RECORDS) ? records : others;
    }

    private static boolean isLarge(Block block) {
        return block.isOfFirstFormat() && block.plainSize() > Block.MAX_BYTES;
    }

    private static long costOf(Block block) {
        return (long) block.plainSize() + ENTRY_BYTES;
    }
}
