package io.logreel.storage.model;

import java.util.List;
import java.util.SortedMap;

/**
 * What a check of an archive has found.
 *
 * @param records of all segments that were checked
 * @param gaps by the partition's name, such as {@code orders/partition-0}. They are losses on record, and no findings.
 */
public record Verification(
        int partitions,
        long segments,
        RecordSummary records,
        List<Finding> findings,
        SortedMap<String, List<Gap>> gaps) {
    public enum Depth {
        /** Metadata, headers, the chain of segments, file lengths and the derived files' checksums. Reads no log. */
        STRUCTURE,
        /** That, and every record. */
        RECORDS
    }
}
