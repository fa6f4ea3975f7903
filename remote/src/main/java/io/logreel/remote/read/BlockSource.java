package io.logreel.remote.read;

import io.logreel.remote.format.Block;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Lines;
import io.logreel.remote.format.Packs;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.format.Versions;
import io.logreel.remote.store.DamagedObjectException;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.zip.GZIPInputStream;

/** Fetches blocks by their ranges, and decrypts and inflates them. Safe for several threads. */
final class BlockSource {
    private final ObjectStore store;
    private final Identity identity;
    private final Recipients recipients;

    /** @param recipients the version's, for messages */
    BlockSource(ObjectStore store, Identity identity, Recipients recipients) {
        this.store = store;
        this.identity = identity;
        this.recipients = recipients;
    }

    String urlOf(String pack) {
        return store.urlOf(pack);
    }

    ByteBuffer read(Block block) throws IOException {
        return decode(block, fetch(block, block), block.start());
    }

    /** From the start of one block to the end of another in the same pack. */
    byte[] fetch(Block first, Block last) throws RemoteException {
        return store.getRange(first.pack(), first.start(), last.end() - first.start())
                .orElseThrow(() -> new DamagedObjectException(
                        urlOf(first.pack()) + " is missing.",
                        "If a prune has dropped this version, read a later one. If not, put the object back. "
                                + Versions.WAYS_ON));
    }

    /** @param start where the fetched bytes begin in the pack */
    ByteBuffer decode(Block block, byte[] fetched, int start) throws RemoteException {
        String url = urlOf(block.pack());
        if (start + fetched.length < block.end()) {
            throw Lines.damage(url, "it ends before byte " + block.end());
        }
        ByteBuffer bytes =
                ByteBuffer.wrap(fetched, block.start() - start, block.size()).slice();
        try {
            bytes = block.isEncrypted() ? identity.decrypt(bytes).orElseThrow(() -> noKey(block)) : bytes;
            bytes = block.isCompressed() ? inflate(bytes, block.plainSize()) : bytes;
        } catch (NoKeyException e) {
            throw e;
        } catch (IOException | IllegalArgumentException | BufferUnderflowException e) {
            throw Lines.damage(
                    url,
                    "the block at byte " + block.start()
                            + (block.isEncrypted() ? " cannot be decrypted" : " fails its checksum"));
        }
        if (bytes.remaining() != block.plainSize()) {
            throw Lines.damage(url, "the block at byte " + block.start() + " has another size than its version says");
        }
        // So that it does not keep its neighbours in the heap.
        return bytes.array().length > 2 * bytes.remaining()
                ? ByteBuffer.allocate(bytes.remaining()).put(bytes).flip()
                : bytes;
    }

    private static ByteBuffer inflate(ByteBuffer stored, int size) throws IOException {
        try (InputStream in = new GZIPInputStream(
                new ByteArrayInputStream(stored.array(), stored.arrayOffset(), stored.remaining()), 8192)) {
            return ByteBuffer.wrap(in.readNBytes(size + 1));
        }
    }

    private NoKeyException noKey(Block block) {
        String known = String.join(
                ", ", recipients.forPacksIn(Packs.folderOf(block.pack())).keys());
        return new NoKeyException("None of the identity's keys can decrypt %s. It is encrypted to %s."
                .formatted(
                        urlOf(block.pack()),
                        Packs.isFor(block.pack(), recipients)
                                ? known
                                : block.isOfFirstFormat()
                                        ? known + ", or to keys that the remote had earlier"
                                        : "keys that the remote had earlier: add one of those to the identity"));
    }
}
