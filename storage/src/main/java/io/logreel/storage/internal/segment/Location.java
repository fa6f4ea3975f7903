package io.logreel.storage.internal.segment;

/** A changeset's place: its number in the segment, its position in the log, and a bound below its offsets. */
public record Location(int changeset, int position, long lowestOffset) {
    static Location startOf(Segment segment) {
        return new Location(0, 0, segment.header().baseOffset());
    }
}
