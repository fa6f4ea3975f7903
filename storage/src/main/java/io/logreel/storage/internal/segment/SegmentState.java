package io.logreel.storage.internal.segment;

/** Where a segment stands. The order of these is part of the format. */
public enum SegmentState {
    /** The last of its chain. */
    ACTIVE,
    /** Will not grow. Its end offset is the next segment's base offset. */
    SEALED;

    public boolean isLast() {
        return this == ACTIVE;
    }
}
