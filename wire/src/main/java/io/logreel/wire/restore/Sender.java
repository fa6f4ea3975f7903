package io.logreel.wire.restore;

import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.wire.net.BrokerConnections;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.errors.LeaderNotAvailableException;
import org.apache.kafka.common.errors.NetworkException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.message.ProduceRequestData;
import org.apache.kafka.common.message.ProduceResponseData;
import org.apache.kafka.common.protocol.Errors;
import org.apache.kafka.common.record.internal.MemoryRecords;
import org.apache.kafka.common.requests.AbstractResponse;
import org.apache.kafka.common.requests.ProduceRequest;
import org.apache.kafka.common.requests.ProduceResponse;
import org.jspecify.annotations.Nullable;

/**
 * Produces batches, and checks that each is acknowledged at the offset that it should have. For one thread.
 *
 * <p>A partition has one batch in flight at a time, so that none can overtake another. No batch is sent twice: after a failure
 * the sender stops, and the caller finds out where the logs end.
 */
final class Sender implements AutoCloseable {
    private static final int CONNECTIONS_PER_BROKER = 4;
    private static final int REQUEST_BYTES = 2 << 20;
    private static final long BUFFER_BYTES = 24 << 20;

    /** What a piece of work takes in memory besides its records, roughly. */
    private static final int OVERHEAD_BYTES = 2048;

    private final Cluster cluster;
    private final LongConsumer progress;
    private final BrokerConnections connections;

    /** Those with work and no batch in flight, in the order of their turns. */
    private final Set<Destination> waiting = new LinkedHashSet<>();

    private final Set<Destination> inFlight = new HashSet<>();
    private final Set<TopicPartition> failedPartitions = new HashSet<>();
    private @Nullable ClusterException failure;
    private long bufferedBytes;
    private boolean anyAcknowledged;

    /** @param progress is told of the acknowledged records */
    Sender(Cluster cluster, LongConsumer progress) throws ClusterException {
        this.cluster = cluster;
        this.progress = progress;
        this.connections = new BrokerConnections(cluster, CONNECTIONS_PER_BROKER);
    }

    boolean hasRoom() {
        return bufferedBytes < BUFFER_BYTES;
    }

    /** Whether everything is acknowledged. */
    boolean isIdle() {
        return waiting.isEmpty() && inFlight.isEmpty();
    }

    /** @param bytes about the memory that the batches take, while they are built and until they are acknowledged */
    void add(Destination to, CompletableFuture<List<Batch>> batches, int bytes) {
        bufferedBytes += bytes + OVERHEAD_BYTES;
        to.add(batches, bytes + OVERHEAD_BYTES);
        if (!inFlight.contains(to)) {
            waiting.add(to);
        }
        if (!batches.isDone()) {
            CompletableFuture<?> unused = batches.whenComplete((built, failed) -> connections.wakeUp());
        }
    }

    /** Sends what is ready, and waits this long at most for news. After a failure it waits for all that is in flight, and throws. */
    void poll(Duration timeout) throws IOException {
        long before = bufferedBytes;
        for (Map.Entry<Node, Deque<Destination>> leader : readyByLeader().entrySet()) {
            send(leader.getKey(), leader.getValue());
        }
        connections.poll(bufferedBytes < before || failure != null ? Duration.ZERO : timeout);
        if (failure != null) {
            while (!inFlight.isEmpty()) {
                connections.poll(Duration.ofMillis(50));
            }
            throw failure;
        }
    }

    boolean hasAcknowledged() {
        return anyAcknowledged;
    }

    /** Those for which there was an error that may pass. */
    Set<TopicPartition> failedPartitions() {
        return failedPartitions;
    }

    @Override
    public void close() {
        connections.close();
    }

    private Map<Node, Deque<Destination>> readyByLeader() throws IOException {
        Map<Node, Deque<Destination>> ready = new HashMap<>();
        for (Iterator<Destination> all = waiting.iterator(); all.hasNext(); ) {
            Destination destination = all.next();
            bufferedBytes -= destination.release();
            if (destination.queued() == 0) {
                all.remove();
            } else if (destination.leader().isEmpty()) {
                fail(destination, new LeaderNotAvailableException("it has no leader"));
            } else if (destination.next().isPresent()) {
                ready.computeIfAbsent(destination.leader().get(), any -> new ArrayDeque<>())
                        .add(destination);
            }
        }
        return ready;
    }

