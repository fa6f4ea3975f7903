package io.logreel.storage.internal.segment;

import io.logreel.storage.internal.changeset.BatchHeader;
import io.logreel.storage.internal.changeset.Checksums;

/** How much of a file is committed, and the checksum of that much. */
public record Extent(int length, int checksum) {
    public static final Extent EMPTY = new Extent(0, 0);

    public static Extent of(byte[] contents) {
        return new Extent(contents.length, Checksums.of(contents));
    }

    /** A log's extent after one more changeset. */
    public Extent plus(BatchHeader changeset) {
        return new Extent(length + changeset.size(), changeset.extend(checksum));
    }
}
