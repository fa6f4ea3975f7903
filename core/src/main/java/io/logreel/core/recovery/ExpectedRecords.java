package io.logreel.core.recovery;

import static java.util.Objects.requireNonNull;

import io.logreel.core.replay.Delivery;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.core.replay.PartitionReader;
import io.logreel.core.replay.TargetPlan;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.model.ArchivedRecord;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The records that one partition of a target should have, in order and as they were sent. */
public final class ExpectedRecords implements Closeable {
    private interface Dealt {
        /** False to stop. */
        boolean accept(int partition, long ordinal, ArchivedRecord record);
    }

    private final Iterator<PartitionPlan> lane;
    private final Delivery delivery;
    private final int partition;
    private final int partitionCount;
    private long toSkip;
    private @Nullable PartitionReader reader;
    private @Nullable ArchivedRecord head;

    private ExpectedRecords(TargetPlan target, List<List<PartitionPlan>> lanes, int partition, long toSkip) {
        this.lane = lanes.get(partition).iterator();
        this.delivery = target.delivery();
        this.partition = partition;
        this.partitionCount = lanes.size();
        this.toSkip = toSkip;
    }

    /** @param lanes the target's, for the partitions that it has */
    public static ExpectedRecords of(TargetPlan target, List<List<PartitionPlan>> lanes, int partition) {
        return new ExpectedRecords(target, lanes, partition, 0);
    }

    /** By partition, the record that has so many before it, where there is one. */
    public static Map<Integer, ArchivedRecord> at(
            TargetPlan target, List<List<PartitionPlan>> lanes, Map<Integer, Long> ordinals) throws IOException {
        Map<Integer, ArchivedRecord> found = new HashMap<>();
        if (target.delivery().byKey() && !ordinals.isEmpty()) {
            deal(target, lanes.size(), (partition, ordinal, record) -> {
                if (ordinal == ordinals.getOrDefault(partition, -1L)) {
                    found.put(partition, record);
                }
                return found.size() < ordinals.size();
            });
            return found;
        }
        for (Map.Entry<Integer, Long> asked : ordinals.entrySet()) {
            try (ExpectedRecords expected = new ExpectedRecords(target, lanes, asked.getKey(), asked.getValue())) {
                Optional.ofNullable(expected.peek()).ifPresent(record -> found.put(asked.getKey(), record));
            }
        }
        return found;
    }

    /** By partition, how many records it is to get. */
    static long[] counts(TargetPlan target, int partitionCount) throws IOException {
        if (target.delivery().byKey()) {
            return deal(target, partitionCount, (partition, ordinal, record) -> true);
        }
        long[] counts = new long[partitionCount];
        for (PartitionPlan plan : target.partitions()) {
            counts[plan.partition().number()] += plan.count();
        }
        return counts;
    }

    /** The readers of a lane whose records all go to one partition, after so many of those. */
    public static List<PartitionReader> readersAfter(List<PartitionPlan> lane, long records) throws IOException {
        List<PartitionReader> readers = new ArrayList<>();
        long left = records;
        for (PartitionPlan plan : lane) {
            readers.add(new PartitionReader(plan, left == 0 ? 0 : plan.offsetOf(left)));
            left = left == 0 ? 0 : Math.max(0, left - plan.count());
        }
        return readers;
    }

    /** The next record; null if there is none. */
    @Nullable
    public ArchivedRecord peek() throws IOException {
        while (head == null && (reader != null || lane.hasNext())) {
            if (reader == null) {
                PartitionPlan plan = lane.next();
                reader = readersAfter(List.of(plan), toSkip).get(0);
                toSkip = toSkip == 0 ? 0 : Math.max(0, toSkip - plan.count());
            }
            if (!reader.hasNext()) {
                close();
                reader = null;
                continue;
            }
            ArchivedRecord record = reader.next();
            if (delivery.partitionOf(origin(), record.key(), partitionCount) == partition) {
                head = delivery.prepare(origin(), record);
            }
        }
        return head;
    }

    /** Where the next record is archived. */
    ArchivedPartition origin() {
        return requireNonNull(reader).plan().partition();
    }

    public void advance() {
        head = null;
    }

    @Override
    public void close() throws IOException {
        if (reader != null) {
            reader.close();
        }
    }

    /** No index knows where keys go, so this reads the records. Returns how many each partition has got. */
    private static long[] deal(TargetPlan target, int partitionCount, Dealt dealt) throws IOException {
        long[] counts = new long[partitionCount];
        boolean more = true;
        for (PartitionPlan plan : target.partitions()) {
            try (PartitionReader reader = new PartitionReader(plan, 0)) {
                while (more && reader.hasNext()) {
                    ArchivedRecord record = reader.next();
                    int number = target.delivery().partitionOf(plan.partition(), record.key(), partitionCount);
                    more = dealt.accept(
                            number, counts[number]++, target.delivery().prepare(plan.partition(), record));
                }
            }
        }
        return counts;
    }
}
