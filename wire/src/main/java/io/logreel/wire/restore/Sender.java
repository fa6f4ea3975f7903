package io.logreel.wire.restore;

import static java.util.Objects.requireNonNull;

import io.logreel.core.Time;
import io.logreel.core.cluster.ClusterException;
import io.logreel.wire.net.Brokers;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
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
 * Produces batches, several of a partition at a time. No batch is sent twice: after a failure the sender stops, and the caller
 * reads the logs. For one thread.
 */
final class Sender {
    private static final int CONNECTIONS_PER_BROKER = 4;
    private static final int REQUEST_BYTES = 2 << 20;
    private static final long BUFFER_BYTES = 24 << 20;

    /** A request that would queue behind one that is this old could time out before its turn. */
    private static final Duration SLOW = Duration.ofSeconds(1);

    /** With these the broker only says that the producer's last batch is not the one before. */
    private static final Set<Errors> SEQUENCE_ERRORS = EnumSet.of(
            Errors.OUT_OF_ORDER_SEQUENCE_NUMBER,
            Errors.DUPLICATE_SEQUENCE_NUMBER,
            Errors.INVALID_PRODUCER_EPOCH,
            Errors.UNKNOWN_PRODUCER_ID);

    private final Brokers brokers;
    private final Time time;
    private final LongConsumer progress;

    /** Those with work, in the order of their turns. */
    private final Set<Destination> busy = new LinkedHashSet<>();

    /** By connection, oldest first. */
    private final Map<Node, Deque<Request>> inFlight = new HashMap<>();

    /** By leader, how many are in use. A partition that is the last with work may be on any of them. */
    private final Map<Node, Integer> connections = new HashMap<>();

    private final Set<TopicPartition> failedPartitions = new HashSet<>();
    private @Nullable ClusterException failure;
    private long bufferedBytes;
    private boolean sent;

    /** @param progress is told of the acknowledged records */
    Sender(Brokers brokers, Time time, LongConsumer progress) {
        this.brokers = brokers;
        this.time = time;
        this.progress = progress;
    }

    boolean hasRoom() {
        return bufferedBytes < BUFFER_BYTES;
    }

    /** Whether everything is acknowledged. */
    boolean isIdle() {
        return busy.isEmpty();
    }

    /** @param bytes about the memory that the batches take while they are built */
    void add(Destination to, CompletableFuture<List<Batch>> batches, int bytes) {
        bufferedBytes -= to.bufferedBytes();
        to.add(batches, bytes);
        bufferedBytes += to.bufferedBytes();
        busy.add(to);
        if (!batches.isDone()) {
            CompletableFuture<?> unused = batches.whenComplete((built, failed) -> brokers.wakeUp());
        }
    }

    /** Sends what is ready, and waits this long at most for news. After a failure it waits for all that is in flight, and throws. */
    void poll(Duration timeout) throws IOException {
        long before = bufferedBytes;
        busyByLeader().forEach(this::send);
        brokers.poll(bufferedBytes < before || busy.isEmpty() || failure != null ? Duration.ZERO : timeout);
        if (failure != null) {
            while (!inFlight.values().stream().allMatch(Deque::isEmpty)) {
                brokers.poll(Duration.ofMillis(50));
            }
            throw failure;
        }
    }

    boolean hasSent() {
        return sent;
    }

    /** Those for which there was an error that may pass. */
    Set<TopicPartition> failedPartitions() {
        return failedPartitions;
    }

    private Map<Node, List<Destination>> busyByLeader() throws IOException {
        Map<Node, List<Destination>> byLeader = new LinkedHashMap<>();
        bufferedBytes = 0;
        for (Iterator<Destination> all = busy.iterator(); all.hasNext(); ) {
            Destination to = all.next();
            to.collect();
            bufferedBytes += to.bufferedBytes();
            if (to.isIdle()) {
                all.remove();
            } else if (to.leader().isEmpty()) {
                fail(to, new LeaderNotAvailableException("it has no leader"));
            } else {
                byLeader.computeIfAbsent(to.leader().get(), any -> new ArrayList<>())
                        .add(to);
            }
        }
        return byLeader;
    }

