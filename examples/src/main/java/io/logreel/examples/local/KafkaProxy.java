package io.logreel.examples.local;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;

/**
 * Stands between clients and one plaintext listener of a broker, on loopback. It adds latency, and lets a test act on a
 * chosen Produce request.
 *
 * <p>It limits neither bandwidth nor the requests in flight. It reads at once whatever is sent, so unlike a real network
 * it does not slow down a client with small socket buffers.
 */
public final class KafkaProxy implements AutoCloseable {
    public interface Action {
        void run() throws IOException;
    }

    private record Choice(Predicate<ProducedBatches> matches, HeldRequest request) {}

    private final ServerSocketChannel server;
    private final CompletableFuture<Void> stopped = new CompletableFuture<>();
    private final int port;
    private final int brokerPort;
    private final Set<ProxyConnection> connections = ConcurrentHashMap.newKeySet();
    private final List<Choice> choices = new CopyOnWriteArrayList<>();
    private final Map<String, Integer> inFlight = new ConcurrentHashMap<>();
    private final AtomicInteger mostInFlight = new AtomicInteger();
    private volatile long oneWayNanos;
    private volatile boolean inspecting;

    KafkaProxy(int port, int brokerPort) throws IOException {
        this.port = port;
        this.brokerPort = brokerPort;
        this.server = ServerSocketChannel.open().bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
        inBackground(this::accept);
    }

    public String bootstrapServers() {
        return Ports.HOST + ":" + port;
    }

    /** Half of it is added each way. It applies to what is on its way too. */
    public void setLatency(Duration roundTrip) {
        oneWayNanos = roundTrip.toNanos() / 2;
    }

    /** Holds the next Produce request that matches, and so all that follows it on its connection. */
    public HeldRequest hold(Predicate<ProducedBatches> matches) {
        HeldRequest request = new HeldRequest();
        inspecting = true;
        choices.add(new Choice(matches, request));
        return request;
    }

    /** Runs the action before it passes on the next Produce request that matches. */
    public HeldRequest before(Predicate<ProducedBatches> matches, Action action) {
        HeldRequest request = hold(matches);
        request.deliverAfter(action);
        return request;
    }

    /** Requests are parsed only on demand, so that a benchmark does not pay for it. */
    public void countRequests() {
        inspecting = true;
    }

    /** The most Produce requests for one partition that were unanswered at a time, since {@link #countRequests}. */
    public int mostInFlight() {
        return mostInFlight.get();
    }

    /** Ends all connections, drops what is held, and forgets the latency, the choices and the count. */
    public void reset() {
        choices.clear();
        connections.forEach(ProxyConnection::close);
        inspecting = false;
        oneWayNanos = 0;
        inFlight.clear();
        mostInFlight.set(0);
    }

    @Override
    public void close() {
        ProxyConnection.close(server);
        // The port is free again only once the thread that accepts has let go of it.
        stopped.join();
        reset();
    }

    long oneWayNanos() {
        return oneWayNanos;
    }

    boolean isInspecting() {
        return inspecting;
    }

    /** Each choice is used once. */
    Optional<HeldRequest> choose(ProducedBatches batches) {
        for (Choice choice : List.copyOf(choices)) {
            if (choice.matches().test(batches) && choices.remove(choice)) {
                return Optional.of(choice.request());
            }
        }
        return Optional.empty();
    }

    void sent(ProducedBatches batches) {
        for (String partition : batches.partitions()) {
            mostInFlight.accumulateAndGet(inFlight.merge(partition, 1, Integer::sum), Math::max);
        }
    }

    void answered(ProducedBatches batches) {
        batches.partitions().forEach(partition -> inFlight.computeIfPresent(partition, (any, count) -> count - 1));
    }

    void closed(ProxyConnection connection) {
        connections.remove(connection);
    }

    static void inBackground(Runnable work) {
        Thread thread = new Thread(work, "kafka-proxy");
        thread.setDaemon(true);
        thread.start();
    }

    private void accept() {
        try {
            while (server.isOpen()) {
                try {
                    connect(server.accept());
                } catch (IOException closedOrBrokerDown) {
                    // The client sees a lost connection.
                }
            }
        } finally {
            stopped.complete(null);
        }
    }

    private void connect(SocketChannel client) throws IOException {
        try {
            ProxyConnection connection = new ProxyConnection(
                    this,
                    client,
                    SocketChannel.open(new InetSocketAddress(InetAddress.getLoopbackAddress(), brokerPort)));
            connections.add(connection);
            connection.start();
        } catch (IOException e) {
            client.close();
            throw e;
        }
    }
}
