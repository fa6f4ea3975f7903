package io.logreel.remote.format;

import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The keys that were erased in a partition of the remote, so that no push brings them back.
 *
 * @param keys by {@link Digests#key}, where the partition ended then. Later records of that key are new ones.
 * @param complete false if more were erased below {@link PartitionNotes#erasedBelow}: too many, or by the first release
 */
public record ErasedKeys(Map<Long, Long> keys, boolean complete) {
    static final ErasedKeys NONE = new ErasedKeys(Map.of(), true);

    /** Whoever reads the partition holds them. */
    static final int MAX_KEYS = 10_000;

    /** With the keys of the records that a partition has lost within these offsets. */
    public ErasedKeys plus(
            ArchivedPartition before, ArchivedPartition after, List<OffsetRange> changed, Digests digests)
            throws IOException {
        Map<Long, Long> more = new TreeMap<>(keys);
        long end = before.endOffset();
        for (OffsetRange offsets : changed) {
            try (RecordCursor all = before.snapshot().read(offsets);
                    RecordCursor left = after.snapshot().read(offsets)) {
                boolean anyLeft = left.next();
                while (all.next()) {
                    ByteBuffer key = all.key();
                    if (anyLeft && left.offset() == all.offset()) {
                        anyLeft = left.next();
                    } else if (key != null) {
                        more.merge(digests.key(key), end, Math::max);
                    }
                    if (more.size() > MAX_KEYS) {
                        return new ErasedKeys(keys, false);
                    }
                }
            }
        }
        return new ErasedKeys(more, complete);
    }

    /** Whether the partition has an erased record within these offsets. */
    public boolean anyIn(ArchivedPartition partition, OffsetRange offsets, Digests digests) throws IOException {
        OffsetRange erased = offsets.intersect(new OffsetRange(0, below()));
        if (erased.isEmpty()) {
            return false;
        }
        try (RecordCursor records = partition.snapshot().read(erased)) {
            while (records.next()) {
                ByteBuffer key = records.key();
                if (key != null && records.offset() < keys.getOrDefault(digests.key(key), 0L)) {
                    return true;
                }
            }
        }
        return false;
    }

    public long below() {
        return keys.values().stream().mapToLong(Long::longValue).max().orElse(0);
    }
}
