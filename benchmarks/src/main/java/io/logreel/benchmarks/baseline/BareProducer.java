package io.logreel.benchmarks.baseline;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/**
 * Sends a workload from memory, with an idempotent producer that is tuned for throughput. Arguments: servers, topic, input,
 * records, codec, batch size, and linger in milliseconds.
 */
public final class BareProducer {
    private BareProducer() {}

    public static void main(String[] args) throws IOException {
        List<byte[]> lines = Files.readAllLines(Path.of(args[2])).stream()
                .map(line -> line.getBytes(UTF_8))
                .toList();
        long now = System.currentTimeMillis();
        Map<String, Object> settings = Map.ofEntries(
                Map.entry("bootstrap.servers", args[0]),
                Map.entry("enable.idempotence", true),
                Map.entry("acks", "all"),
                Map.entry("max.in.flight.requests.per.connection", 5),
                Map.entry("compression.type", args[4]),
                // The archive's level, which is faster than Kafka's default.
                Map.entry("compression.zstd.level", 1),
                Map.entry("batch.size", args[5]),
                Map.entry("linger.ms", args[6]),
                Map.entry("delivery.timeout.ms", 600_000),
                Map.entry("max.block.ms", 600_000),
                // The OS then grows the buffer as far as it allows.
                Map.entry("send.buffer.bytes", -1),
                Map.entry("max.request.size", 4 << 20));
        try (KafkaProducer<byte[], byte[]> producer =
                new KafkaProducer<>(settings, new ByteArraySerializer(), new ByteArraySerializer())) {
            int partitions = producer.partitionsFor(args[1]).size();
            for (int i = 0, records = Integer.parseInt(args[3]); i < records; i++) {
                int line = i * 2 % lines.size();
                Future<RecordMetadata> unused = producer.send(new ProducerRecord<>(
                        args[1], i / 1000 % partitions, now, lines.get(line), lines.get(line + 1)));
            }
        }
    }
}
