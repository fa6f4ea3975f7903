package io.logreel.storage.internal.segment;

import java.util.List;

/** Where a segment stands. The order of these is part of the format. */
public enum SegmentState {
    /** The last of its chain. */
    ACTIVE,
    /** Will not grow. Its end offset is the next segment's base offset. */
    SEALED,
    /** The last of its chain since a truncation. Any segments after it are orphan files, whatever they hold. */
    CUT,
    /** Like a sealed one, but ended by a writer that did not have its log. So it has no dense index. */
    CLOSED;

    public boolean isLast() {
        return this == ACTIVE || this == CUT;
    }

    /** The derived files that a segment in this state has. */
    public List<SegmentFile> derivedFiles() {
        return this == SEALED ? SegmentFile.DERIVED : SegmentFile.APPENDED;
    }
}
