package io.logreel.wire.net;

import io.logreel.core.Time;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.requests.AbstractRequest;
import org.apache.kafka.common.requests.AbstractResponse;

/** All that {@code wire} knows of a cluster's brokers, so that a simulation can stand in for them. For one thread. */
public interface Brokers {
    /**
     * The most requests that a connection can have in flight. A broker works on them in order. A stored batch is small, so
     * it takes this many to keep a distant broker busy with one partition.
     */
    int MAX_IN_FLIGHT = 256;

    /** Hears how a request has ended, within {@link #poll}. */
    interface Handler {
        void answered(AbstractResponse response);

        /** The broker may have done what was asked, or may still do it. */
        void failed(KafkaException cause);
    }

    /** By name, with their present leaders. Throws if one has been deleted. */
    Map<String, LiveTopic> describe(List<LiveTopic> topics) throws ClusterException;

    /**
     * Those of the broker's first connections that can take a request now. It begins to open the others.
     *
     * @throws KafkaException if none can, and an attempt to connect has failed
     */
    List<Node> ready(Node broker, int connections);

    /**
     * Nothing is sent twice.
     *
     * @param connection one that is {@link #ready}
     */
    void send(Node connection, AbstractRequest.Builder<?> request, Handler handler);

    /** Waits this long at most for news. */
    void poll(Duration timeout);

    /** Ends a {@link #poll} early. Any thread may call it. */
    void wakeUp();

    /** The user's {@code request.timeout.ms}. */
    int timeoutMs();

    /** The clock for timeouts. It stands still while a broker throttles the client, since a slow quota is no failure. */
    Time unthrottledTime();

    /** Turns a failure into a message for the operator. */
    ClusterException explain(String action, Throwable failure);
}