    /** Spreads the partitions over the free connections, so that the broker works on them at the same time. */
    private void send(Node leader, Deque<Destination> ready) throws IOException {
        List<Node> free;
        try {
            free = connections.ready(leader);
        } catch (KafkaException e) {
            ready.forEach(destination -> fail(destination, e));
            return;
        }
        for (int left = free.size(); left > 0 && !ready.isEmpty() && failure == null; left--) {
            Request request = new Request();
            for (int share = (ready.size() + left - 1) / left; share > 0 && request.bytes < REQUEST_BYTES; share--) {
                request.add(ready.remove());
            }
            connections.send(free.get(left - 1), ProduceRequest.builder(request.data), request);
        }
    }

    private void fail(Destination destination, KafkaException cause) {
        if (cause instanceof RetriableException) {
            failedPartitions.add(destination.partition());
        }
        if (failure == null || !(cause instanceof RetriableException)) {
            fail(cluster.explain("write to " + destination.partition(), cause));
        }
    }

    /** One that cannot pass goes before one that may. */
    private void fail(ClusterException cause) {
        failure = failure == null || failure.isRetriable() ? cause : failure;
    }

    private final class Request implements BrokerConnections.Handler {
        private final ProduceRequestData data =
                new ProduceRequestData().setAcks((short) -1).setTimeoutMs(connections.timeoutMs());
        private final Map<TopicPartition, Map.Entry<Destination, Batch>> unanswered = new HashMap<>();

        /** Newer brokers answer with a topic's id instead of its name. */
        private final Map<Uuid, String> names = new HashMap<>();

        private int bytes;

        void add(Destination to) throws IOException {
            Batch batch = to.next().orElseThrow();
            String name = to.partition().topic();
            if (names.put(to.topicId(), name) == null) {
                data.topicData()
                        .add(new ProduceRequestData.TopicProduceData()
                                .setName(name)
                                .setTopicId(to.topicId()));
            }
            data.topicData()
                    .find(name, to.topicId())
                    .partitionData()
                    .add(new ProduceRequestData.PartitionProduceData()
                            .setIndex(to.partition().partition())
                            .setRecords(MemoryRecords.readableRecords(batch.bytes())));
            unanswered.put(to.partition(), Map.entry(to, batch));
            bytes += batch.bytes().limit();
            waiting.remove(to);
            inFlight.add(to);
        }

        @Override
        public void answered(AbstractResponse response) {
            for (ProduceResponseData.TopicProduceResponse topic :
                    ((ProduceResponse) response).data().responses()) {
                for (ProduceResponseData.PartitionProduceResponse answer : topic.partitionResponses()) {
                    Map.Entry<Destination, Batch> sent = unanswered.remove(
                            new TopicPartition(names.getOrDefault(topic.topicId(), topic.name()), answer.index()));
                    if (sent != null) {
                        answered(sent.getKey(), sent.getValue(), answer);
                    }
                }
            }
            if (!unanswered.isEmpty()) {
                failed(new NetworkException("the broker's answer left it out"));
            }
        }

        @Override
        public void failed(KafkaException cause) {
            for (Map.Entry<Destination, Batch> sent : unanswered.values()) {
                inFlight.remove(sent.getKey());
                fail(sent.getKey(), cause);
            }
        }

        private void answered(Destination to, Batch batch, ProduceResponseData.PartitionProduceResponse answer) {
            inFlight.remove(to);
            if (answer.errorCode() != Errors.NONE.code()) {
                fail(
                        to,
                        Errors.forCode(answer.errorCode())
                                .exception(
                                        answer.recordErrors().isEmpty()
                                                ? answer.errorMessage()
                                                : answer.recordErrors().get(0).batchIndexErrorMessage()));
                return;
            }
            try {
                to.acknowledge(batch, answer.baseOffset());
                waiting.add(to);
                anyAcknowledged = true;
                progress.accept(batch.records());
            } catch (ClusterException e) {
                fail(e);
            }
        }
    }
}
