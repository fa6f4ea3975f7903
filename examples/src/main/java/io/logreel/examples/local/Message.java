package io.logreel.examples.local;

import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.RecordHeader;
import io.logreel.storage.model.TimestampType;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.jspecify.annotations.Nullable;

/** All of a record that a replay must keep: everything but its topic and offset. */
public record Message(int partition, ArchivedRecord content) {
    public Message {
        content = new ArchivedRecord(
                0, content.timestamp(), TimestampType.CREATE_TIME, content.key(), content.value(), content.headers());
    }

    public static Message of(
            int partition, long timestamp, byte @Nullable [] key, byte @Nullable [] value, RecordHeader... headers) {
        return new Message(
                partition, new ArchivedRecord(0, timestamp, TimestampType.CREATE_TIME, key, value, List.of(headers)));
    }

    public static Message of(ConsumerRecord<byte[], byte[]> record) {
        Header[] headers = record.headers().toArray();
        return of(
                record.partition(),
                record.timestamp(),
                record.key(),
                record.value(),
                Stream.of(headers)
                        .map(header -> new RecordHeader(header.key(), header.value()))
                        .toArray(RecordHeader[]::new));
    }

    /** In the order that reading a topic partition by partition gives them. */
    public static List<Message> byPartition(List<Message> messages) {
        return messages.stream()
                .sorted(Comparator.comparingInt(Message::partition))
                .toList();
    }

    public ProducerRecord<byte[], byte[]> to(String topic) {
        RecordHeaders headers = new RecordHeaders();
        content.headers().forEach(header -> headers.add(header.key(), header.value()));
        return new ProducerRecord<>(topic, partition, content.timestamp(), content.key(), content.value(), headers);
    }
}
