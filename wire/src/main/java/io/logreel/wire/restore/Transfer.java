package io.logreel.wire.restore;

import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.recovery.ExpectedRecords;
import io.logreel.core.replay.Delivery;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.core.replay.PartitionReader;
import io.logreel.core.replay.TargetPlan;
import io.logreel.core.replay.Throttle;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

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
    private final BuilderPool builders = new BuilderPool();
    private final ChangesetFeeder changesets;
    private final RecordFeeder records;

    Transfer(Sender sender, Throttle throttle) {
        this.sender = sender;
        this.throttle = throttle;
        this.changesets = new ChangesetFeeder(sender, builders);
        this.records = new RecordFeeder(sender, builders, throttle);
    }

    /** Partitions whose ends are not known are left out. */
    void add(TargetPlan target, LiveTopic topic, BatchFormat format, RestoreProgress progress) throws IOException {
        int partitionCount = progress.ends().size();
        List<Destination> destinations = IntStream.range(0, partitionCount)
                .mapToObj(number -> new Destination(
                        topic,
                        number,
                        format,
                        progress.ends().get(number),
                        progress.foreign().isEmpty()))
                .toList();
        if (target.delivery().byKey()) {
            long[] toSkip = IntStream.range(0, partitionCount)
                    .mapToLong(number -> progress.unknown().contains(number)
                            ? Long.MAX_VALUE
                            : progress.restored().get(number))
                    .toArray();
            records.add(
                    ExpectedRecords.readersAfter(target.partitions(), 0),
                    destinations.get(0).partition(),
                    new RecordFeeder.Route(target.delivery(), destinations, toSkip));
            return;
        }
        RecordFeeder.Route route = new RecordFeeder.Route(target.delivery(), destinations, new long[partitionCount]);
        List<List<PartitionPlan>> lanes = target.lanes(partitionCount);
        for (int number = 0; number < partitionCount; number++) {
            if (progress.unknown().contains(number)) {
                continue;
            }
            List<PartitionReader> readers = ExpectedRecords.readersAfter(
                    lanes.get(number), progress.restored().get(number));
            if (throttle.isUnlimited() && target.delivery().equals(Delivery.EXACT)) {
                changesets.add(readers, destinations.get(number));
            } else {
                records.add(readers, destinations.get(number).partition(), route);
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
