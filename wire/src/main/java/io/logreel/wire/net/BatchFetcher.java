package io.logreel.wire.net;

import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.message.FetchResponseData;
import org.apache.kafka.common.protocol.ApiKeys;
import org.apache.kafka.common.protocol.Errors;
import org.apache.kafka.common.record.internal.MemoryRecords;
import org.apache.kafka.common.requests.AbstractResponse;
import org.apache.kafka.common.requests.FetchRequest;
import org.apache.kafka.common.requests.FetchResponse;

/** Fetches record batches as the brokers have them, markers and open transactions included. For one thread. */
public final class BatchFetcher implements AutoCloseable {
    /** A leader's answer for one partition. Its last batch may be cut off, and is then not among the batches. */
    public record Fetched(Errors error, long highWatermark, MemoryRecords records) {}

    public interface Receiver {
        void accept(TopicPartition partition, MemoryRecords records) throws IOException;
    }

    private static final int RESPONSE_BYTES = 16 << 20;
    private static final Duration POLL = Duration.ofMillis(50);

    private final BrokerConnections connections;

    public BatchFetcher(Cluster cluster) throws ClusterException {
        this.connections = new BrokerConnections(cluster, 1);
    }

    /**
     * Asks each leader once, and does not wait for new records. A partition whose leader does not answer is left out. One that
     * did not fit into its leader's response has no batches.
     */
    public Map<TopicPartition, Fetched> fetch(
            Map<String, LiveTopic> topics, Map<TopicPartition, Long> offsets, int partitionBytes) {
        Map<TopicPartition, Fetched> answers = new HashMap<>();
        Map<Node, Map<TopicPartition, FetchRequest.PartitionData>> unsent = new HashMap<>();
        offsets.forEach((partition, offset) -> {
            LiveTopic topic = topics.get(partition.topic());
            Node leader = topic == null ? null : topic.leaders().get(partition.partition());
            if (topic != null && leader != null) {
                unsent.computeIfAbsent(leader, any -> new LinkedHashMap<>())
                        .put(
                                partition,
                                new FetchRequest.PartitionData(
                                        Uuid.fromString(topic.id()), offset, -1, partitionBytes, Optional.empty()));
            }
        });
        Set<Node> awaited = new HashSet<>(unsent.keySet());
        for (long start = System.nanoTime();
                !awaited.isEmpty();
                connections.poll(awaited.isEmpty() ? Duration.ZERO : POLL)) {
            boolean late = System.nanoTime() - start > connections.timeoutMs() * 1_000_000L;
            unsent.entrySet().removeIf(leader -> {
                Runnable done = () -> awaited.remove(leader.getKey());
                if (late) {
                    done.run();
                }
                return late || trySend(leader.getKey(), leader.getValue(), answers::put, done);
            });
        }
        return answers;
    }

    /** Like {@link #fetch}, but asks again for the partitions that got no batch, for as long as some partition gets one. */
    public void fetchEach(
            Map<String, LiveTopic> topics, Map<TopicPartition, Long> offsets, int partitionBytes, Receiver receiver)
            throws IOException {
        Map<TopicPartition, Long> left = new HashMap<>(offsets);
        for (int before = Integer.MAX_VALUE; !left.isEmpty() && left.size() < before; ) {
            before = left.size();
            for (Map.Entry<TopicPartition, Fetched> answer :
                    fetch(topics, left, partitionBytes).entrySet()) {
                if (answer.getValue().records().firstBatch() != null) {
                    left.remove(answer.getKey());
                    receiver.accept(answer.getKey(), answer.getValue().records());
                }
            }
        }
    }

    @Override
    public void close() {
        connections.close();
    }

    /** False if the connection is not ready yet. */
    private boolean trySend(
            Node leader,
            Map<TopicPartition, FetchRequest.PartitionData> partitions,
            BiConsumer<TopicPartition, Fetched> answers,
            Runnable done) {
        List<Node> ready;
        try {
            ready = connections.ready(leader);
        } catch (KafkaException unreachable) {
            done.run();
            return true;
        }
        if (ready.isEmpty()) {
            return false;
        }
        Map<Uuid, String> names = new HashMap<>();
        partitions.forEach((partition, asked) -> names.put(asked.topicId, partition.topic()));
        connections.send(
                ready.get(0),
                FetchRequest.Builder.forConsumer(ApiKeys.FETCH.latestVersion(), 0, 0, partitions)
                        .setMaxBytes(RESPONSE_BYTES),
                new BrokerConnections.Handler() {
                    @Override
                    public void answered(AbstractResponse response) {
                        done.run();
                        for (FetchResponseData.FetchableTopicResponse topic :
                                ((FetchResponse) response).data().responses()) {
                            topic.partitions()
                                    .forEach(partition -> answers.accept(
                                            new TopicPartition(
                                                    names.getOrDefault(topic.topicId(), topic.topic()),
                                                    partition.partitionIndex()),
                                            new Fetched(
                                                    Errors.forCode(partition.errorCode()),
                                                    partition.highWatermark(),
                                                    (MemoryRecords) FetchResponse.recordsOrFail(partition))));
                        }
                    }

                    @Override
                    public void failed(KafkaException cause) {
                        done.run();
                    }
                });
        return true;
    }
}
