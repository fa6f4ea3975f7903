package io.logreel.benchmarks.baseline;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdCompressCtx;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/** Reads a topic, compresses keys and values as an archive does, and drops them. Arguments: servers, topic, records. */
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
                4 << 20,
                "receive.buffer.bytes",
                -1);
        ByteBuffer block = ByteBuffer.allocate(256 << 10);
        byte[] compressed = new byte[(int) Zstd.compressBound(block.capacity())];
        try (KafkaConsumer<byte[], byte[]> consumer =
                        new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer());
                ZstdCompressCtx zstd =
                        new ZstdCompressCtx().setLevel(1).setMinMatch(7).setHashLog(13)) {
            consumer.assign(consumer.partitionsFor(args[1]).stream()
                    .map(info -> new TopicPartition(args[1], info.partition()))
                    .toList());
            for (long left = Long.parseLong(args[2]); left > 0; ) {
                for (ConsumerRecord<byte[], byte[]> record : consumer.poll(Duration.ofMillis(100))) {
                    if (block.remaining() < record.key().length + record.value().length) {
                        zstd.compressByteArray(compressed, 0, compressed.length, block.array(), 0, block.position());
                        block.clear();
                    }
                    block.put(record.key()).put(record.value());
                    left--;
                }
            }
        }
    }
}
