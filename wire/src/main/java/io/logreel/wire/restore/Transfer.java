package io.logreel.wire.restore;

import static java.util.Objects.requireNonNull;

import io.logreel.core.recovery.ExpectedRecords;
import io.logreel.core.replay.Delivery;
import io.logreel.core.replay.PartitionReader;
import io.logreel.core.replay.Throttle;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.function.Predicate;
import org.apache.kafka.common.TopicPartition;

/** One attempt to send the records that the topics of a restore do not have yet. For one thread. */
final class Transfer implements Closeable {
    /** Reads the archive, and queues batches with the sender. */
    interface Feeder extends Closeable {
        boolean isExhausted();

        /** Queues a little more. Returns how soon to call again; empty if it waits for the sender. */
        Optional<Duration> feed() throws IOException;
    }

    /** The sender wakes up for any answer, and for any batch that is built. It does not for the end of a quota's delay. */
    private static final Duration IDLE_WAIT = Duration.ofMillis(20);

    private final Sender sender;
    private final Throttle throttle;
    private final BuilderPool builders;
    private final ChangesetFeeder changesets;
    private final RecordFeeder records;

    Transfer(Sender sender, Throttle throttle, Executor threads) {
        this.sender = sender;
        this.builders = new BuilderPool(threads);
        this.throttle = throttle;
        this.changesets = new ChangesetFeeder(sender, builders);
        this.records = new RecordFeeder(sender, builders, throttle);
    }

    /** Only the partitions that are settled, lack records and are wanted. */
    void add(TopicProgress topic, Predicate<TopicPartition> wanted) throws IOException {
        Delivery delivery = topic.target().delivery();
        List<PartitionProgress> due = topic.lacking().stream()
                .filter(partition -> partition.isSettled() && wanted.test(partition.partition()))
                .toList();
        long[] toSkip = new long[topic.partitionCount()];
        Map<Integer, Destination> destinations = new HashMap<>();
        for (PartitionProgress partition : due) {
            destinations.put(partition.partition().partition(), new Destination(topic, partition));
            toSkip[partition.partition().partition()] = delivery.byKey() ? partition.count() : 0;
        }
        RecordFeeder.Route route = new RecordFeeder.Route(delivery, destinations, toSkip);
        // Where keys decide, all partitions are fed by one reading.
        for (PartitionProgress partition :
                delivery.byKey() ? due.stream().limit(1).toList() : due) {
            List<PartitionReader> readers =
                    ExpectedRecords.readersAfter(topic.laneOf(partition), delivery.byKey() ? 0 : partition.count());
            if (throttle.isUnlimited() && delivery.equals(Delivery.EXACT)) {
                changesets.add(
                        readers,
                        requireNonNull(destinations.get(partition.partition().partition())));
            } else {
                records.add(readers, partition.partition(), route);
            }
        }
    }

    /** Returns once every record is acknowledged. */
    void run() throws IOException {
        for (Feeder feeder : List.of(changesets, records)) {
            while (!feeder.isExhausted()) {
                sender.poll(feeder.feed().orElse(IDLE_WAIT));
            }
        }
        while (!sender.isIdle()) {
            sender.poll(IDLE_WAIT);
        }
    }

    @Override
    public void close() throws IOException {
        try (builders;
                changesets) {
            records.close();
        }
    }
}
