package io.logreel.remote.push;

import static java.util.Objects.requireNonNull;

import io.logreel.remote.format.Digests;
import io.logreel.remote.format.Drafts;
import io.logreel.remote.format.Extent;
import io.logreel.remote.format.Pack;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.format.StoredObject;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.Workers;
import io.logreel.storage.model.ChangedException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.zip.CRC32C;

/** Gathers files' bytes into packs, and encrypts and sends the full ones on other threads. For one thread. */
final class PackWriter implements AutoCloseable {
    private static final int IN_FLIGHT = 3;

    /** A pack that is being filled, or is on its way. */
    private static final class Open {
        private final String key;
        private final String name;
        private final Map<String, List<Extent>> ranges = new HashMap<>();
        private byte[] bytes;
        private int size;

        Open(String key, byte[] bytes) {
            this.key = key;
            this.bytes = bytes;
            this.name = key.substring(Pack.FOLDER.length());
        }
    }

    private record Sending(Future<Pack> pack, Open filled) {}

    private final ObjectStore store;
    private final long version;
    private final Recipients recipients;
    private final Digests digests;
    private final Drafts drafts;
    private final int packSize;
    private final Workers workers = new Workers(IN_FLIGHT);
    private final Map<Pack.Kind, Open> open = new EnumMap<>(Pack.Kind.class);
    private final Deque<Sending> sending = new ArrayDeque<>();
    private final Map<String, Pack> sent = new HashMap<>();

    /** The arrays of full packs that are stored. New ones of that size would keep the collector busy. */
    private final Deque<byte[]> spare = new ArrayDeque<>();

    PackWriter(ObjectStore store, long version, PushOptions options, Digests digests, Drafts drafts) {
        this.store = store;
        this.version = version;
        this.recipients = options.recipients();
        this.digests = digests;
        this.drafts = drafts;
        this.packSize = options.packSize();
    }

    int packSize() {
        return packSize;
    }

    /** How much the pack of this kind that is being filled has. */
    int openBytes(Pack.Kind kind) {
        return Optional.ofNullable(open.get(kind)).map(pack -> pack.size).orElse(0);
    }

    /** Only one file is written at a time. */
    Output output(String file, Pack.Kind kind) {
        return new Output(file, kind);
    }

    /** Sends the rest, and gives all packs by name once they are stored. */
    Map<String, Pack> finish() throws IOException {
        List.copyOf(open.keySet()).forEach(this::send);
        while (!sending.isEmpty()) {
            awaitOldest();
        }
        return sent;
    }

    @Override
    public void close() {
        workers.close();
    }

    private void send(Pack.Kind kind) {
        Open pack = requireNonNull(open.remove(kind));
        if (pack.size > 0) {
            sending.add(new Sending(
                    workers.start(() -> new Pack(
                            kind,
                            pack.size,
                            recipients.id(),
                            StoredObject.write(
                                    store, pack.key, recipients.encrypt(ByteBuffer.wrap(pack.bytes, 0, pack.size))))),
                    pack));
        }
    }

    private void awaitRoom() throws IOException {
        while (sending.size() > IN_FLIGHT
                || (!sending.isEmpty() && sending.getFirst().pack().isDone())) {
            awaitOldest();
        }
    }

    private void awaitOldest() throws IOException {
        Sending oldest = sending.removeFirst();
        Pack pack = Workers.await(oldest.pack());
        sent.put(pack.name(), pack);
        if (pack.size() == packSize) {
            drafts.add(pack, oldest.filled().ranges);
            spare.add(oldest.filled().bytes);
        }
    }

    /** One file's ranges, from its beginning. Bytes that are written one after another make one range. */
    final class Output {
        private final String file;
        private final Pack.Kind kind;
        private final List<Extent> extents = new ArrayList<>();
        private final CRC32C checksum = new CRC32C();
        private boolean lastIsOpen;

        private Output(String file, Pack.Kind kind) {
            this.file = file;
            this.kind = kind;
        }

        int length() {
            return Extent.endOf(extents);
        }

        List<Extent> extents() {
            return List.copyOf(extents);
        }

        /** The next bytes are in the remote already. */
        void keep(Extent extent) {
            extents.add(extent);
            lastIsOpen = false;
        }

        void write(byte[] bytes) throws IOException {
            write(new ByteArrayInputStream(bytes), bytes.length);
        }

        void write(InputStream in, int length) throws IOException {
            int left = length;
            while (left > 0) {
                Open pack = open.computeIfAbsent(
                        kind,
                        any -> new Open(
                                StoredObject.newKey(Pack.FOLDER, version),
                                spare.isEmpty() ? new byte[0] : spare.remove()));
                int count = Math.min(left, packSize - pack.size);
                if (pack.size + count > pack.bytes.length) {
                    pack.bytes = Arrays.copyOf(pack.bytes, Math.min(packSize, 4 * (pack.size + count)));
                }
                if (in.readNBytes(pack.bytes, pack.size, count) < count) {
                    throw new ChangedException("A file was replaced while it was being read. Try again.");
                }
                note(pack, count);
                left -= count;
                if (pack.size == packSize) {
                    lastIsOpen = false;
                    send(kind);
                    awaitRoom();
                }
            }
        }

        private void note(Open pack, int count) {
            List<Extent> inPack = pack.ranges.computeIfAbsent(file, any -> new ArrayList<>());
            int earlier = 0;
            if (lastIsOpen) {
                earlier = extents.remove(extents.size() - 1).length();
                inPack.remove(inPack.size() - 1);
            } else {
                checksum.reset();
            }
            checksum.update(pack.bytes, pack.size, count);
            Extent extent = new Extent(
                    pack.name,
                    pack.size - earlier,
                    earlier + count,
                    length(),
                    digests.extent(file, length(), earlier + count, checksum));
            extents.add(extent);
            inPack.add(extent);
            pack.size += count;
            lastIsOpen = true;
        }
    }
}
