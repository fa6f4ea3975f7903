package io.logreel.storage.internal.segment;

import java.util.List;

/** Where a segment stands. The order of these is part of the format. */
public enum SegmentState {
    /** The last of its chain. */
    ACTIVE,
    /** Will not grow. Its end offset is the next segment's base offset. */
    SEALED,
    /** The last of its chain since a truncation. Any segments after it are orphan files, whatever they hold. */
    CUT;

    public boolean isLast() {
        return this != SEALED;
    }

    /** The derived files that a segment in this state has. */
    public List<SegmentFile> derivedFiles() {
        return isLast() ? SegmentFile.APPENDED : SegmentFile.DERIVED;
    }
}
