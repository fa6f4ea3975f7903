package io.logreel.wire.restore;

import static java.util.Objects.requireNonNull;

import io.logreel.core.replay.Delivery;
import io.logreel.core.replay.PartitionReader;
import io.logreel.core.replay.Replay;
import io.logreel.core.replay.Throttle;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.model.ArchivedRecord;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.kafka.common.TopicPartition;

/** Gives a {@link Sender} records one by one, for a restore that changes, repartitions or throttles them. For one thread. */
final class RecordFeeder implements Transfer.Feeder {
    private static final int PENDING_BYTES = 8 << 20;

    /** What a record takes in memory besides its bytes, roughly. */
    private static final int RECORD_OVERHEAD_BYTES = 100;

    /**
     * @param destinations by partition, of those that are written now
     * @param toSkip for every partition, how many of the records that come for it are there already
     */
    @SuppressWarnings("ArrayRecordComponent")
    record Route(Delivery delivery, Map<Integer, Destination> destinations, long[] toSkip) {}

    private static final class Pending {
        private final List<ArchivedRecord> records = new ArrayList<>();
        private int bytes;
    }

    private final Sender sender;
    private final BuilderPool builders;
    private final Replay replay;
    private final Map<PartitionReader, Route> routes = new HashMap<>();
    private final Map<Destination, Pending> pending = new LinkedHashMap<>();
    private long pendingBytes;

    RecordFeeder(Sender sender, BuilderPool builders, Throttle throttle) {
        this.sender = sender;
        this.builders = builders;
        this.replay = new Replay(Replay.AtEnd.STOP, throttle);
    }

    /** All readers of one lane go one after another, so that a partition's order is the same in every run. */
    void add(List<PartitionReader> readers, TopicPartition lane, Route route) throws IOException {
        for (PartitionReader reader : readers) {
            routes.put(reader, route);
            replay.add(reader, lane);
        }
    }

    @Override
    public boolean isExhausted() {
        return replay.isExhausted() && pending.isEmpty();
    }

    @Override
    public Optional<Duration> feed() throws IOException {
        Optional<Duration> wait = sender.hasRoom() && !replay.isExhausted()
                ? Optional.of(replay.turn((reader, record, last) -> accept(reader, record)))
                : Optional.empty();
        // Records gather while their partition is busy, as they do in a producer.
        boolean all = pendingBytes > PENDING_BYTES || replay.isExhausted();
        pending.entrySet().removeIf(entry -> {
            Destination to = entry.getKey();
            Pending ready = entry.getValue();
            if (!all && !to.isIdle() && ready.bytes < to.format().fillBytes()) {
                return false;
            }
            sender.add(to, builders.submit(builder -> builder.build(ready.records, to.format())), ready.bytes);
            pendingBytes -= ready.bytes;
            return true;
        });
        return wait;
    }

    @Override
    public void close() throws IOException {
        replay.close();
    }

    private void accept(PartitionReader reader, ArchivedRecord record) {
        Route route = requireNonNull(routes.get(reader));
        ArchivedPartition from = reader.plan().partition();
        int number = route.delivery().partitionOf(from, record.key(), route.toSkip().length);
        Destination to = route.destinations().get(number);
        if (to == null || route.toSkip()[number]-- > 0) {
            return;
        }
        ArchivedRecord prepared = route.delivery().prepare(from, record);
        int size = (int) prepared.size() + RECORD_OVERHEAD_BYTES;
        Pending gathered = pending.computeIfAbsent(to, any -> new Pending());
        gathered.records.add(prepared);
        gathered.bytes += size;
        pendingBytes += size;
    }
}
