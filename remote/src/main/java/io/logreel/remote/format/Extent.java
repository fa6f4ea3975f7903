package io.logreel.remote.format;

import java.util.List;

/**
 * A range of a file's bytes, in a block. Or a <em>node</em>, whose block lists the extents or the segments that it stands for.
 *
 * @param position where it is in the block. Of a node, how many levels of nodes are below it.
 * @param from where it is in the file
 * @param check of its bytes: see {@link Digests#extent}. Of a node, the CRC32C of its text.
 */
public record Extent(Block block, int position, int length, int from, int check) {
    public static int endOf(List<Extent> extents) {
        return extents.isEmpty() ? 0 : extents.get(extents.size() - 1).to();
    }

    /** The index of the one that has this position of the file. */
    public static int indexOf(List<Extent> extents, long position) {
        int low = 0;
        int high = extents.size() - 1;
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (extents.get(middle).to() <= position) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }

    public int to() {
        return from + length;
    }

    public String pack() {
        return block.pack();
    }

    public boolean isNode() {
        return pack().startsWith(Packs.TREES);
    }

    /** -1 unless it is a node. */
    public int level() {
        return isNode() ? position : -1;
    }
}
