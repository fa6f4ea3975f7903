package io.logreel.wire.restore;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.core.replay.Bounds;
import io.logreel.core.replay.Delivery;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.storage.ArchivedTopic;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import org.apache.kafka.common.record.internal.RecordBatch;

/**
 * The producer that a restore writes one partition as. Its id and a batch's sequence together say which of the plan's records
 * the batch has. So a broker takes a batch only in its place, however late it comes and from whichever run, and a later run
 * can tell from the log how far an earlier one got.
 *
 * <p>The id is not asked of the cluster, which counts its own up from 0. From the top, its bits are {@code 01}, 11 of a hash
 * of the archived topic, 11 of a hash of the whole plan, and 40 for the ordinal of the record that has sequence 0.
 */
record Producer(long id, short epoch) {
    private static final long LOWEST_ID = 1L << 62;
    private static final int ORDINAL_BITS = 40;
    private static final int HASH_BITS = 11;

    /**
     * For the first record. Plans that only end at different places share it, since the archive grows between two runs.
     *
     * @param first the first of what goes to the partition
     */
    static Producer of(PartitionPlan first, Delivery delivery, int partitionCount) {
        ArchivedTopic topic = first.partition().topic();
        Bounds bounds = first.bounds();
        String origin =
                topic.name() + " " + topic.generation() + " " + topic.metadata().topicId();
        String plan = Stream.<Object>of(
                        origin,
                        first.partition().number(),
                        first.offsets().from(),
                        bounds.fromTime(),
                        bounds.skipped().stream()
                                .map(times -> times.from() + ".." + times.to())
                                .toList(),
                        bounds.table().to(),
                        delivery.byKey() ? partitionCount : 0,
                        delivery.timestamps() == Delivery.Timestamps.NOW,
                        delivery.originHeaders())
                .map(String::valueOf)
                .collect(Collectors.joining(" "));
        return new Producer(LOWEST_ID | (hash(origin) << HASH_BITS | hash(plan)) << ORDINAL_BITS, (short) 0);
    }

    private static long hash(String text) {
        CRC32C hash = new CRC32C();
        hash.update(text.getBytes(UTF_8));
        return hash.getValue() >>> (32 - HASH_BITS);
    }

    static Producer of(RecordBatch batch) {
        return new Producer(batch.producerId(), batch.producerEpoch());
    }

    boolean isOfRestore() {
        return id >= LOWEST_ID;
    }

    boolean hasPlanOf(Producer other) {
        return id >> ORDINAL_BITS == other.id >> ORDINAL_BITS;
    }

    /** Whether it restores the same archived topic, perhaps with other options. */
    boolean hasOriginOf(Producer other) {
        return id >> (ORDINAL_BITS + HASH_BITS) == other.id >> (ORDINAL_BITS + HASH_BITS);
    }

    long firstOrdinal() {
        return id & ((1L << ORDINAL_BITS) - 1);
    }

    Producer startingAt(long ordinal) {
        return new Producer(id - firstOrdinal() + ordinal, epoch);
    }

    Producer withNextEpoch() {
        return new Producer(id, (short) (epoch + 1));
    }

    int sequenceOf(long ordinal) {
        return (int) ((ordinal - firstOrdinal()) & Integer.MAX_VALUE);
    }

    /** Sequences wrap around, so this is the nearest of the ordinals that have it. */
    long ordinalOf(int sequence, long near) {
        return near + ((sequence - sequenceOf(near)) << 1 >> 1);
    }
}
