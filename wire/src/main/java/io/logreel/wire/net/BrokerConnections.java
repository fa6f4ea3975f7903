package io.logreel.wire.net;

import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.replay.Targets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.apache.kafka.clients.ApiVersions;
import org.apache.kafka.clients.BootstrapConfiguration;
import org.apache.kafka.clients.ClientResponse;
import org.apache.kafka.clients.ClientUtils;
import org.apache.kafka.clients.ManualMetadataUpdater;
import org.apache.kafka.clients.MetadataRecoveryStrategy;
import org.apache.kafka.clients.NetworkClient;
import org.apache.kafka.clients.admin.AdminClientConfig;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.errors.NetworkException;
import org.apache.kafka.common.metrics.Metrics;
import org.apache.kafka.common.network.Selector;
import org.apache.kafka.common.requests.AbstractRequest;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.common.utils.internals.LogContext;

/**
 * Real connections. Kafka's own client does TLS, SASL, quotas and version negotiation.
 */
public final class BrokerConnections implements Brokers, AutoCloseable {

    /** Time for a broker to say that its own wait has run out. */
    private static final int GRACE_MS = 5000;

    private final Cluster cluster;
    private final int timeoutMs;
    private final Metrics metrics = new Metrics();
    private final NetworkClient client;
    private final UnthrottledTime unthrottledTime = new UnthrottledTime(io.logreel.core.Time.SYSTEM);

    /** By broker. The client has one connection for each node id, so each of these has an id of its own. */
    private final Map<Node, List<Node>> connections = new HashMap<>();

    private final Set<Node> connecting = new HashSet<>();
    private int nextId;

    public BrokerConnections(Cluster cluster) throws ClusterException {
        this.cluster = cluster;
        Map<String, Object> properties =
                new HashMap<>(Map.of("client.id", "logreel", "send.buffer.bytes", -1, "receive.buffer.bytes", -1));
        properties.putAll(cluster.properties());
        try {
            AdminClientConfig config = new AdminClientConfig(properties);
            LogContext log = new LogContext();
            this.timeoutMs = config.getInt(AdminClientConfig.REQUEST_TIMEOUT_MS_CONFIG);
            this.client = new NetworkClient(
                    new Selector(
                            config.getLong(AdminClientConfig.CONNECTIONS_MAX_IDLE_MS_CONFIG),
                            metrics,
                            Time.SYSTEM,
                            "logreel",
                            ClientUtils.createChannelBuilder(config, Time.SYSTEM, log),
                            log),
                    new ManualMetadataUpdater(),
                    config.getString(AdminClientConfig.CLIENT_ID_CONFIG),
                    MAX_IN_FLIGHT,
                    config.getLong(AdminClientConfig.RECONNECT_BACKOFF_MS_CONFIG),
                    config.getLong(AdminClientConfig.RECONNECT_BACKOFF_MAX_MS_CONFIG),
                    config.getInt(AdminClientConfig.SEND_BUFFER_CONFIG),
                    config.getInt(AdminClientConfig.RECEIVE_BUFFER_CONFIG),
                    timeoutMs + GRACE_MS,
                    config.getLong(AdminClientConfig.SOCKET_CONNECTION_SETUP_TIMEOUT_MS_CONFIG),
                    config.getLong(AdminClientConfig.SOCKET_CONNECTION_SETUP_TIMEOUT_MAX_MS_CONFIG),
                    Time.SYSTEM,
                    true,
                    new ApiVersions(),
                    log,
                    MetadataRecoveryStrategy.NONE,
                    BootstrapConfiguration.DISABLED,
                    false);
        } catch (KafkaException e) {
            throw cluster.explain("set up a client", e);
        }
    }

    @Override
    public Map<String, LiveTopic> describe(List<LiveTopic> topics) throws ClusterException {
        return Targets.checkUnchanged(cluster, topics);
    }

    @Override
    public ClusterException explain(String action, Throwable failure) {
        return cluster.explain(action, failure);
    }

    @Override
    public int timeoutMs() {
        return timeoutMs;
    }

    @Override
    public io.logreel.core.Time unthrottledTime() {
        return unthrottledTime;
    }

    @Override
    public List<Node> ready(Node broker, int count) {
        List<Node> wanted = connectionsTo(broker, count);
        List<Node> ready = new ArrayList<>();
        KafkaException failure = null;
        for (Node connection : wanted) {
            if (client.connectionFailed(connection) && connecting.remove(connection)) {
                failure = Objects.requireNonNullElse(
                        client.authenticationException(connection),
                        new NetworkException(
                                "the broker at " + broker.host() + ":" + broker.port() + " takes no connection"));
            } else if (client.ready(connection, System.currentTimeMillis())) {
                connecting.remove(connection);
                ready.add(connection);
            } else if (!client.hasInFlightRequests(connection.idString())) {
                connecting.add(connection);
            }
        }
        if (failure != null
                && ready.isEmpty()
                && wanted.stream().noneMatch(connection -> client.hasInFlightRequests(connection.idString()))) {
            throw failure;
        }
        return ready;
    }

    @Override
    public void send(Node connection, AbstractRequest.Builder<?> request, Handler handler) {
        long now = System.currentTimeMillis();
        client.send(
                client.newClientRequest(connection.idString(), request, now, true, timeoutMs + GRACE_MS, response -> {
                    if (response.hasResponse()) {
                        unthrottledTime.throttled(
                                Duration.ofMillis(response.responseBody().throttleTimeMs()));
                        handler.answered(response.responseBody());
                    } else {
                        handler.failed(failureOf(response));
                    }
                }),
                now);
    }

    @Override
    public void poll(Duration timeout) {
        client.poll(timeout.toMillis(), System.currentTimeMillis());
    }

    @Override
    public void wakeUp() {
        client.wakeup();
    }

    @Override
    public void close() {
        client.close();
        metrics.close();
    }

    private List<Node> connectionsTo(Node broker, int count) {
        List<Node> known = connections.computeIfAbsent(broker, any -> new ArrayList<>());
        while (known.size() < count) {
            known.add(new Node(nextId++, broker.host(), broker.port()));
        }
        return known.subList(0, count);
    }

    private static KafkaException failureOf(ClientResponse response) {
        if (response.authenticationException() != null) {
            return response.authenticationException();
        }
        return response.versionMismatch() != null
                ? response.versionMismatch()
                : new NetworkException(
                        response.wasTimedOut()
                                ? "the broker did not answer in time"
                                : "the broker closed the connection");
    }
}
