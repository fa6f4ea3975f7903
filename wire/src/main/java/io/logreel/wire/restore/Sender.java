package io.logreel.wire.restore;

import io.logreel.core.Parse;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.storage.model.ArchivedRecord;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.Timer;
import java.util.TimerTask;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.kafka.clients.producer.Callback;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.NetworkException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.header.Header;
import org.jspecify.annotations.Nullable;

/**
 * Produces records, and checks that each is acknowledged at the offset that it should have. For one thread.
 *
 * <p>It never sends a batch twice, and stops at the first failure. A broker forgets a producer whose records are more than a
 * day old, and then takes any sequence number, so idempotence would neither drop a repeated batch nor refuse one that
 * overtakes another.
 */
final class Sender implements AutoCloseable {
    private static final long BUFFER_BYTES = 32 << 20;
    private static final int BATCH_BYTES = 512 << 10;

    /** Beyond any time for which a quota holds the producer back. */
    private static final Duration STALL = Duration.ofSeconds(30);

    /** One partition of a target. Acknowledgements come in the order of sending, on the producer's thread. */
    final class Destination implements Callback {
        private final TopicPartition partition;
        private final boolean checked;
        private long nextOffset;

        /** @param checked false if others may write to it too */
        Destination(TopicPartition partition, long nextOffset, boolean checked) {
            this.partition = partition;
            this.nextOffset = nextOffset;
            this.checked = checked;
        }

        @Override
        public void onCompletion(RecordMetadata metadata, @Nullable Exception exception) {
            if (exception != null) {
                if (exception instanceof RetriableException) {
                    failedPartitions.add(partition);
                }
                if (failure.get() == null) {
                    fail(cluster.explain("write to " + partition, exception));
                }
            } else if (checked && metadata.offset() != nextOffset++) {
                fail(new ClusterException(
                        "A record went to offset %d of %s instead of %d, so %s. Restore into another topic with --target-topic, or into this one once it is empty."
                                .formatted(
                                        metadata.offset(),
                                        partition,
                                        nextOffset - 1,
                                        metadata.offset() < nextOffset
                                                ? "the partition has lost acknowledged records"
                                                : "something else is writing to it")));
            } else {
                acknowledged.setRelease(acknowledged.getPlain() + 1);
            }
        }
    }

    private final Cluster cluster;
    private final KafkaProducer<byte[], byte[]> producer;
    private final AtomicReference<ClusterException> failure = new AtomicReference<>();
    private final Set<TopicPartition> failedPartitions = ConcurrentHashMap.newKeySet();
    private final AtomicLong sent = new AtomicLong();
    private final AtomicLong acknowledged = new AtomicLong();
    private final Timer watchdog = new Timer("logreel-restore-watchdog", true);

    /** @param largestBatch what the target with the lowest {@code max.message.bytes} takes */
    Sender(Cluster cluster, long largestRequest, long largestBatch) throws ClusterException {
        this.cluster = cluster;
        long batchBytes = cluster.property("batch.size").map(Parse::count).orElse((long) BATCH_BYTES);
        this.producer = cluster.producer(
                Map.of("linger.ms", 5, "send.buffer.bytes", -1),
                Map.of(
                        "acks",
                        "all",
                        "enable.idempotence",
                        false,
                        "retries",
                        0,
                        "max.in.flight.requests.per.connection",
                        1,
                        "delivery.timeout.ms",
                        Integer.MAX_VALUE,
                        "max.block.ms",
                        Long.MAX_VALUE,
                        "batch.size",
                        (int) Math.min(batchBytes, largestBatch),
                        "max.request.size",
                        (int) Math.max(largestRequest, 4 << 20),
                        "buffer.memory",
                        Math.max(largestRequest, BUFFER_BYTES)));
        watchdog.schedule(new StallCheck(), 1000, 1000);
    }

    void send(Destination to, ArchivedRecord record) throws ClusterException {
        List<Header> headers = record.headers().isEmpty()
                ? null
                : record.headers().stream()
                        .<Header>map(header -> new SentHeader(header.key(), header.value()))
                        .toList();
        sent.setRelease(sent.getPlain() + 1);
        try {
            Future<RecordMetadata> unused = producer.send(
                    new ProducerRecord<>(
                            to.partition.topic(),
                            to.partition.partition(),
                            record.timestamp() == ArchivedRecord.NO_TIMESTAMP ? null : record.timestamp(),
                            record.key(),
                            record.value(),
                            headers),
                    to);
        } catch (KafkaException | IllegalStateException e) {
            fail(cluster.explain("write to " + to.partition, e));
        }
        check();
    }

    /** Waits until all is acknowledged. */
    void flush() throws ClusterException {
        producer.flush();
        check();
    }

    boolean hasAcknowledged() {
        return acknowledged.get() > 0;
    }

    /** Those for which a broker gave an error that may pass. */
    Set<TopicPartition> failedPartitions() {
        return failedPartitions;
    }

    void check() throws ClusterException {
        ClusterException first = failure.get();
        if (first != null) {
            throw first;
        }
    }

    @Override
    public void close() {
        watchdog.cancel();
        producer.close(Duration.ZERO);
    }

    /** Stops at once, since a record that is sent after one that was refused would take its place. */
    private void fail(ClusterException cause) {
        if (failure.compareAndSet(null, cause)) {
            close();
        }
    }

    /** The producer's own timeouts count the time that a batch waits in the buffer, which under a quota can be any. */
    private final class StallCheck extends TimerTask {
        private long lastAcknowledged;
        private long progressNanos = System.nanoTime();
        private long throttleMs;

        @Override
        public void run() {
            long now = acknowledged.get();
            if (now != lastAcknowledged || now == sent.get()) {
                lastAcknowledged = now;
                progressNanos = System.nanoTime();
                throttleMs = 0;
            }
            producer.metrics().forEach((name, metric) -> {
                if (name.name().equals("produce-throttle-time-max") && metric.metricValue() instanceof Double millis) {
                    throttleMs = Math.max(throttleMs, millis.longValue());
                }
            });
            if (System.nanoTime() - progressNanos > STALL.plusMillis(throttleMs).toNanos()) {
                fail(cluster.explain(
                        "write the records",
                        new NetworkException("no broker has acknowledged any for " + STALL.toSeconds() + " seconds")));
            }
        }
    }

    /** Kafka's own implementation is not part of its public API. */
    @SuppressWarnings("ArrayRecordComponent")
    private record SentHeader(String key, byte @Nullable [] value) implements Header {}
}
