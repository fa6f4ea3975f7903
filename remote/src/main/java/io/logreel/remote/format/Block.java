package io.logreel.remote.format;

import org.jspecify.annotations.Nullable;

/**
 * A range of a pack that is fetched whole. It is one file of age if the remote is encrypted, and under that, in metadata and
 * trees, one of gzip. A new one gets its place once it is full, and until then equals only itself.
 */
public final class Block {
    /** Of its bytes before compression and encryption, except in format 1. */
    public static final int MAX_BYTES = 448 << 10;

    private String pack = "";
    private int start;
    private int size;
    private int plainSize;

    public Block placeAt(String inPack, int position, int storedBytes, int plainBytes) {
        this.pack = inPack;
        this.start = position;
        this.size = storedBytes;
        this.plainSize = plainBytes;
        return this;
    }

    /** Its key. */
    public String pack() {
        return pack;
    }

    public int start() {
        return start;
    }

    public int size() {
        return size;
    }

    public int end() {
        return start + size;
    }

    public int plainSize() {
        return plainSize;
    }

    public boolean isOfFirstFormat() {
        return pack.startsWith(Packs.FIRST_FORMAT);
    }

    public boolean isCompressed() {
        return pack.startsWith(Packs.METADATA) || pack.startsWith(Packs.TREES);
    }

    public boolean isEncrypted() {
        return isOfFirstFormat() ? size != plainSize : !pack.endsWith(Recipients.NONE.id());
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return this == other
                || (other instanceof Block block
                        && !pack.isEmpty()
                        && pack.equals(block.pack)
                        && start == block.start
                        && size == block.size
                        && plainSize == block.plainSize);
    }

    @Override
    public int hashCode() {
        return 31 * pack.hashCode() + start;
    }

    @Override
    public String toString() {
        return pack + ":" + start + ":" + size + ":" + plainSize;
    }
}
