package io.logreel.benchmarks.baseline;

import static java.util.Objects.requireNonNull;

import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.wire.net.BrokerConnections;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.message.ProduceRequestData;
import org.apache.kafka.common.protocol.Errors;
import org.apache.kafka.common.record.internal.MemoryRecords;
import org.apache.kafka.common.requests.AbstractResponse;
import org.apache.kafka.common.requests.ProduceRequest;

/** Only sends an archive's batches to one broker, over four connections, and checks nothing. Arguments: servers, topic, archive. */
public final class BatchShipper {
    private BatchShipper() {}

    public static void main(String[] args) throws IOException {
        try (Cluster cluster = Cluster.connect(Map.of("bootstrap.servers", args[0]));
                BrokerConnections connections = new BrokerConnections(cluster, 4)) {
            LiveTopic topic = requireNonNull(cluster.describe(List.of(args[1])).get(args[1]));
            Deque<Log> idle = new ArrayDeque<>();
            for (int number = 0; number < topic.partitionCount(); number++) {
                idle.add(new Log(
                        number,
                        Path.of(args[2], "topics/events/partition-" + number, "00000000000000000000.log"),
                        idle));
            }
            for (int open = idle.size(); open > 0; connections.poll(Duration.ofMillis(open > 0 ? 20 : 0))) {
                open -= idle.stream()
                        .filter(log -> !log.bytes.hasRemaining())
                        .toList()
                        .size();
                idle.removeIf(log -> !log.bytes.hasRemaining());
                for (Node connection :
                        connections.ready(requireNonNull(topic.leaders().get(0)))) {
                    if (!idle.isEmpty()) {
                        send(
                                connections,
                                connection,
                                topic,
                                Stream.generate(idle::poll)
                                        .limit(2)
                                        .filter(Objects::nonNull)
                                        .toList());
                    }
                }
            }
        }
    }

    private static void send(BrokerConnections connections, Node connection, LiveTopic topic, List<Log> logs) {
        ProduceRequestData request =
                new ProduceRequestData().setAcks((short) -1).setTimeoutMs(30_000);
        request.topicData()
                .add(new ProduceRequestData.TopicProduceData()
                        .setName(topic.name())
                        .setTopicId(Uuid.fromString(topic.id()))
                        .setPartitionData(logs.stream()
                                .map(log -> new ProduceRequestData.PartitionProduceData()
                                        .setIndex(log.partition)
                                        .setRecords(log.next()))
                                .toList()));
        connections.send(connection, ProduceRequest.builder(request), new BrokerConnections.Handler() {
            @Override
            public void answered(AbstractResponse response) {
                if (!response.errorCounts().keySet().equals(Set.of(Errors.NONE))) {
                    failed(new KafkaException(response.toString()));
                }
                logs.forEach(log -> log.idle.add(log));
            }

            @Override
            public void failed(KafkaException cause) {
                System.err.println(cause);
                Runtime.getRuntime().halt(1);
            }
        });
    }

    private static final class Log {
        private final int partition;
        private final ByteBuffer bytes;
        private final Deque<Log> idle;

        Log(int partition, Path file, Deque<Log> idle) throws IOException {
            this.partition = partition;
            this.idle = idle;
            try (FileChannel channel = FileChannel.open(file)) {
                this.bytes = channel.map(FileChannel.MapMode.READ_ONLY, 0, channel.size());
            }
        }

        /** The base offset is outside the CRC, so nothing else has to change. */
        MemoryRecords next() {
            byte[] batch = new byte[bytes.getInt(bytes.position() + Long.BYTES) + Long.BYTES + Integer.BYTES];
            bytes.get(batch);
            return MemoryRecords.readableRecords(ByteBuffer.wrap(batch).putLong(0, 0));
        }
    }
}
