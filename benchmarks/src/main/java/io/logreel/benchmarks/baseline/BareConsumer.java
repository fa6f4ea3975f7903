package io.logreel.benchmarks.baseline;

import java.time.Duration;
import java.util.Map;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/**
 * Reads a topic, compresses keys and values as an archive does, and drops them. Arguments: servers, topic, records, and the
 * bytes to fetch at a time, in all and of one partition.
 */
public final class BareConsumer {
    private BareConsumer() {}

    public static void main(String[] args) {
        Map<String, Object> settings = Map.of(
                "bootstrap.servers",
                args[0],
                "isolation.level",
                "read_committed",
                "auto.offset.reset",
                "earliest",
                "max.poll.records",
                2000,
                "fetch.max.bytes",
                args[3],
                "max.partition.fetch.bytes",
                args[4],
                "receive.buffer.bytes",
                -1);
        KafkaConsumer<byte[], byte[]> consumer =
                new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer());
        try (DroppingCompressor compressor = new DroppingCompressor()) {
            consumer.assign(consumer.partitionsFor(args[1]).stream()
                    .map(info -> new TopicPartition(args[1], info.partition()))
                    .toList());
            for (long left = Long.parseLong(args[2]); left > 0; ) {
                for (ConsumerRecord<byte[], byte[]> record : consumer.poll(Duration.ofMillis(100))) {
                    compressor.add(record.key(), record.value());
                    left--;
                }
            }
        } finally {
            // Or it would wait for a last fetch, which finds nothing.
            consumer.close(CloseOptions.timeout(Duration.ZERO));
        }
    }
}