    /** Spreads the partitions over the connections, so that the broker works on them at the same time. */
    private void send(Node leader, List<Destination> destinations) {
        List<Node> ready;
        try {
            ready = brokers.ready(
                    leader,
                    connections.merge(leader, Math.min(CONNECTIONS_PER_BROKER, destinations.size()), Math::max));
        } catch (KafkaException e) {
            destinations.forEach(to -> fail(to, e));
            return;
        }
        int share = (destinations.size() + CONNECTIONS_PER_BROKER - 1) / CONNECTIONS_PER_BROKER;
        for (Node connection : ready) {
            Deque<Request> earlier = inFlight.computeIfAbsent(connection, any -> new ArrayDeque<>());
            if (failure != null || (!earlier.isEmpty() && time.hasPassed(SLOW, earlier.getFirst().sentNanos))) {
                continue;
            }
            long room = share
                    - destinations.stream()
                            .filter(to -> connection.equals(to.connection()))
                            .count();
            Request request = new Request(connection);
            for (Destination to : destinations) {
                if (request.bytes < REQUEST_BYTES
                        && to.canSend()
                        && (to.connection() == null ? room-- > 0 : connection.equals(to.connection()))) {
                    request.add(to);
                }
            }
            if (request.bytes > 0) {
                sent = true;
                earlier.add(request);
                brokers.send(connection, ProduceRequest.builder(request.data), request);
            }
        }
    }

    /** One that cannot pass goes before one that may. */
    private void fail(Destination to, KafkaException cause) {
        if (cause instanceof RetriableException) {
            failedPartitions.add(to.partition());
        }
        if (failure == null || (failure.isRetriable() && !(cause instanceof RetriableException))) {
            failure = brokers.explain("write to " + to.partition(), cause);
        }
    }

    /** The log has to be read to go on. */
    private static final class UnexpectedAnswerException extends RetriableException {
        UnexpectedAnswerException(String message) {
            super(message);
        }
    }

    private final class Request implements Brokers.Handler {
        private final Node connection;
        private final long sentNanos = time.nanos();
        private final ProduceRequestData data =
                new ProduceRequestData().setAcks((short) -1).setTimeoutMs(brokers.timeoutMs());
        private final Map<TopicPartition, Destination> unanswered = new LinkedHashMap<>();

        /** Newer brokers answer with a topic's id instead of its name. */
        private final Map<Uuid, String> names = new HashMap<>();

        private int bytes;

        Request(Node connection) {
            this.connection = connection;
        }

        void add(Destination to) {
            MemoryRecords records = to.send(connection);
            String name = to.partition().topic();
            Uuid id = to.topicId();
            if (names.put(id, name) == null) {
                data.topicData()
                        .add(new ProduceRequestData.TopicProduceData()
                                .setName(name)
                                .setTopicId(id));
            }
            data.topicData()
                    .find(name, id)
                    .partitionData()
                    .add(new ProduceRequestData.PartitionProduceData()
                            .setIndex(to.partition().partition())
                            .setRecords(records));
            unanswered.put(to.partition(), to);
            bytes += records.sizeInBytes();
            busy.remove(to);
            busy.add(to);
        }

        @Override
        public void answered(AbstractResponse response) {
            for (ProduceResponseData.TopicProduceResponse topic :
                    ((ProduceResponse) response).data().responses()) {
                for (ProduceResponseData.PartitionProduceResponse answer : topic.partitionResponses()) {
                    Destination to = unanswered.remove(
                            new TopicPartition(names.getOrDefault(topic.topicId(), topic.name()), answer.index()));
                    if (to != null) {
                        answered(to, answer);
                    }
                }
            }
            requireNonNull(inFlight.get(connection)).remove(this);
            if (!unanswered.isEmpty()) {
                failed(new NetworkException("the broker's answer left it out"));
            }
        }

        @Override
        public void failed(KafkaException cause) {
            requireNonNull(inFlight.get(connection)).remove(this);
            for (Destination to : unanswered.values()) {
                to.fail(false);
                fail(to, cause);
            }
            unanswered.clear();
        }

        private void answered(Destination to, ProduceResponseData.PartitionProduceResponse answer) {
            Errors error = Errors.forCode(answer.errorCode());
            if (SEQUENCE_ERRORS.contains(error)) {
                to.fail(true);
                fail(to, new UnexpectedAnswerException("the broker expected another batch"));
            } else if (error != Errors.NONE) {
                to.fail(false);
                fail(
                        to,
                        error.exception(
                                answer.recordErrors().isEmpty()
                                        ? answer.errorMessage()
                                        : answer.recordErrors().get(0).batchIndexErrorMessage()));
            } else {
                int records = to.acknowledge(answer.baseOffset(), answer.logAppendTimeMs() != -1);
                if (records > 0) {
                    progress.accept(records);
                } else {
                    fail(to, new UnexpectedAnswerException("a batch was there already, or went to another offset"));
                }
            }
        }
    }
}
