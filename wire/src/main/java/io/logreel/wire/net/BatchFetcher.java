package io.logreel.wire.net;

import static java.util.Objects.requireNonNull;

import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.message.FetchResponseData;
import org.apache.kafka.common.protocol.ApiKeys;
import org.apache.kafka.common.protocol.Errors;
import org.apache.kafka.common.record.internal.MemoryRecords;
import org.apache.kafka.common.record.internal.RecordBatch;
import org.apache.kafka.common.requests.FetchRequest;
import org.apache.kafka.common.requests.FetchResponse;

/** Fetches record batches as the brokers have them, markers and aborted ones included. For one thread. */
public final class BatchFetcher implements AutoCloseable {
    /**
     * A leader's answer for one partition. Its last batch may be cut off, and is then not among the batches.
     *
     * @param aborted empty unless only committed records were asked for
     */
    public record Fetched(
            Errors error,
            long highWatermark,
            MemoryRecords records,
            List<FetchResponseData.AbortedTransaction> aborted) {
        /** To be asked of each batch in turn: whether a reader of committed records gets what it has. */
        public Predicate<RecordBatch> committed() {
            List<FetchResponseData.AbortedTransaction> left = new ArrayList<>(aborted);
            return batch -> {
                Predicate<FetchResponseData.AbortedTransaction> own =
                        transaction -> transaction.producerId() == batch.producerId()
                                && transaction.firstOffset() <= batch.lastOffset();
                if (batch.isControlBatch()) {
                    left.removeIf(own);
                    return false;
                }
                return !batch.isTransactional() || left.stream().noneMatch(own);
            };
        }
    }

    public interface Receiver {
        void accept(TopicPartition partition, MemoryRecords records) throws IOException;
    }

    private static final int RESPONSE_BYTES = 16 << 20;

    private final BrokerConnections connections;

    public BatchFetcher(Cluster cluster) throws ClusterException {
        this.connections = new BrokerConnections(cluster);
    }

    /**
     * Asks each leader once, and does not wait for new records. A partition whose leader does not answer is left out. One that
     * did not fit into its leader's response has no batches.
     */
    public static Map<TopicPartition, Fetched> fetch(
            Brokers brokers,
            Map<String, LiveTopic> topics,
            Map<TopicPartition, Long> offsets,
            int partitionBytes,
            IsolationLevel isolation) {
        Map<TopicPartition, Fetched> answers = new HashMap<>();
        Map<Uuid, String> names = new HashMap<>();
        LeaderRequests requests = new LeaderRequests(brokers, topics);
        requests.add(
                offsets.keySet(),
                own -> {
                    Map<TopicPartition, FetchRequest.PartitionData> asked = new LinkedHashMap<>();
                    for (TopicPartition partition : own) {
                        Uuid id = Uuid.fromString(
                                requireNonNull(topics.get(partition.topic())).id());
                        names.put(id, partition.topic());
                        asked.put(
                                partition,
                                new FetchRequest.PartitionData(
                                        id,
                                        requireNonNull(offsets.get(partition)),
                                        -1,
                                        partitionBytes,
                                        Optional.empty()));
                    }
                    return FetchRequest.Builder.forConsumer(ApiKeys.FETCH.latestVersion(), 0, 0, asked)
                            .isolationLevel(isolation)
                            .setMaxBytes(RESPONSE_BYTES);
                },
                response -> ((FetchResponse) response)
                        .data()
                        .responses()
                        .forEach(topic -> topic.partitions()
                                .forEach(partition -> answers.put(
                                        new TopicPartition(
                                                names.getOrDefault(topic.topicId(), topic.topic()),
                                                partition.partitionIndex()),
                                        new Fetched(
                                                Errors.forCode(partition.errorCode()),
                                                partition.highWatermark(),
                                                (MemoryRecords) FetchResponse.recordsOrFail(partition),
                                                Objects.requireNonNullElse(
                                                        partition.abortedTransactions(), List.of()))))));
        requests.await();
        return answers;
    }

    /** Likewise, with open transactions. */
    public Map<TopicPartition, Fetched> fetch(
            Map<String, LiveTopic> topics, Map<TopicPartition, Long> offsets, int partitionBytes) {
        return fetch(connections, topics, offsets, partitionBytes, IsolationLevel.READ_UNCOMMITTED);
    }

    /** Like {@link #fetch}, but asks again for the partitions that got no batch, for as long as some partition gets one. */
    public void fetchEach(
            Map<String, LiveTopic> topics, Map<TopicPartition, Long> offsets, int partitionBytes, Receiver receiver)
            throws IOException {
        fetchEach(connections, topics, offsets, partitionBytes, receiver);
    }

    public static void fetchEach(
            Brokers brokers,
            Map<String, LiveTopic> topics,
            Map<TopicPartition, Long> offsets,
            int partitionBytes,
            Receiver receiver)
            throws IOException {
        Map<TopicPartition, Long> left = new HashMap<>(offsets);
        for (int before = Integer.MAX_VALUE; !left.isEmpty() && left.size() < before; ) {
            before = left.size();
            for (Map.Entry<TopicPartition, Fetched> answer : fetch(
                            brokers, topics, left, partitionBytes, IsolationLevel.READ_UNCOMMITTED)
                    .entrySet()) {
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
}
