package io.logreel.wire.net;

import io.logreel.core.Time;
import io.logreel.core.cluster.LiveTopic;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.requests.AbstractRequest;
import org.apache.kafka.common.requests.AbstractResponse;

/** Asks the leaders of partitions, all at the same time and each once. */
final class LeaderRequests {
    private static final Duration POLL = Duration.ofMillis(50);

    private record Request(Node leader, AbstractRequest.Builder<?> builder, Consumer<AbstractResponse> answer) {}

    private final Brokers brokers;
    private final Time time;
    private final Map<String, LiveTopic> topics;
    private final List<Request> unsent = new ArrayList<>();
    private int inFlight;

    LeaderRequests(Brokers brokers, Map<String, LiveTopic> topics) {
        this.brokers = brokers;
        this.time = brokers.unthrottledTime();
        this.topics = topics;
    }

    /** @param request is given the partitions of one leader. Those that have none are left out. */
    void add(
            Collection<TopicPartition> partitions,
            Function<List<TopicPartition>, AbstractRequest.Builder<?>> request,
            Consumer<AbstractResponse> answer) {
        Map<Node, List<TopicPartition>> byLeader = new LinkedHashMap<>();
        for (TopicPartition partition : partitions) {
            LiveTopic topic = topics.get(partition.topic());
            Node leader = topic == null ? null : topic.leaders().get(partition.partition());
            if (leader != null) {
                byLeader.computeIfAbsent(leader, any -> new ArrayList<>()).add(partition);
            }
        }
        byLeader.forEach((leader, own) -> unsent.add(new Request(leader, request.apply(own), answer)));
    }

    /** Returns once each request is answered or has failed, with the failures. */
    List<KafkaException> await() {
        List<KafkaException> failures = new ArrayList<>();
        for (long start = time.nanos(); !unsent.isEmpty() || inFlight > 0; ) {
            if (time.hasPassed(Duration.ofMillis(brokers.timeoutMs()), start)) {
                unsent.clear();
            }
            Set<Node> unreachable = new HashSet<>();
            unsent.removeIf(request -> {
                try {
                    return unreachable.contains(request.leader()) || trySend(request, failures);
                } catch (KafkaException e) {
                    failures.add(e);
                    return unreachable.add(request.leader());
                }
            });
            brokers.poll(unsent.isEmpty() && inFlight == 0 ? Duration.ZERO : POLL);
        }
        return failures;
    }

    /** False if the connection is not ready yet. */
    private boolean trySend(Request request, List<KafkaException> failures) {
        List<Node> ready = brokers.ready(request.leader(), 1);
        if (ready.isEmpty()) {
            return false;
        }
        inFlight++;
        brokers.send(ready.get(0), request.builder(), new Brokers.Handler() {
            @Override
            public void answered(AbstractResponse response) {
                inFlight--;
                request.answer().accept(response);
            }

            @Override
            public void failed(KafkaException cause) {
                inFlight--;
                failures.add(cause);
            }
        });
        return true;
    }
}
