package io.logreel.connect.replay;

import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.model.ArchivedRecord;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;

/** Gives the feeds their turns, so that none starves, with a bounded number of files open. For one thread. */
public final class Replay implements Closeable {
    /** Takes the records of a turn. */
    public interface Output {
        /** @param last whether the feed has no more to give */
        void accept(PartitionFeed feed, ArchivedRecord record, boolean last) throws IOException;
    }

    private static final int TURN_BYTES = 1 << 20;

    /** What a record costs in memory besides its bytes, roughly. It bounds a turn of tiny records. */
    private static final int RECORD_OVERHEAD_BYTES = 200;

    private static final int KEPT_OPEN = 16;

    /** A lane is one partition number of one topic name: its generations must go one after another. */
    private final Deque<Deque<PartitionFeed>> lanes = new ArrayDeque<>();

    public Replay(List<PartitionFeed> feeds) {
        Map<TopicPartition, Deque<PartitionFeed>> byPartition = new LinkedHashMap<>();
        for (PartitionFeed feed : feeds) {
            ArchivedPartition partition = feed.plan().partition();
            byPartition
                    .computeIfAbsent(
                            new TopicPartition(partition.topic().name(), partition.number()), any -> new ArrayDeque<>())
                    .add(feed);
        }
        lanes.addAll(byPartition.values());
    }

    public boolean isExhausted() {
        return lanes.isEmpty();
    }

    /** Gives the next feed a turn. If that runs into damage, every record before it has been output. */
    public void turn(Output output) throws IOException {
        Deque<PartitionFeed> lane = lanes.getFirst();
        PartitionFeed feed = lane.getFirst();
        boolean more = feed.hasNext();
        for (long bytes = 0; more && bytes < TURN_BYTES; ) {
            ArchivedRecord record = feed.next();
            bytes += record.size() + RECORD_OVERHEAD_BYTES;
            try {
                more = feed.hasNext();
            } finally {
                output.accept(feed, record, !more);
            }
        }
        lanes.removeFirst();
        if (!more || lanes.size() >= KEPT_OPEN) {
            feed.close();
        }
        if (!more) {
            lane.removeFirst();
        }
        if (!lane.isEmpty()) {
            lanes.addLast(lane);
        }
    }

    @Override
    public void close() throws IOException {
        for (Deque<PartitionFeed> lane : lanes) {
            lane.getFirst().close();
        }
    }
}
