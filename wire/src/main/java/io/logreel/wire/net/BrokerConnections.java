package io.logreel.wire.net;

import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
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
import org.apache.kafka.common.requests.AbstractResponse;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.common.utils.internals.LogContext;

/**
 * Several connections to each broker, which serves one request of a connection at a time. Kafka's own client does TLS, SASL,
 * quotas and version negotiation. Nothing is sent twice. For one thread, but for {@link #wakeUp}.
 */
public final class BrokerConnections implements AutoCloseable {
    /** Hears how a request has ended, within {@link #poll}. */
    public interface Handler {
        void answered(AbstractResponse response);

        /** The broker may or may not have done what was asked. */
        void failed(KafkaException cause);
    }

    /** Time for a broker to say that its own wait has run out. */
    private static final int GRACE_MS = 5000;

    private final int perBroker;
    private final int timeoutMs;
    private final Metrics metrics = new Metrics();
    private final NetworkClient client;

    /** By broker. The client has one connection for each node id, so each of these has an id of its own. */
    private final Map<Node, List<Node>> connections = new HashMap<>();

    private final Set<Node> connecting = new HashSet<>();

    public BrokerConnections(Cluster cluster, int perBroker) throws ClusterException {
        this.perBroker = perBroker;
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
                    1,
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

    /** The user's {@code request.timeout.ms}. */
    public int timeoutMs() {
        return timeoutMs;
    }

    /**
     * The broker's connections that can take a request now. It begins to open the others.
     *
     * @throws KafkaException if none can, and an attempt to connect has failed
     */
    public List<Node> ready(Node broker) {
        List<Node> ready = new ArrayList<>();
        KafkaException failure = null;
        for (Node connection : connectionsTo(broker)) {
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
                && connectionsTo(broker).stream()
                        .noneMatch(connection -> client.hasInFlightRequests(connection.idString()))) {
            throw failure;
        }
        return ready;
    }

    /** @param connection one that is {@link #ready} */
    public void send(Node connection, AbstractRequest.Builder<?> request, Handler handler) {
        long now = System.currentTimeMillis();
        client.send(
                client.newClientRequest(connection.idString(), request, now, true, timeoutMs + GRACE_MS, response -> {
                    if (response.hasResponse()) {
                        handler.answered(response.responseBody());
                    } else {
                        handler.failed(failureOf(response));
                    }
                }),
                now);
    }

    public void poll(Duration timeout) {
        client.poll(timeout.toMillis(), System.currentTimeMillis());
    }

    /** Ends a {@link #poll} early. */
    public void wakeUp() {
        client.wakeup();
    }

    @Override
    public void close() {
        client.close();
        metrics.close();
    }

    private List<Node> connectionsTo(Node broker) {
        int firstId = connections.size() * perBroker;
        return connections.computeIfAbsent(
                broker,
                any -> IntStream.range(firstId, firstId + perBroker)
                        .mapToObj(id -> new Node(id, broker.host(), broker.port()))
                        .toList());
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
