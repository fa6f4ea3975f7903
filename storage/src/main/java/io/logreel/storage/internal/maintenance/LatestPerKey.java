package io.logreel.storage.internal.maintenance;

import io.logreel.storage.internal.changeset.Checksums;
import io.logreel.storage.internal.changeset.RecordDecoder;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.internal.partition.SegmentLink;
import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.Outcome;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.function.LongConsumer;

/**
 * Removes each record that a later one of the same key has superseded. Keys are known by 128 bits of their SHA-256.
 * When there are too many for the table, each pass deals with those whose hash begins with certain bits.
 */
public final class LatestPerKey {
    /** 48 MiB, and room for one and a half million keys a pass. */
    public static final int SLOTS = 1 << 21;

    private static final int LONGS_PER_SLOT = 3;

    private final MessageDigest sha = Checksums.sha256();
    private final ByteBuffer hash = ByteBuffer.allocate(32);
    private final PartitionFolder folder;
    private final Mode mode;
    private final LongConsumer progress;
    private final int slots;

    /** Two halves of a hash, then the key's last offset plus one; 0 there marks a free slot. */
    private final long[] table;

    private LatestPerKey(PartitionFolder folder, int slots, Mode mode, LongConsumer progress) {
        this.folder = folder;
        this.mode = mode;
        this.progress = progress;
        this.slots = slots;
        this.table = new long[slots * LONGS_PER_SLOT];
    }

    /** The caller holds the maintenance lock unless this is a plan. */
    public static Outcome run(SegmentChain chain, int maxSlots, Mode mode, LongConsumer progress) throws IOException {
        int slots = (int) Math.min(maxSlots, Math.min(chain.records().count(), maxSlots) * 2 + 4);
        return new LatestPerKey(chain.folder(), slots, mode, progress).pass(0, 0);
    }

    private Outcome pass(int bits, long prefix) throws IOException {
        SegmentChain chain = SegmentChain.load(folder);
        if (!fill(chain, bits, prefix)) {
            return pass(bits + 1, prefix * 2).plus(pass(bits + 1, prefix * 2 + 1));
        }
        return RecordRemoval.run(
                chain,
                record -> {
                    int slot = slotOf(record, bits, prefix);
                    return slot >= 0 && table[slot + 2] > record.offset() + 1;
                },
                mode,
                progress);
    }

    /** False if the keys do not fit. */
    private boolean fill(SegmentChain chain, int bits, long prefix) throws IOException {
        Arrays.fill(table, 0);
        int keys = 0;
        for (SegmentLink link : chain.links()) {
            try (SegmentRecords records = new SegmentRecords(link.segment(), progress)) {
                while (records.next()) {
                    int slot = slotOf(records.current(), bits, prefix);
                    if (slot >= 0) {
                        if (table[slot + 2] == 0 && ++keys > slots / 4 * 3) {
                            return false;
                        }
                        table[slot] = hash.getLong(0);
                        table[slot + 1] = hash.getLong(Long.BYTES);
                        table[slot + 2] = records.current().offset() + 1;
                    }
                }
            }
        }
        return true;
    }

    /** Where the record's key is or would go; -1 if it has none, or one of another pass. */
    private int slotOf(RecordDecoder record, int bits, long prefix) {
        ByteBuffer key = record.key();
        if (key == null) {
            return -1;
        }
        sha.update(key);
        hash.put(0, sha.digest());
        long high = hash.getLong(0);
        long low = hash.getLong(Long.BYTES);
        if (bits > 0 && high >>> (Long.SIZE - bits) != prefix) {
            return -1;
        }
        int slot = Math.floorMod(low, slots) * LONGS_PER_SLOT;
        while (table[slot + 2] != 0 && (table[slot] != high || table[slot + 1] != low)) {
            slot = (slot + LONGS_PER_SLOT) % table.length;
        }
        return slot;
    }
}
