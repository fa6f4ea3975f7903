package io.logreel.storage.keys;

import io.logreel.storage.internal.changeset.Checksums;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/**
 * Finds each key's last record. Keys are known by 128 bits of their SHA-256. When there are too many for the table, each
 * pass deals with those whose hash begins with certain bits.
 */
public final class LastOfEachKey {
    /** Goes through the same records at each call, in order, until the visitor returns false. */
    public interface Records {
        void visit(Visitor visitor) throws IOException;
    }

    /** Takes a record. */
    public interface Visitor {
        /** @param wanted whether it is in the result, if no later one has its key */
        boolean accept(long offset, @Nullable ByteBuffer key, boolean wanted);
    }

    private static final int LONGS_PER_SLOT = 3;

    /** A sixth of the heap, up to 48 MiB. That is room for one and a half million keys a pass. */
    public static final int SLOTS =
            (int) Math.min(1 << 21, Runtime.getRuntime().maxMemory() / 6 / (LONGS_PER_SLOT * Long.BYTES));

    /** All tables share that memory, however many tasks a worker has. */
    private static final Semaphore FREE_SLOTS = new Semaphore(SLOTS, true);

    private final MessageDigest sha = Checksums.sha256();
    private final ByteBuffer hash = ByteBuffer.allocate(32);
    private final OffsetSet found = new OffsetSet();
    private final Records records;
    private final int slots;

    /** Two halves of a hash, then the key's last offset plus one. That is negated if it is not wanted, and 0 if free. */
    private final long[] table;

    private int keys;

    private LastOfEachKey(Records records, int slots) {
        this.records = records;
        this.slots = slots;
        this.table = new long[slots * LONGS_PER_SLOT];
    }

    /**
     * A record without a key is the last of its own.
     *
     * @param count at least as many as there are records
     */
    public static OffsetSet find(Records records, long count, int maxSlots) throws IOException {
        int slots = (int) Math.min(maxSlots, Math.min(count, maxSlots) * 2 + 4);
        FREE_SLOTS.acquireUninterruptibly(slots);
        try {
            LastOfEachKey search = new LastOfEachKey(records, slots);
            search.pass(0, 0);
            search.found.shrink();
            return search.found;
        } finally {
            FREE_SLOTS.release(slots);
        }
    }

    private void pass(int bits, long prefix) throws IOException {
        Arrays.fill(table, 0);
        keys = 0;
        records.visit((offset, key, wanted) -> {
            if (key != null) {
                put(key, wanted ? offset + 1 : -offset - 1, bits, prefix);
            } else if (wanted) {
                found.add(offset);
            }
            return !isFull();
        });
        if (isFull()) {
            pass(bits + 1, prefix * 2);
            pass(bits + 1, prefix * 2 + 1);
            return;
        }
        for (int slot = 2; slot < table.length; slot += LONGS_PER_SLOT) {
            if (table[slot] > 0) {
                found.add(table[slot] - 1);
            }
        }
    }

    private void put(ByteBuffer key, long entry, int bits, long prefix) {
        sha.update(key);
        hash.put(0, sha.digest());
        long high = hash.getLong(0);
        long low = hash.getLong(Long.BYTES);
        if (bits > 0 && high >>> (Long.SIZE - bits) != prefix) {
            return;
        }
        int slot = Math.floorMod(low, slots) * LONGS_PER_SLOT;
        while (table[slot + 2] != 0 && (table[slot] != high || table[slot + 1] != low)) {
            slot = (slot + LONGS_PER_SLOT) % table.length;
        }
        keys += table[slot + 2] == 0 ? 1 : 0;
        table[slot] = high;
        table[slot + 1] = low;
        table[slot + 2] = entry;
    }

    private boolean isFull() {
        return keys > slots / 4 * 3;
    }
}
