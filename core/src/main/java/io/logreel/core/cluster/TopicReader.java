package io.logreel.core.cluster;

import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordHeader;
import io.logreel.storage.model.TimestampType;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Reads committed records from one stretch of one partition at a time. For one thread. */
public final class TopicReader implements AutoCloseable {
    private static final Duration POLL = Duration.ofMillis(100);

    private final Cluster cluster;
    private final KafkaConsumer<byte[], byte[]> consumer;
    private Iterator<ConsumerRecord<byte[], byte[]>> polled = Collections.emptyIterator();
    private TopicPartition partition = new TopicPartition("", 0);
    private long end;

    public TopicReader(Cluster cluster) throws ClusterException {
        this.cluster = cluster;
        this.consumer = cluster.consumer(ConsumerTuning.ONE_PARTITION);
    }

    public static ArchivedRecord toArchived(ConsumerRecord<byte[], byte[]> record) {
        List<RecordHeader> headers = new ArrayList<>(0);
        record.headers().forEach(header -> headers.add(new RecordHeader(header.key(), header.value())));
        return new ArchivedRecord(
                record.offset(),
                record.timestamp(),
                typeOf(record.timestampType()),
                record.key(),
                record.value(),
                headers);
    }

    public static TimestampType typeOf(org.apache.kafka.common.record.TimestampType kafkas) {
        return switch (kafkas) {
            case CREATE_TIME -> TimestampType.CREATE_TIME;
            case LOG_APPEND_TIME -> TimestampType.LOG_APPEND_TIME;
            case NO_TIMESTAMP_TYPE -> TimestampType.NONE;
        };
    }

    /** -1 while the consumer has none, as during a change of leader. It does not wait. */
    public static long position(KafkaConsumer<?, ?> consumer, TopicPartition partition) {
        try {
            return consumer.position(partition, Duration.ZERO);
        } catch (org.apache.kafka.common.errors.TimeoutException notKnownYet) {
            return -1;
        }
    }

    public void seek(TopicPartition newPartition, OffsetRange offsets) {
        partition = newPartition;
        end = offsets.to();
        polled = Collections.emptyIterator();
        consumer.assign(List.of(partition));
        consumer.seek(partition, offsets.from());
    }

    /** Null at the end of the stretch. */
    public @Nullable ArchivedRecord next() throws ClusterException {
        try {
            long since = System.nanoTime();
            for (long position = -1;
                    !polled.hasNext();
                    polled = consumer.poll(POLL).iterator()) {
                if (consumer.position(partition) >= end) {
                    return null;
                }
                if (consumer.position(partition) != position) {
                    position = consumer.position(partition);
                    since = System.nanoTime();
                }
                cluster.checkNotStalled("read " + partition, since);
            }
            ConsumerRecord<byte[], byte[]> record = polled.next();
            return record.offset() < end ? toArchived(record) : null;
        } catch (KafkaException e) {
            throw cluster.explain("read " + partition, e);
        }
    }

    @Override
    public void close() {
        consumer.close(Duration.ZERO);
    }
}
