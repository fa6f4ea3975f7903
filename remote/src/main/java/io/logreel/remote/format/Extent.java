package io.logreel.remote.format;

import java.util.List;

/**
 * A range of a file's bytes, in a pack.
 *
 * @param position where it is in the pack
 * @param from where it is in the file
 * @param check of its bytes: see {@link Digests#extent}
 */
public record Extent(String pack, int position, int length, int from, int check) {
    public static int endOf(List<Extent> extents) {
        return extents.isEmpty() ? 0 : extents.get(extents.size() - 1).to();
    }

    public int to() {
        return from + length;
    }
}
