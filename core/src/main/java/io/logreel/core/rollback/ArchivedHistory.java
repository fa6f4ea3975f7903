package io.logreel.core.rollback;

import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.CompactedHistory;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * What the archive has of one live partition, and what it is known to lack.
 *
 * @param past the generation that was being archived at the time, unless the partition is not archived yet. One that
 *     was read again later lacks the older values.
 * @param later the latest generation, if that is another one
 * @param end the offset up to which the partition is archived
 * @param lost offsets that the past has no records of, whatever their keys
 * @param readLate where the log cleaner may have removed records before they were archived
 * @param removed whether {@code erase} or {@code compact --latest-per-key} has taken records from the past
 * @param removedLater likewise from the later one
 */
record ArchivedHistory(
        Optional<PartitionSnapshot> past,
        Optional<PartitionSnapshot> later,
        long end,
        List<OffsetRange> lost,
        List<OffsetRange> readLate,
        CompactedHistory compacted,
        boolean removed,
        boolean removedLater,
        NavigableSet<Long> segmentBases) {

    static ArchivedHistory of(Lineage lineage, int number, long time) throws IOException {
        List<ArchivedPartition> generations = lineage.partitions(number);
        if (generations.isEmpty()) {
            return new ArchivedHistory(
                    Optional.empty(),
                    Optional.empty(),
                    0,
                    List.of(),
                    List.of(),
                    CompactedHistory.NONE,
                    false,
                    false,
                    new TreeSet<>());
        }
        PartitionSnapshot latest = generations.get(0).snapshot();
        PartitionSnapshot past = latest;
        int chosen = 0;
        long endSince = lineage.offsetsAfter(number).map(OffsetRange::to).orElse(Long.MAX_VALUE);
        while (chosen + 1 < generations.size() && !wasArchivedBefore(lineage, generations.get(chosen))) {
            PartitionSnapshot earlier = generations.get(chosen + 1).snapshot();
            if (earlier.offsets().to() < endSince && !reaches(time, earlier, past)) {
                break;
            }
            past = earlier;
            chosen++;
        }
        // After the snapshot, since a loss is noted before anything beyond it is committed.
        ArchivedPartition partition = generations.get(chosen);
        List<OffsetRange> lost =
                new ArrayList<>(List.of(new OffsetRange(0, past.offsets().from())));
        partition.gaps().stream().map(Gap::offsets).forEach(lost::add);
        CompactedHistory compacted = partition.compactedHistory();
        lost.add(new OffsetRange(0, compacted.offsets().from()));
        NavigableSet<Long> bases = new TreeSet<>();
        past.segments().forEach(segment -> bases.add(segment.offsets().from()));
        return new ArchivedHistory(
                Optional.of(past),
                chosen == 0 ? Optional.empty() : Optional.of(latest),
                latest.offsets().to(),
                lost,
                // Where nobody kept track, any hole may be the cleaner's.
                partition.compaction().caughtUpAt() < 0 ? List.of(past.offsets()) : partition.readLate(),
                compacted,
                partition.removed().removals() > 0,
                generations.get(0).removed().removals() > 0,
                bases);
    }

    long recordCount() {
        return Stream.concat(past.stream(), later.stream())
                .mapToLong(snapshot -> snapshot.records().count())
                .sum();
    }

    /** Whether both are in a segment that maintenance may have had to leave to a writer, while it changed earlier ones. */
    boolean mayHaveBeenActive(long offset, long laterOffset) {
        Long base = segmentBases.floor(laterOffset);
        return base != null && base <= offset && base > segmentBases.first();
    }

    private static boolean wasArchivedBefore(Lineage lineage, ArchivedPartition partition) {
        return lineage.before()
                .filter(part -> part.generation() >= partition.topic().generation())
                .isPresent();
    }

    /** Whether the earlier generation ends after the time: by its last record, or by the very next one. */
    private static boolean reaches(long time, PartitionSnapshot earlier, PartitionSnapshot next) throws IOException {
        long end = earlier.offsets().to();
        try (RecordCursor last = earlier.read(
                        OffsetRange.startingAt(Math.max(0, earlier.records().lastOffset())));
                RecordCursor following = next.read(OffsetRange.startingAt(end))) {
            return (last.next() && last.timestamp() >= time)
                    || next.offsets().to() <= end
                    || (following.next() && following.offset() == end && following.timestamp() >= time);
        }
    }
}
