package io.logreel.storage.model;

import java.nio.file.Path;

/**
 * What a segment's header says.
 *
 * @param offsets from its base offset to the next segment's, holes included
 * @param storedBytes the committed length of its log and of the files beside it
 */
public record SegmentInfo(
        Path log,
        OffsetRange offsets,
        boolean sealed,
        int changesets,
        long logBytes,
        long storedBytes,
        RecordSummary records) {}
