package io.logreel.storage.model;

import java.nio.file.Path;

/**
 * One changeset of a partition.
 *
 * @param number how many of the partition's changesets precede it
 * @param position where it starts in {@code log}
 */
public record ChangesetInfo(
        long number,
        long firstOrdinal,
        int recordCount,
        OffsetRange offsets,
        long maxTimestamp,
        Path log,
        int position,
        int storedBytes,
        Compression compression) {}
