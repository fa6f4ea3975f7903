package io.logreel.wire.restore;

import io.logreel.core.Time;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.wire.net.Brokers;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.errors.NetworkException;
import org.apache.kafka.common.message.FetchResponseData;
import org.apache.kafka.common.message.ListOffsetsResponseData;
import org.apache.kafka.common.message.OffsetForLeaderEpochResponseData;
import org.apache.kafka.common.message.ProduceResponseData;
import org.apache.kafka.common.protocol.ApiKeys;
import org.apache.kafka.common.protocol.Errors;
import org.apache.kafka.common.record.internal.MemoryRecords;
import org.apache.kafka.common.requests.AbstractRequest;
import org.apache.kafka.common.requests.AbstractResponse;
import org.apache.kafka.common.requests.FetchRequest;
import org.apache.kafka.common.requests.FetchResponse;
import org.apache.kafka.common.requests.ListOffsetsRequest;
import org.apache.kafka.common.requests.ListOffsetsResponse;
import org.apache.kafka.common.requests.OffsetsForLeaderEpochRequest;
import org.apache.kafka.common.requests.OffsetsForLeaderEpochResponse;
import org.apache.kafka.common.requests.ProduceRequest;
import org.apache.kafka.common.requests.ProduceResponse;

/** Brokers that have one topic, and the network to them. Time passes only in {@link #poll}. */
final class ModelBrokers implements Brokers, Time {
    static final String TOPIC = "orders";
    static final int BROKERS = 3;
    private static final Uuid ID = new Uuid(1, 2);
    private static final int TIMEOUT_MS = 30_000;

    private static final class Call {
        private final AbstractRequest request;
        private final Handler handler;
        private final long sentAt;
        private final Map<Integer, ModelLog.Answer> answers = new TreeMap<>();
        private final Map<Integer, Integer> epochs = new HashMap<>();

        Call(AbstractRequest request, Handler handler, long sentAt) {
            this.request = request;
            this.handler = handler;
            this.sentAt = sentAt;
        }
    }

    /** A broker works on one request of a connection at a time. */
    private static final class Connection {
        private final int broker;
        private final Deque<Call> calls = new ArrayDeque<>();
        private long mutedUntil;

        Connection(int broker) {
            this.broker = broker;
        }
    }

    final List<ModelLog> logs = new ArrayList<>();

    /** What else happens at each step. */
    Runnable world = () -> {};

    /** The answer to some Produce requests, without a look at them. */
    Supplier<Errors> refusal = () -> Errors.NONE;

    /** Whether nothing happens but what the client asks for. */
    boolean still;

    int mostInFlight;
    private final Random random;
    private final Map<Integer, Connection> connections = new TreeMap<>();

    /** Those whose client has gone. */
    private final List<Connection> late = new ArrayList<>();

    private final long[] downUntil = new long[BROKERS];
    private long now;

    ModelBrokers(Random random, int partitions) {
        this.random = random;
        for (int number = 0; number < partitions; number++) {
            logs.add(new ModelLog());
            logs.get(number).leader = random.nextInt(BROKERS);
        }
    }

    LiveTopic topic() {
        Map<Integer, Node> leaders = new HashMap<>();
        for (int number = 0; number < logs.size(); number++) {
            leaders.put(number, new Node(logs.get(number).leader, "broker", 9092));
        }
        return new LiveTopic(TOPIC, ID.toString(), "cluster", logs.size(), BROKERS, leaders);
    }

    @Override
    public long nanos() {
        return now * 1_000_000;
    }

    @Override
    public long millis() {
        return now;
    }

    @Override
    public Map<String, LiveTopic> describe(List<LiveTopic> topics) {
        Map<String, LiveTopic> known = Map.of(TOPIC, topic());
        step();
        return known;
    }

    @Override
    public List<Node> ready(Node broker, int count) {
        if (now < downUntil[broker.id()]) {
            throw new NetworkException("the broker takes no connection");
        }
        List<Node> ready = new ArrayList<>();
        for (int id = broker.id() * 100; id < broker.id() * 100 + count; id++) {
            Connection connection = connections.computeIfAbsent(id, any -> new Connection(broker.id()));
            if (connection.calls.size() < MAX_IN_FLIGHT && random.nextInt(8) > 0) {
                ready.add(new Node(id, "broker", 9092));
            }
        }
        return ready;
    }

