package io.logreel.connect.restore;

import io.logreel.connect.cluster.Cluster;
import io.logreel.connect.cluster.ClusterException;
import io.logreel.storage.model.ArchivedRecord;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.kafka.clients.producer.Callback;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.header.Header;
import org.jspecify.annotations.Nullable;

/** Produces records, and checks that each is acknowledged at the offset that it should have. For one thread. */
final class Sender implements AutoCloseable {
    private static final long BUFFER_BYTES = 32 << 20;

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
                fail(cluster.explain("write to " + partition, exception));
            } else if (checked && metadata.offset() != nextOffset++) {
                fail(new ClusterException(
                        "A record went to offset %d of %s instead of %d, so something else is writing to it. Stop that, delete the topic, and restore again."
                                .formatted(metadata.offset(), partition, nextOffset - 1)));
            }
        }
    }

    private final Cluster cluster;
    private final KafkaProducer<byte[], byte[]> producer;
    private final AtomicReference<ClusterException> failure = new AtomicReference<>();

    Sender(Cluster cluster, long largestRequest) throws ClusterException {
        this.cluster = cluster;
        this.producer = cluster.producer(
                Map.of(
                        "batch.size",
                        "262144",
                        "linger.ms",
                        "5",
                        "send.buffer.bytes",
                        "-1",
                        "delivery.timeout.ms",
                        "60000"),
                Math.max(largestRequest, 4 << 20),
                Math.max(largestRequest, BUFFER_BYTES));
    }

    void send(Destination to, ArchivedRecord record) throws ClusterException {
        List<Header> headers = record.headers().isEmpty()
                ? null
                : record.headers().stream()
                        .<Header>map(header -> new SentHeader(header.key(), header.value()))
                        .toList();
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

    @Override
    public void close() {
        producer.close(Duration.ZERO);
    }

    /** Stops at once, since a record that is sent after one that was refused would take its place. */
    private void fail(ClusterException cause) {
        if (failure.compareAndSet(null, cause)) {
            close();
        }
    }

    private void check() throws ClusterException {
        ClusterException first = failure.get();
        if (first != null) {
            throw first;
        }
    }

    /** Kafka's own implementation is not part of its public API. */
    @SuppressWarnings("ArrayRecordComponent")
    private record SentHeader(String key, byte @Nullable [] value) implements Header {}
}
