package io.logreel.remote.format;

import io.logreel.storage.model.CommittedFile;
import java.io.IOException;
import java.util.List;
import java.util.Set;

/**
 * One of the archive's files in a version.
 *
 * @param check its fingerprint: see {@link Digests#mask}
 * @param extents in order
 */
public record RemoteFile(long check, List<Extent> extents) {
    public int length() {
        return Extent.endOf(extents);
    }

    public boolean isSameAs(String key, CommittedFile file, Digests digests) {
        return length() == file.length() && check == digests.mask(key, file.length(), file.fingerprint());
    }

    /** Whether the file begins with these bytes, and has more. */
    public boolean isStartOf(String key, CommittedFile file, Digests digests) throws IOException {
        return length() > 0 && length() < file.length() && file.continues(length(), digests.mask(key, length(), check));
    }

    /** Whether any of its bytes are in one of these packs. */
    public boolean isIn(Set<String> packs) {
        return extents.stream().anyMatch(extent -> packs.contains(extent.pack()));
    }

    /** The index of the extent that has this position. */
    public int extentAt(long position) {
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
