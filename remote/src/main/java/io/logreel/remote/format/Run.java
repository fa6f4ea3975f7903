package io.logreel.remote.format;

import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.SegmentSummary;
import java.util.Optional;

/**
 * Sealed segments in a row that are folded into a node, which lists them or shorter runs.
 *
 * @param state what they add to {@link Folder#state}
 * @param bytes of their files
 * @param summary empty if format 1 has stored any of their headers
 */
public record Run(
        Extent node, OffsetRange offsets, long state, long bytes, long segments, Optional<SegmentSummary> summary) {}
