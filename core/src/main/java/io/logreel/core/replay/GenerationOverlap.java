package io.logreel.core.replay;

import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.List;

/**
 * Finds the records that two generations of a topic share. A topic that was restored and archived again begins with the
 * earlier generation's records, at other offsets; one that lost its end begins with them too. Only contents can tell.
 */
final class GenerationOverlap {
    /** @param next the offset of the first record that was not found, or else the partition's end */
    private record Search(long next, boolean allFound) {}

    private GenerationOverlap() {}

    /** Whether the later generation was begun to read a compacted topic again, and has got as far as the earlier one. */
    static boolean isReadAgain(ArchivedTopic earlier, ArchivedTopic later) throws IOException {
        if (earlier.metadata().topicId() == null
                || !earlier.metadata().topicId().equals(later.metadata().topicId())
                || later.metadata().partitionCount() < earlier.metadata().partitionCount()) {
            return false;
        }
        boolean missedTombstones = false;
        try {
            for (ArchivedPartition partition : earlier.partitions()) {
                ArchivedPartition again = later.partition(partition.number());
                missedTombstones |= partition.compaction().missedTombstones();
                if (again.endOffset() < again.compaction().endNeededFor(partition.endOffset())) {
                    return false;
                }
            }
        } catch (DamageException notShown) {
            return false;
        }
        return missedTombstones;
    }

    /** Whether the later generation has every record of these earlier partitions, in their order. */
    static boolean holdsAll(ArchivedTopic later, List<ArchivedPartition> earlier) throws IOException {
        for (ArchivedPartition partition : earlier) {
            PartitionSnapshot wanted = partition.snapshot();
            if (!wanted.damage().isEmpty()) {
                return false;
            }
            if (wanted.records().count() > 0) {
                PartitionSnapshot within = partition.number() < later.metadata().partitionCount()
                        ? later.partition(partition.number()).snapshot()
                        : null;
                if (within == null
                        || within.records().count() < wanted.records().count()
                        || !search(wanted, 0, within).allFound()) {
                    return false;
                }
            }
        }
        return true;
    }

    /** Whether the later partition begins with the earlier one's first record. True if there is none to tell by. */
    static boolean beginAlike(PartitionSnapshot earlier, PartitionSnapshot later) throws IOException {
        try (RecordCursor first = earlier.read();
                RecordCursor second = later.read()) {
            return !first.next()
                    || !second.next()
                    || RecordDifference.between(first.record(), second.record()).isEmpty();
        } catch (DamageException reportedWhenReplayed) {
            return true;
        }
    }

    /** The offset in the later partition from which on its records are new. Those before it are in the earlier ones. */
    static long firstNewOffset(PartitionSnapshot later, List<PartitionSnapshot> earlier) throws IOException {
        long offset = 0;
        for (PartitionSnapshot within : earlier) {
            offset = search(later, offset, within).next();
        }
        return offset;
    }

    /** Looks for the records from an offset on, one after another. Damage ends the search. */
    private static Search search(PartitionSnapshot wanted, long from, PartitionSnapshot within) throws IOException {
        long next = from;
        try (RecordCursor records = wanted.read(OffsetRange.startingAt(from))) {
            if (!records.next()) {
                return new Search(next, true);
            }
            try (RecordCursor candidates =
                    within.damage().isEmpty() ? within.readFromTime(records.timestamp()) : within.read()) {
                do {
                    if (!skipPast(candidates, records.record())) {
                        return new Search(next, false);
                    }
                    next = records.offset() + 1;
                } while (records.next());
            }
            return new Search(next, true);
        } catch (DamageException reportedWhenReplayed) {
            return new Search(next, false);
        }
    }

    private static boolean skipPast(RecordCursor candidates, ArchivedRecord wanted) throws IOException {
        while (candidates.next()) {
            // Either may be the original, and only an original can lack a timestamp.
            if (candidates.timestamp() == ArchivedRecord.NO_TIMESTAMP
                    ? RecordDifference.between(candidates.record(), wanted).isEmpty()
                    : (wanted.timestamp() == ArchivedRecord.NO_TIMESTAMP
                                    || wanted.timestamp() == candidates.timestamp())
                            && RecordDifference.between(wanted, candidates.record())
                                    .isEmpty()) {
                return true;
            }
        }
        return false;
    }
}
