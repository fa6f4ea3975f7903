package io.logreel.storage.model;

import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/**
 * What maintenance did to a partition, or would do.
 *
 * @param records how many were removed
 * @param segments how many were dropped or rewritten
 * @param freedBytes negative if the partition grew; 0 where a plan cannot tell
 * @param setAside the files from earlier repairs that were deleted
 * @param held the offsets that still need the work, because a writer holds them
 * @param heldRecords how many records among those are still to be removed
 */
public record Outcome(
        long records, int segments, long freedBytes, List<Path> setAside, OffsetRange held, long heldRecords) {
    public static final Outcome NOTHING = of(0, 0, 0);

    public static Outcome of(long records, int segments, long freedBytes) {
        return new Outcome(records, segments, freedBytes, List.of(), new OffsetRange(0, 0), 0);
    }

    public static Outcome held(OffsetRange offsets, long records) {
        return new Outcome(0, 0, 0, List.of(), offsets, records);
    }

    public Outcome plus(Outcome other) {
        return new Outcome(
                records + other.records,
                segments + other.segments,
                freedBytes + other.freedBytes,
                Stream.concat(setAside.stream(), other.setAside.stream()).toList(),
                other.held.isEmpty() ? held : other.held,
                heldRecords + other.heldRecords);
    }
}
