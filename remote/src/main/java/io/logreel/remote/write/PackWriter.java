package io.logreel.remote.write;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import io.logreel.remote.format.Block;
import io.logreel.remote.format.Digests;
import io.logreel.remote.format.Extent;
import io.logreel.remote.format.Lines;
import io.logreel.remote.format.Packs;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.format.StoredObject;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.Workers;
import io.logreel.storage.model.ChangedException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Future;

/**
 * Gathers files' bytes into blocks and those into packs, and encrypts and sends the full ones on other threads. Bytes that a
 * later push will send again have packs of their own, which can then be pruned whole. For one thread.
 */
final class PackWriter implements AutoCloseable {
    private static final int IN_FLIGHT = 3;

    /** @param lasting false for bytes that will soon be replaced */
    record Lane(FileKind kind, boolean lasting) {}

    private record Shelf(String folder, boolean lasting) {}

    private static final class OpenBlock {
        private final Block block = new Block();
        private final List<Drafts.Range> ranges = new ArrayList<>();
        private byte[] bytes = {};
        private int size;
    }

    /** A pack that is being filled, or is on its way. */
    private static final class OpenPack {
        private final String key;
        private final List<ByteBuffer> blocks = new ArrayList<>();
        private final List<Drafts.Range> ranges = new ArrayList<>();
        private int size;

        OpenPack(String key) {
            this.key = key;
        }
    }

    private record Sending(Future<Boolean> stored, OpenPack pack, boolean full) {}

    private final ObjectStore store;
    private final long version;
    private final PushOptions options;
    private final Digests digests;
    private final Drafts drafts;
    private final Upload.Preparation preparation;
    private final Workers workers = new Workers(IN_FLIGHT + 2);
    private final Map<Lane, OpenBlock> blocks = new LinkedHashMap<>();
    private final Map<Shelf, OpenPack> packs = new LinkedHashMap<>();
    private final Deque<Sending> sending = new ArrayDeque<>();
    private final Set<String> own = new HashSet<>();
    private long sentBytes;
    private boolean prepared;

    PackWriter(
            ObjectStore store,
            long version,
            PushOptions options,
            Digests digests,
            Drafts drafts,
            Upload.Preparation preparation) {
        this.store = store;
        this.version = version;
        this.options = options;
        this.digests = digests;
        this.drafts = drafts;
        this.preparation = preparation;
    }

    /** Before the first write to the remote. */
    void prepare() throws IOException {
        if (!prepared) {
            prepared = true;
            preparation.run();
        }
    }

    /** A file's ranges that are smaller than this are sent again, together with later ones. */
    int lastingBytes() {
        return Math.min(128 << 10, maxBlockBytes() / 3);
    }

    long sentBytes() {
        return sentBytes;
    }

    int count() {
        return own.size();
    }

    boolean isOwn(String pack) {
        return own.contains(pack);
    }

    /**
     * In equal parts, so that none is small.
     *
     * @param from where these bytes are in the file
     */
    List<Extent> write(String file, Lane lane, int from, InputStream in, int length) throws IOException {
        prepare();
        List<Extent> extents = new ArrayList<>();
        for (int done = 0, parts = (length - 1) / maxBlockBytes() + 1; done < length; parts--) {
            int count = (length - done) / parts;
            int shared = Math.min(lane.kind().sharedBytes(), maxBlockBytes());
            if (blocks.containsKey(lane) && requireNonNull(blocks.get(lane)).size + count > shared) {
                close(lane);
            }
            OpenBlock open = blocks.computeIfAbsent(lane, any -> new OpenBlock());
            open.bytes = open.bytes.length == 0 ? new byte[Math.max(shared, count)] : open.bytes;
            if (in.readNBytes(open.bytes, open.size, count) < count) {
                throw new ChangedException("A file was replaced while it was being read. Try again.");
            }
            Extent extent = new Extent(
                    open.block,
                    open.size,
                    count,
                    from + done,
                    digests.extent(file, from + done, ByteBuffer.wrap(open.bytes, open.size, count)));
            extents.add(extent);
            open.ranges.add(new Drafts.Range(file, extent));
            open.size += count;
            done += count;
            options.progress().accept(count);
        }
        return extents;
    }

    /** @param level one above that of any node that the text names */
    Extent node(String text, int level, int from, int length) throws IOException {
        prepare();
        OpenBlock open = new OpenBlock();
        open.bytes = text.getBytes(US_ASCII);
        open.size = open.bytes.length;
        place(new Shelf(Packs.TREES, true), open);
        return new Extent(open.block, level, length, from, Digests.crc(ByteBuffer.wrap(open.bytes)));
    }

    /** Gives every block its place. */
    void closeBlocks() throws IOException {
        for (Lane lane : List.copyOf(blocks.keySet())) {
            close(lane);
        }
    }

    /** Sends the rest, and waits until all packs are stored. */
    void flush() throws IOException {
        closeBlocks();
        for (Shelf shelf : List.copyOf(packs.keySet())) {
            send(shelf, false);
        }
        while (!sending.isEmpty()) {
            awaitOldest();
        }
    }

    @Override
    public void close() {
        workers.close();
    }

    private int maxBlockBytes() {
        return Math.min(Block.MAX_BYTES, options.packSize());
    }

    private void close(Lane lane) throws IOException {
        OpenBlock open = requireNonNull(blocks.remove(lane));
        if (open.size > 0) {
            place(new Shelf(lane.kind().folder(), lane.lasting()), open);
        }
    }

    private void place(Shelf shelf, OpenBlock open) throws IOException {
        boolean records = shelf.folder().equals(Packs.RECORDS);
        ByteBuffer bytes = records
                ? ByteBuffer.wrap(open.size < open.bytes.length ? Arrays.copyOf(open.bytes, open.size) : open.bytes)
                : ByteBuffer.wrap(Lines.gzip(open.bytes, open.size));
        int size = options.recipients().forPacksIn(shelf.folder()).storedSize(bytes.remaining());
        if (packs.containsKey(shelf) && requireNonNull(packs.get(shelf)).size + size > options.packSize()) {
            send(shelf, true);
            while (sending.size() > IN_FLIGHT
                    || (!sending.isEmpty() && sending.getFirst().stored().isDone())) {
                awaitOldest();
            }
        }
        OpenPack pack = packs.computeIfAbsent(
                shelf, any -> new OpenPack(Packs.newKey(shelf.folder(), version, options.recipients())));
        own.add(pack.key);
        open.block.placeAt(pack.key, pack.size, size, open.size);
        pack.blocks.add(bytes);
        pack.ranges.addAll(records ? open.ranges : List.of());
        pack.size += size;
    }

    private void send(Shelf shelf, boolean full) {
        OpenPack pack = requireNonNull(packs.remove(shelf));
        Recipients recipients = options.recipients().forPacksIn(shelf.folder());
        sending.add(new Sending(
                workers.start(() -> {
                    ByteBuffer stored = ByteBuffer.allocate(pack.size);
                    recipients.encryptEach(pack.blocks, stored);
                    pack.blocks.clear();
                    StoredObject.create(store, pack.key, stored.flip());
                    return true;
                }),
                pack,
                full));
    }

    private void awaitOldest() throws IOException {
        Sending oldest = sending.removeFirst();
        Workers.await(oldest.stored());
        sentBytes += oldest.pack().size;
        if (oldest.full()) {
            drafts.add(oldest.pack().ranges);
        }
    }
}
