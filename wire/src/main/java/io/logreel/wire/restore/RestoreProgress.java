package io.logreel.wire.restore;

import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.TopicReader;
import io.logreel.core.cluster.Watermarks;
import io.logreel.core.recovery.ExpectedRecords;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.core.replay.PartitionReader;
import io.logreel.core.replay.RecordDifference;
import io.logreel.core.replay.TargetPlan;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * What a target holds of a restore already.
 *
 * @param restored by partition, how many of the records are there, from the first on
 * @param ends by partition, the offset that the next record will get
 * @param foreign why the topic holds more than those, as a sentence; empty if it does not
 * @param unknown the partitions that were not looked at, whose numbers above mean nothing
 */
record RestoreProgress(List<Long> restored, List<Long> ends, Optional<String> foreign, Set<Integer> unknown) {
    static RestoreProgress none(int partitionCount) {
        List<Long> zeros = Collections.nCopies(partitionCount, 0L);
        return new RestoreProgress(zeros, zeros, Optional.empty(), Set.of());
    }

    /** With what was known before of the partitions that are unknown now. */
    RestoreProgress after(RestoreProgress earlier) {
        List<Long> counts = new ArrayList<>(restored);
        unknown.forEach(number -> counts.set(number, earlier.restored.get(number)));
        return new RestoreProgress(counts, ends, foreign.or(earlier::foreign), unknown);
    }

    /**
     * A restore writes each record once and in order, so in a topic that had nothing else an end offset is
     * a count. The last record shows whether this is such a topic.
     *
     * @param append whether to search a topic that has other records too, as an earlier restore may have added to it
     */
    static RestoreProgress of(
            TargetPlan target,
            int partitionCount,
            Map<TopicPartition, Watermarks> watermarks,
            TopicReader reader,
            boolean append)
            throws IOException {
        Set<Integer> unknown = new HashSet<>();
        List<Watermarks> kafka = new ArrayList<>();
        for (int number = 0; number < partitionCount; number++) {
            Watermarks found = watermarks.get(new TopicPartition(target.name(), number));
            if (found == null) {
                unknown.add(number);
            }
            kafka.add(found == null ? new Watermarks(0, 0, 0) : found);
        }
        List<Long> ends = kafka.stream().map(Watermarks::end).toList();
        List<List<PartitionPlan>> lanes = target.lanes(ends.size());
        Map<Integer, ArchivedRecord> lasts =
                target.delivery().byKey() ? lastsByKey(target, ends) : lastsByCount(target, lanes, ends);
        List<Long> restored = new ArrayList<>(ends);
        Optional<String> foreign = Optional.empty();
        for (int number = 0; number < ends.size(); number++) {
            TopicPartition partition = new TopicPartition(target.name(), number);
            if (lanes.get(number).isEmpty()) {
                restored.set(number, 0L);
            } else if (!endsWith(reader, partition, kafka.get(number), lasts.get(number))) {
                foreign = foreign.or(
                        () -> Optional.of(partition + " is not empty, and its records do not match the archive."));
                try (ExpectedRecords expected = new ExpectedRecords(
                        ExpectedRecords.readersAfter(lanes.get(number), 0), target.delivery(), number, ends.size())) {
                    restored.set(number, append ? countAmongOthers(reader, partition, kafka.get(number), expected) : 0);
                }
            }
        }
        return new RestoreProgress(restored, ends, foreign, unknown);
    }

    private static boolean endsWith(
            TopicReader reader, TopicPartition partition, Watermarks kafka, @Nullable ArchivedRecord wanted)
            throws ClusterException {
        if (wanted == null || kafka.start() == kafka.end() || kafka.stableEnd() < kafka.end()) {
            return kafka.end() == 0;
        }
        reader.seek(partition, new OffsetRange(kafka.end() - 1, kafka.end()));
        ArchivedRecord found = reader.next();
        return found != null && RecordDifference.between(wanted, found).isEmpty();
    }

    private static Map<Integer, ArchivedRecord> lastsByCount(
            TargetPlan target, List<List<PartitionPlan>> lanes, List<Long> ends) throws IOException {
        Map<Integer, ArchivedRecord> lasts = new HashMap<>();
        for (int number = 0; number < ends.size(); number++) {
            if (ends.get(number) > 0) {
                try (ExpectedRecords expected = new ExpectedRecords(
                        ExpectedRecords.readersAfter(lanes.get(number), ends.get(number) - 1),
                        target.delivery(),
                        number,
                        ends.size())) {
                    lasts.put(number, expected.peek());
                }
            }
        }
        return lasts;
    }

    /** No index knows where keys go, so this deals the records out again, as far as the topic reaches. */
    private static Map<Integer, ArchivedRecord> lastsByKey(TargetPlan target, List<Long> ends) throws IOException {
        Map<Integer, ArchivedRecord> lasts = new HashMap<>();
        long[] left = ends.stream().mapToLong(Long::longValue).toArray();
        long filled = ends.stream().filter(end -> end > 0).count();
        for (PartitionPlan plan : target.partitions()) {
            try (PartitionReader feed = new PartitionReader(plan, 0)) {
                while (lasts.size() < filled && feed.hasNext()) {
                    ArchivedRecord record = feed.next();
                    int number = target.delivery().partitionOf(plan.partition(), record.key(), left.length);
                    if (--left[number] == 0) {
                        lasts.put(number, target.delivery().prepare(plan.partition(), record));
                    }
                }
            }
        }
        return lasts;
    }

    private static long countAmongOthers(
            TopicReader reader, TopicPartition partition, Watermarks kafka, ExpectedRecords expected)
            throws IOException {
        if (kafka.stableEnd() < kafka.end()) {
            throw new ClusterException(partition
                    + " has an open transaction, which hides what comes after it. Wait for it to end, and try again.");
        }
        long count = 0;
        reader.seek(partition, new OffsetRange(kafka.start(), kafka.end()));
        for (ArchivedRecord found = reader.next(); found != null; found = reader.next()) {
            ArchivedRecord wanted = expected.peek();
            if (wanted != null && RecordDifference.between(wanted, found).isEmpty()) {
                expected.advance();
                count++;
            }
        }
        return count;
    }
}
