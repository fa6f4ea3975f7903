package io.logreel.remote;

import java.util.List;

/**
 * One of the archive's files in a version.
 *
 * @param check its fingerprint: see {@link Digests#mask}
 * @param extents in order
 */
record RemoteFile(long check, List<Extent> extents) {
    int length() {
        return Extent.endOf(extents);
    }

    /** The index of the extent that has this position. */
    int extentAt(long position) {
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
}
