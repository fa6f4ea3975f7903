package io.logreel.core.cluster;

import io.logreel.storage.model.OffsetRange;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * Finds out how far partitions hold nothing but transaction markers and aborted records. A sink is never told, and
 * would take those offsets for a loss once Kafka had deleted them. For one thread.
 */
public final class HoleProbe implements AutoCloseable {
    private static final Duration TIMEOUT = Duration.ofMillis(700);
    private static final Duration POLL = Duration.ofMillis(20);

    private final Cluster cluster;
    private final IsolationLevel isolation;
    private @Nullable KafkaConsumer<byte[], byte[]> consumer;

    /** @param isolation the archiving consumer's: to one that reads uncommitted records, aborted ones are no hole */
    public HoleProbe(Cluster cluster, IsolationLevel isolation) {
        this.cluster = cluster;
        this.isolation = isolation;
    }

    /** For each of the ranges, the part at its beginning that is proven to hold no committed record, if any. */
    public Map<TopicPartition, OffsetRange> holesAt(Map<TopicPartition, OffsetRange> ranges) throws ClusterException {
        if (consumer == null) {
            consumer = cluster.consumer(ConsumerTuning.PROBE, isolation);
        }
        KafkaConsumer<byte[], byte[]> reader = consumer;
        Map<TopicPartition, OffsetRange> holes = new HashMap<>();
        try {
            reader.assign(ranges.keySet());
            ranges.forEach((partition, range) -> reader.seek(partition, range.from()));
            Map<TopicPartition, OffsetRange> open = new HashMap<>(ranges);
            for (long start = System.nanoTime(); !open.isEmpty() && System.nanoTime() - start < TIMEOUT.toNanos(); ) {
                ConsumerRecords<byte[], byte[]> records = reader.poll(POLL);
                for (Map.Entry<TopicPartition, OffsetRange> asked :
                        Map.copyOf(open).entrySet()) {
                    TopicPartition partition = asked.getKey();
                    long reached = reader.position(partition);
                    if (records.records(partition).isEmpty()
                            && reached > asked.getValue().from()) {
                        holes.put(partition, new OffsetRange(asked.getValue().from(), reached));
                    }
                    if (!records.records(partition).isEmpty()
                            || reached >= asked.getValue().to()) {
                        open.remove(partition);
                        reader.pause(List.of(partition));
                    }
                }
            }
        } catch (OffsetOutOfRangeException deletedMeanwhile) {
            // The next look at the watermarks shows that.
        } catch (KafkaException e) {
            throw cluster.explain(
                    "look for transaction markers at the end of "
                            + ranges.keySet().iterator().next(),
                    e);
        } finally {
            reader.unsubscribe();
        }
        return holes;
    }

    @Override
    public void close() {
        if (consumer != null) {
            consumer.close();
        }
    }
}
