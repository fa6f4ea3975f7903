package io.logreel.core.replay;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.model.ArchivedRecord;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Gives the readers their turns, so that none starves, with a bounded number of files open. For one thread. */
public final class Replay implements Closeable {
    /** Takes the records of a turn. */
    public interface Output {
        /** @param last whether the reader has no more to give, now or later */
        void accept(PartitionReader reader, ArchivedRecord record, boolean last) throws IOException;
    }

    /** What happens at the end of what is archived. */
    public enum AtEnd {
        STOP,
        FOLLOW
    }

    private static final int TURN_BYTES = 1 << 20;

    /** What a record costs in memory besides its bytes, roughly. It bounds a turn of tiny records. */
    private static final int RECORD_OVERHEAD_BYTES = 200;

    private static final int KEPT_OPEN = 16;
    private static final Duration REFRESH_INTERVAL = Duration.ofMillis(200);

    /** A lane's readers go one after another, as the generations of a partition must. */
    private final Map<TopicPartition, List<PartitionReader>> lanes = new HashMap<>();

    /** The lanes that may have records, in the order of their turns. */
    private final Set<TopicPartition> busy = new LinkedHashSet<>();

    private final AtEnd atEnd;
    private final Throttle throttle;
    private long refreshedAtNanos = System.nanoTime();

    public Replay(AtEnd atEnd, Throttle throttle) {
        this.atEnd = atEnd;
        this.throttle = throttle;
    }

    /** In order of generation. Any pace counts from the earliest record that is to come at the first turn. */
    public void add(PartitionReader reader) throws IOException {
        ArchivedPartition partition = reader.plan().partition();
        add(reader, new TopicPartition(partition.topic().name(), partition.number()));
    }

    /** Behind the other readers of a lane that the caller chooses. */
    public void add(PartitionReader reader, TopicPartition lane) throws IOException {
        lanes.computeIfAbsent(lane, any -> new ArrayList<>()).add(reader);
        busy.add(lane);
        if (throttle.isPaced()) {
            try (reader) {
                if (reader.hasNext()) {
                    throttle.expect(reader.nextTimestamp());
                }
            }
        }
    }

    public boolean isExhausted() {
        return busy.isEmpty() && atEnd == AtEnd.STOP;
    }

    /**
     * Gives a turn to the next reader that has a record due. If that runs into damage, every record before it has been
     * output.
     *
     * @return how long to wait before the next call; zero if there were records
     */
    public Duration turn(Output output) throws IOException {
        refreshIfDue();
        for (int tries = busy.size(); tries > 0 && throttle.hasAllowance(); tries--) {
            TopicPartition lane = busy.iterator().next();
            busy.remove(lane);
            PartitionReader reader = firstWithRecords(requireNonNull(lanes.get(lane)));
            if (reader != null) {
                busy.add(lane);
                if (give(reader, output)) {
                    // Known now, so that the caller can end its transaction with these very records.
                    if (firstWithRecords(requireNonNull(lanes.get(lane))) == null) {
                        busy.remove(lane);
                    }
                    return Duration.ZERO;
                }
            }
        }
        return isExhausted() ? Duration.ZERO : busy.isEmpty() ? REFRESH_INTERVAL.dividedBy(4) : Throttle.TICK;
    }

    @Override
    public void close() throws IOException {
        for (List<PartitionReader> lane : lanes.values()) {
            for (PartitionReader reader : lane) {
                reader.close();
            }
        }
    }

    private boolean give(PartitionReader reader, Output output) throws IOException {

        long bytes = 0;
        for (boolean more = true; more && bytes < TURN_BYTES && throttle.admits(reader.nextTimestamp()); ) {
            ArchivedRecord record = reader.next();
            long size = record.size();
            throttle.spend(size);
            bytes += size + RECORD_OVERHEAD_BYTES;
            try {
                more = reader.hasNext();
            } finally {
                output.accept(reader, record, !more && atEnd == AtEnd.STOP);
            }
        }
        if (busy.size() > KEPT_OPEN) {
            reader.close();
        }
        return bytes > 0;
    }

    private static @Nullable PartitionReader firstWithRecords(List<PartitionReader> lane) throws IOException {
        for (PartitionReader reader : lane) {
            if (reader.hasNext()) {
                return reader;
            }
            reader.close();
        }
        return null;
    }

    private void refreshIfDue() throws IOException {
        if (atEnd == AtEnd.FOLLOW && System.nanoTime() - refreshedAtNanos >= REFRESH_INTERVAL.toNanos()) {
            for (Map.Entry<TopicPartition, List<PartitionReader>> lane : lanes.entrySet()) {
                for (PartitionReader reader : lane.getValue()) {
                    reader.refresh();
                }
                busy.add(lane.getKey());
            }
            refreshedAtNanos = System.nanoTime();
        }
    }
}
