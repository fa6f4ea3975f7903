package io.logreel.connect.restore;

import io.logreel.connect.replay.Delivery;
import io.logreel.connect.replay.PartitionFeed;
import io.logreel.connect.replay.PartitionPlan;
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
final class Expected implements Closeable {
    private final Deque<PartitionFeed> feeds = new ArrayDeque<>();
    private final Delivery delivery;
    private final int partition;
    private final int partitionCount;
    private @Nullable ArchivedRecord head;

    Expected(List<PartitionFeed> feeds, Delivery delivery, int partition, int partitionCount) {
        this.feeds.addAll(feeds);
        this.delivery = delivery;
        this.partition = partition;
        this.partitionCount = partitionCount;
    }

    /** The feeds of a lane whose records all go to one partition, after so many of those. */
    static List<PartitionFeed> feedsAfter(List<PartitionPlan> lane, long records) throws IOException {
        List<PartitionFeed> feeds = new ArrayList<>();
        long left = records;
        for (PartitionPlan plan : lane) {
            feeds.add(new PartitionFeed(plan, left == 0 ? 0 : plan.offsetOf(left)));
            left = left == 0 ? 0 : Math.max(0, left - plan.count());
        }
        return feeds;
    }

    /** The next record; null if there is none. */
    @Nullable
    ArchivedRecord peek() throws IOException {
        while (head == null && !feeds.isEmpty()) {
            PartitionFeed feed = feeds.getFirst();
            if (!feed.hasNext()) {
                feeds.removeFirst().close();
                continue;
            }
            ArchivedRecord record = feed.next();
            if (delivery.partitionOf(origin(), record.key(), partitionCount) == partition) {
                head = delivery.prepare(origin(), record);
            }
        }
        return head;
    }

    /** Where the next record is archived. */
    ArchivedPartition origin() {
        return feeds.getFirst().plan().partition();
    }

    void advance() {
        head = null;
    }

    @Override
    public void close() throws IOException {
        for (PartitionFeed feed : feeds) {
            feed.close();
        }
    }
}
