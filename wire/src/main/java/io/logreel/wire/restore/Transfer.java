package io.logreel.wire.restore;

import static java.util.Objects.requireNonNull;

import io.logreel.core.cluster.ClusterException;
import io.logreel.core.replay.Delivery;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.core.replay.PartitionReader;
import io.logreel.core.replay.Replay;
import io.logreel.core.replay.TargetPlan;
import io.logreel.core.replay.Throttle;
import io.logreel.core.restore.ExpectedRecords;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.model.ArchivedRecord;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Sends the records that the topics of a restore do not have yet. For one thread. */
final class Transfer implements Replay.Output, Closeable {
    private static final int MAX_SPARE_BYTES = 4096;

    /** @param toSkip by partition, how many of the records that come for it are there already */
    @SuppressWarnings("ArrayRecordComponent")
    private record Route(Delivery delivery, List<Sender.Destination> destinations, long[] toSkip) {}

    private final Sender sender;
    private final Replay replay;
    private final Map<PartitionReader, Route> routes = new HashMap<>();

    /** By length. The producer has copied a record when it returns, and fresh arrays would triple the collector's work. */
    private final byte[] @Nullable [] spare = new byte[MAX_SPARE_BYTES][];

    private long unreported;

    Transfer(Sender sender, Throttle throttle) {
        this.sender = sender;
        this.replay = new Replay(Replay.AtEnd.STOP, throttle);
    }

    /** All that goes to one partition is in one lane, so that its order is the same in every run. Unknown ones are left out. */
    void add(TargetPlan target, RestoreProgress restoreProgress) throws IOException {
        int partitionCount = restoreProgress.ends().size();
        List<Sender.Destination> destinations = IntStream.range(0, partitionCount)
                .mapToObj(number -> sender
                .new Destination(
                        new TopicPartition(target.name(), number),
                        restoreProgress.ends().get(number),
                        restoreProgress.foreign().isEmpty()))
                .toList();
        boolean byKey = target.delivery().byKey();
        Route route = new Route(
                target.delivery(),
                destinations,
                IntStream.range(0, partitionCount)
                        .mapToLong(number -> restoreProgress.unknown().contains(number)
                                ? Long.MAX_VALUE
                                : byKey ? restoreProgress.restored().get(number) : 0)
                        .toArray());
        List<List<PartitionPlan>> lanes = target.lanes(byKey ? 1 : partitionCount);
        for (int number = 0; number < lanes.size(); number++) {
            if (!byKey && restoreProgress.unknown().contains(number)) {
                continue;
            }
            for (PartitionReader reader : ExpectedRecords.readersAfter(
                    lanes.get(number), byKey ? 0 : restoreProgress.restored().get(number))) {
                routes.put(reader, route);
                replay.add(reader, new TopicPartition(target.name(), number));
            }
        }
    }

    /** Returns once every record is acknowledged. */
    void run(LongConsumer progress) throws IOException {
        while (!replay.isExhausted()) {
            Duration wait = replay.turn(this);
            progress.accept(unreported);
            unreported = 0;
            sender.check();
            LockSupport.parkNanos(wait.toNanos());
        }
        sender.flush();
    }

    @Override
    public void accept(PartitionReader reader, ArchivedRecord record, boolean last) throws ClusterException {
        Route route = requireNonNull(routes.get(reader));
        ArchivedPartition from = reader.plan().partition();
        int number = route.delivery()
                .partitionOf(from, record.key(), route.destinations().size());
        if (route.toSkip()[number] > 0) {
            route.toSkip()[number]--;
        } else {
            sender.send(route.destinations().get(number), route.delivery().prepare(from, record));
            unreported++;
        }
        keep(record.key());
        keep(record.value());
    }

    @Override
    public byte[] array(int length) {
        byte[] used = length < spare.length ? spare[length] : null;
        if (used == null) {
            return new byte[length];
        }
        spare[length] = null;
        return used;
    }

    @Override
    public void close() throws IOException {
        replay.close();
    }

    private void keep(byte @Nullable [] sent) {
        if (sent != null && sent.length < spare.length) {
            spare[sent.length] = sent;
        }
    }
}