    @Override
    public void send(Node connection, AbstractRequest.Builder<?> request, Handler handler) {
        Deque<Call> calls = connections.get(connection.id()).calls;
        calls.add(new Call(request.build(), handler, now));
        if (request.apiKey() == ApiKeys.PRODUCE) {
            mostInFlight = Math.max(mostInFlight, calls.size());
        }
    }

    @Override
    public void poll(Duration timeout) {
        now += 1 + timeout.toMillis() * (1 + random.nextInt(10));
        step();
        for (Connection connection : List.copyOf(connections.values())) {
            if (!connection.calls.isEmpty() && now - connection.calls.getFirst().sentAt > TIMEOUT_MS + 5000) {
                cut(connection, true);
            } else if (random.nextInt(3) > 0) {
                work(connection, true);
            }
        }
    }

    @Override
    public void wakeUp() {}

    @Override
    public Time unthrottledTime() {
        return this;
    }

    @Override
    public int timeoutMs() {
        return TIMEOUT_MS;
    }

    @Override
    public ClusterException explain(String action, Throwable failure) {
        return new ClusterException("Cannot " + action + ": " + failure.getMessage() + ".", failure);
    }

    boolean hasLateRequests() {
        return !late.isEmpty();
    }

    /** @param delivered whether the requests on it still reach the broker, some time later */
    void cutOne(boolean delivered) {
        anyBusy().ifPresent(connection -> cut(connection, delivered));
    }

    void throttleOne(long millis) {
        anyBusy().ifPresent(connection -> connection.mutedUntil = now + millis);
    }

    /** The broker gets a request twice, and the client hears of the first. */
    void repeatOne() {
        anyBusy().ifPresent(connection -> deliverLate(connection.broker, List.of(connection.calls.getFirst())));
    }

    void stop(int broker, long millis) {
        downUntil[broker] = now + millis;
        List.copyOf(connections.values()).stream()
                .filter(connection -> connection.broker == broker)
                .forEach(connection -> cut(connection, false));
        late.removeIf(connection -> connection.broker == broker);
    }

    /** Nobody hears of what was in flight, which may still arrive. */
    void killClient() {
        connections.values().stream()
                .filter(connection -> random.nextInt(4) > 0)
                .forEach(connection -> deliverLate(connection.broker, connection.calls));
        connections.clear();
    }

    private void step() {
        if (!still) {
            world.run();
            late.forEach(connection -> work(connection, false));
            late.removeIf(connection -> connection.calls.isEmpty());
        }
    }

    private Optional<Connection> anyBusy() {
        List<Connection> busy = connections.values().stream()
                .filter(connection -> !connection.calls.isEmpty())
                .toList();
        return busy.isEmpty() ? Optional.empty() : Optional.of(busy.get(random.nextInt(busy.size())));
    }

    private void cut(Connection connection, boolean delivered) {
        List<Call> calls = List.copyOf(connection.calls);
        connection.calls.clear();
        connection.mutedUntil = 0;
        if (delivered) {
            deliverLate(connection.broker, calls);
        }
        calls.forEach(call -> call.handler.failed(new NetworkException("the broker closed the connection")));
    }

    private void deliverLate(int broker, Collection<Call> calls) {
        Connection rest = new Connection(broker);
        rest.mutedUntil = now + random.nextInt(1 << random.nextInt(8, 17));
        calls.stream()
                .filter(call -> call.request instanceof ProduceRequest && call.answers.isEmpty())
                .forEach(call -> rest.calls.add(new Call(call.request, null, now)));
        late.add(rest);
    }

    private void work(Connection connection, boolean answered) {
        Call call = connection.calls.peek();
        if (call == null || now < connection.mutedUntil) {
            return;
        }
        AbstractResponse response = call.request instanceof ProduceRequest produce
                ? produce(connection.broker, call, produce)
                : answer(connection.broker, call.request);
        if (response != null) {
            connection.calls.remove();
            if (answered) {
                call.handler.answered(response);
            }
        }
    }

