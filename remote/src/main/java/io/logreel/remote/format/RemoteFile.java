package io.logreel.remote.format;

import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.model.SegmentSummary;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One of the archive's files in a version.
 *
 * @param check its fingerprint: see {@link Digests#mask}
 * @param extents in order
 * @param summary of a sealed segment's header, unless format 1 has stored that
 */
public record RemoteFile(long check, List<Extent> extents, Optional<SegmentSummary> summary) {
    public static final RemoteFile NONE = new RemoteFile(0, List.of(), Optional.empty());

    public int length() {
        return Extent.endOf(extents);
    }

    public RemoteFile with(List<Extent> elsewhere) {
        return new RemoteFile(check, List.copyOf(elsewhere), summary);
    }

    /** Wherever its bytes are. */
    public boolean isSameAs(@Nullable RemoteFile other) {
        return other != null && check == other.check && length() == other.length();
    }

    public boolean isSameAs(String key, CommittedFile file, Digests digests) {
        return length() == file.length() && check == digests.mask(key, file.length(), file.fingerprint());
    }

    /** Whether the file begins with these bytes, and has more. */
    public boolean isStartOf(String key, CommittedFile file, Digests digests) throws IOException {
        return length() > 0 && length() < file.length() && file.continues(length(), digests.mask(key, length(), check));
    }
}
