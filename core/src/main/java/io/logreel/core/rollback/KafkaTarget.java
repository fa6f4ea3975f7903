package io.logreel.core.rollback;

import static java.util.Objects.requireNonNull;

import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.cluster.TopicReader;
import io.logreel.core.cluster.Watermarks;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.LongConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.jspecify.annotations.Nullable;

/** A topic in a cluster. It has no producer until the first write, so a plan needs no right to write. */
final class KafkaTarget implements RollbackTarget {
    private static final long BATCH_BYTES = 256 << 10;
    private static final long BUFFER_BYTES = 16 << 20;

    private final Cluster cluster;
    private final String topic;
    private final TopicReader reader;
    private final TransactionOffsets transactions;
    private final AtomicReference<@Nullable Exception> failure = new AtomicReference<>();
    private @Nullable KafkaProducer<byte[], byte[]> producer;
    private long unflushedBytes;

    KafkaTarget(Cluster cluster, String topic, TransactionOffsets transactions) throws ClusterException {
        this.transactions = transactions;
        this.cluster = cluster;
        this.topic = topic;
        this.reader = new TopicReader(cluster);
    }

    @Override
    public State state() throws ClusterException {
        LiveTopic live = describe();
        Map<TopicPartition, Watermarks> ends = cluster.offsets().watermarksOfAll(List.of(live));
        return new State(
                live.id(),
                live.partitions().stream()
                        .map(partition -> requireNonNull(ends.get(partition)))
                        .toList());
    }

    @Override
    public Map<String, String> configs() throws ClusterException {
        return requireNonNull(cluster.configs().effective(List.of(topic)).get(topic));
    }

    @Override
    public void read(int partition, OffsetRange offsets, RecordHandler handler) throws IOException {
        if (!offsets.isEmpty()) {
            reader.seek(new TopicPartition(topic, partition), offsets);
            for (ArchivedRecord record = reader.next(); record != null; record = reader.next()) {
                handler.accept(record);
            }
        }
    }

    @Override
    public void findTransactionOffsets(int partition, OffsetRange offsets, LongConsumer found) throws IOException {
        transactions.find(describe(), partition, offsets, found);
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored")
    public void send(int partition, ArchivedRecord record) throws ClusterException {
        checkNoFailure();
        ProducerRecord<byte[], byte[]> copy = new ProducerRecord<>(topic, partition, record.key(), record.value());
        record.headers().forEach(header -> copy.headers().add(header.key(), header.value()));
        try {
            producer().send(copy, (written, refused) -> failure.compareAndSet(null, refused));
        } catch (KafkaException e) {
            throw cluster.explain("write to " + topic, e);
        }
        // The producer's own limit is as large as max.message.bytes, which may be more than the heap.
        unflushedBytes += TopicLimits.bytesNeededFor(record);
        if (unflushedBytes > BUFFER_BYTES) {
            flush();
        }
    }

    @Override
    public void flush() throws ClusterException {
        if (producer != null) {
            producer.flush();
        }
        unflushedBytes = 0;
        checkNoFailure();
    }

    @Override
    public void close() {
        if (producer != null) {
            producer.close(Duration.ZERO);
        }
        reader.close();
    }

    private LiveTopic describe() throws ClusterException {
        LiveTopic live = cluster.describe(List.of(topic)).get(topic);
        if (live == null) {
            throw new ClusterException(
                    "The cluster has no topic " + topic + ". 'logreel restore' brings back one that was deleted.");
        }
        return live;
    }

    private void checkNoFailure() throws ClusterException {
        Exception first = failure.get();
        if (first != null) {
            throw cluster.explain("write to " + topic, first);
        }
    }

    private KafkaProducer<byte[], byte[]> producer() throws ClusterException {
        if (producer == null) {
            long largest = TopicLimits.of(configs()).maxMessageBytes();
            Map<String, Object> config = new HashMap<>(Map.of("linger.ms", "20"));
            config.putAll(cluster.properties());
            config.remove("transactional.id");
            config.put("enable.idempotence", "true");
            config.put("acks", "all");
            config.put("batch.size", String.valueOf(Math.min(BATCH_BYTES, largest / 2)));
            config.put("max.request.size", String.valueOf(largest));
            config.put("buffer.memory", String.valueOf(Math.max(BUFFER_BYTES, largest)));
            producer = new KafkaProducer<>(config, new ByteArraySerializer(), new ByteArraySerializer());
        }
        return producer;
    }
}
