package io.logreel.storage.model;

import java.io.IOException;
import java.io.InputStream;
import java.util.Optional;

/** The committed part of one of an archive's files, as a copy should have it. */
public interface CommittedFile {
    String name();

    int length();

    /** Differs between two files of one name and length whose contents differ. */
    long fingerprint();

    /** If it is the header of a sealed segment. */
    default Optional<SegmentSummary> summary() {
        return Optional.empty();
    }

    /** Whether it begins with the shorter file that had this length and fingerprint. */
    default boolean continues(int length, long fingerprint) throws IOException {
        return false;
    }

    /**
     * Its bytes, none of which is given before it has passed a checksum.
     *
     * @param position 0, or a length that it {@link #continues}
     * @throws ChangedException also while reading, if maintenance has replaced the file
     */
    InputStream open(int position) throws IOException;

    /** Any of its bytes, for a caller that has a checksum of its own. They may be fewer, or another file's. */
    default byte[] readUnchecked(int position, int length) throws IOException {
        try (InputStream in = open(0)) {
            in.skipNBytes(position);
            return in.readNBytes(length);
        }
    }
}
