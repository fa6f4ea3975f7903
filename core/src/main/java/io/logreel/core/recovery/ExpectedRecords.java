package io.logreel.core.recovery;

import io.logreel.core.replay.Delivery;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.core.replay.PartitionReader;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.model.ArchivedRecord;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The records that one partition of a target should have, in order and as they were sent. */
public final class ExpectedRecords implements Closeable {
    private final Deque<PartitionReader> readers = new ArrayDeque<>();
    private final Delivery delivery;
    private final int partition;
    private final int partitionCount;
    private @Nullable ArchivedRecord head;

    public ExpectedRecords(List<PartitionReader> readers, Delivery delivery, int partition, int partitionCount) {
        this.readers.addAll(readers);
        this.delivery = delivery;
        this.partition = partition;
        this.partitionCount = partitionCount;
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
        while (head == null && !readers.isEmpty()) {
            PartitionReader reader = readers.getFirst();
            if (!reader.hasNext()) {
                readers.removeFirst().close();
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
        return readers.getFirst().plan().partition();
    }

    public void advance() {
        head = null;
    }

    @Override
    public void close() throws IOException {
        for (PartitionReader reader : readers) {
            reader.close();
        }
    }
}