    /** Null while it waits for the followers. */
    private ProduceResponse produce(int broker, Call call, ProduceRequest request) {
        if (call.answers.isEmpty()) {
            for (var sent : request.data().topicData().iterator().next().partitionData()) {
                ModelLog log = logs.get(sent.index());
                Errors error = log.leader == broker ? refusal.get() : Errors.NOT_LEADER_OR_FOLLOWER;
                call.epochs.put(sent.index(), log.leaderEpoch);
                call.answers.put(
                        sent.index(),
                        error == Errors.NONE
                                ? log.produce(((MemoryRecords) sent.records()).firstBatch())
                                : ModelLog.Answer.of(error));
            }
            return null;
        }
        var topic = new ProduceResponseData.TopicProduceResponse().setTopicId(ID);
        for (Map.Entry<Integer, ModelLog.Answer> given : call.answers.entrySet()) {
            ModelLog log = logs.get(given.getKey());
            ModelLog.Answer answer = given.getValue();
            if (log.leaderEpoch != call.epochs.get(given.getKey())) {
                answer = ModelLog.Answer.of(Errors.NOT_LEADER_OR_FOLLOWER);
            } else if (log.highWatermark < answer.until()) {
                if (now - call.sentAt < TIMEOUT_MS) {
                    return null;
                }
                answer = ModelLog.Answer.of(Errors.REQUEST_TIMED_OUT);
            }
            topic.partitionResponses()
                    .add(new ProduceResponseData.PartitionProduceResponse()
                            .setIndex(given.getKey())
                            .setErrorCode(answer.error().code())
                            .setBaseOffset(answer.baseOffset())
                            .setLogAppendTimeMs(answer.appendTime()));
        }
        ProduceResponseData data = new ProduceResponseData();
        data.responses().add(topic);
        return new ProduceResponse(data);
    }

    private AbstractResponse answer(int broker, AbstractRequest request) {
        if (request instanceof ListOffsetsRequest list) {
            var topic = new ListOffsetsResponseData.ListOffsetsTopicResponse().setName(TOPIC);
            for (var asked : list.topics().get(0).partitions()) {
                ModelLog log = logs.get(asked.partitionIndex());
                long latest =
                        list.isolationLevel() == IsolationLevel.READ_COMMITTED ? log.stableEnd() : log.highWatermark;
                topic.partitions()
                        .add(new ListOffsetsResponseData.ListOffsetsPartitionResponse()
                                .setPartitionIndex(asked.partitionIndex())
                                .setErrorCode(errorOf(log.leader == broker))
                                .setLeaderEpoch(log.leaderEpoch)
                                .setOffset(
                                        asked.timestamp() == ListOffsetsRequest.EARLIEST_TIMESTAMP
                                                ? log.start
                                                : latest));
            }
            return new ListOffsetsResponse(new ListOffsetsResponseData().setTopics(List.of(topic)));
        }
        if (request instanceof OffsetsForLeaderEpochRequest epochs) {
            var topic = new OffsetForLeaderEpochResponseData.OffsetForLeaderTopicResult().setTopic(TOPIC);
            for (var asked : epochs.data().topics().find(TOPIC).partitions()) {
                ModelLog log = logs.get(asked.partition());
                topic.partitions()
                        .add(new OffsetForLeaderEpochResponseData.EpochEndOffset()
                                .setPartition(asked.partition())
                                .setErrorCode(
                                        errorOf(log.leader == broker && log.leaderEpoch == asked.currentLeaderEpoch()))
                                .setEndOffset(log.end()));
            }
            OffsetForLeaderEpochResponseData data = new OffsetForLeaderEpochResponseData();
            data.topics().add(topic);
            return new OffsetsForLeaderEpochResponse(data);
        }
        var topic = new FetchResponseData.FetchableTopicResponse().setTopicId(ID);
        for (var asked : ((FetchRequest) request).data().topics().get(0).partitions()) {
            ModelLog log = logs.get(asked.partition());
            // A follower answers a consumer too, unless that names a leader epoch.
            var answer = asked.currentLeaderEpoch() < 0 || asked.currentLeaderEpoch() == log.leaderEpoch
                    ? log.fetch(asked.fetchOffset(), 1 + random.nextInt(30))
                    : FetchResponse.partitionResponse(asked.partition(), Errors.FENCED_LEADER_EPOCH);
            topic.partitions().add(answer.setPartitionIndex(asked.partition()));
        }
        return FetchResponse.of(new FetchResponseData().setResponses(List.of(topic)));
    }

    private static short errorOf(boolean isLeader) {
        return (isLeader ? Errors.NONE : Errors.NOT_LEADER_OR_FOLLOWER).code();
    }
}
