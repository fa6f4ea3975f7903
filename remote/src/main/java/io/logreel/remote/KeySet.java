package io.logreel.remote;

import java.util.stream.LongStream;

/** Stands for millions of objects' keys in little heap. It may take a key that was not added for one that was. For any thread. */
final class KeySet {
    private long[] slots = new long[1024];
    private int count;

    /** False if it had it. */
    synchronized boolean add(String key) {
        if (count > slots.length / 4 * 3) {
            long[] old = slots;
            slots = new long[2 * old.length];
            LongStream.of(old).filter(hash -> hash != 0).forEach(hash -> slots[slotOf(hash)] = hash);
        }
        long hash = hashOf(key);
        int slot = slotOf(hash);
        boolean added = slots[slot] == 0;
        slots[slot] = hash;
        count += added ? 1 : 0;
        return added;
    }

    synchronized boolean contains(String key) {
        return slots[slotOf(hashOf(key))] != 0;
    }

    private int slotOf(long hash) {
        int slot = Long.hashCode(hash) & (slots.length - 1);
        while (slots[slot] != 0 && slots[slot] != hash) {
            slot = (slot + 1) & (slots.length - 1);
        }
        return slot;
    }

    /** Never 0. */
    private static long hashOf(String key) {
        long hash = 0;
        for (int i = 0; i < key.length(); i++) {
            hash = Long.rotateLeft((hash + key.charAt(i)) * 0x9e3779b97f4a7c15L, 29);
        }
        return hash == 0 ? 1 : hash;
    }
}
