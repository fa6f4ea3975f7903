package io.logreel.examples.local;

import java.io.IOException;
import java.net.StandardSocketOptions;
import java.nio.channels.Channel;
import java.nio.channels.SocketChannel;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.apache.kafka.common.protocol.ApiKeys;

/** One client's connection through a {@link KafkaProxy}. Each way has a thread that reads, and one that writes when due. */
final class ProxyConnection {
    private static final int MAX_FRAMES = 1024;

    private interface Loop {
        void run() throws InterruptedException;
    }

    private final KafkaProxy proxy;
    private final SocketChannel client;
    private final SocketChannel broker;
    private final BlockingQueue<Frame> requests = new ArrayBlockingQueue<>(MAX_FRAMES);
    private final BlockingQueue<Frame> responses = new ArrayBlockingQueue<>(MAX_FRAMES);

    // Both by correlation id.
    private final Map<Integer, ProducedBatches> unanswered = new ConcurrentHashMap<>();
    private final Map<Integer, HeldRequest> held = new ConcurrentHashMap<>();

    ProxyConnection(KafkaProxy proxy, SocketChannel client, SocketChannel broker) throws IOException {
        this.proxy = proxy;
        this.client = client.setOption(StandardSocketOptions.TCP_NODELAY, true);
        this.broker = broker.setOption(StandardSocketOptions.TCP_NODELAY, true);
    }

    void start() {
        start(() -> {
            read(client, requests, this::inspect);
            closeClient();
        });
        start(this::passRequests);
        start(() -> read(broker, responses, response -> {}));
        start(this::passResponses);
    }

    void closeClient() {
        close(client);
    }

    void close() {
        close(client);
        close(broker);
        held.values().forEach(HeldRequest::connectionClosed);
        unanswered.keySet().forEach(this::countAnswer);
        proxy.closed(this);
    }

    static void close(Channel channel) {
        try {
            channel.close();
        } catch (IOException e) {
            // Nothing more is read or written either way.
        }
    }

    private void start(Loop loop) {
        KafkaProxy.inBackground(() -> {
            try {
                loop.run();
            } catch (InterruptedException e) {
                close();
            }
        });
    }

    private static void read(SocketChannel from, BlockingQueue<Frame> into, Consumer<Frame> onArrival)
            throws InterruptedException {
        try {
            while (from.isOpen()) {
                Frame frame = Frame.read(from);
                onArrival.accept(frame);
                into.put(frame);
            }
        } catch (IOException ended) {
            // What was read before is still passed on.
        } finally {
            into.put(Frame.END);
        }
    }

    private void inspect(Frame request) {
        if (proxy.isInspecting() && request.apiKey() == ApiKeys.PRODUCE.id) {
            ProducedBatches batches = ProducedBatches.parse(request.content());
            unanswered.put(request.requestId(), batches);
            proxy.sent(batches);
        }
    }

    private void passRequests() throws InterruptedException {
        for (Frame request = requests.take(); !request.equals(Frame.END); request = requests.take()) {
            Optional<HeldRequest> chosen =
                    Optional.ofNullable(unanswered.get(request.requestId())).flatMap(proxy::choose);
            if (chosen.isPresent()) {
                held.put(request.requestId(), chosen.get());
                chosen.get().holdOn(this);
            }
            write(request, broker);
        }
        try {
            // The broker handles what it has been sent, and then closes its end.
            broker.shutdownOutput();
        } catch (IOException e) {
            close();
        }
    }

    private void passResponses() throws InterruptedException {
        for (Frame response = responses.take(); !response.equals(Frame.END); response = responses.take()) {
            response.await(proxy::oneWayNanos);
            // Before the client can send its next request, which would count as one more in flight.
            countAnswer(response.responseId());
            HeldRequest request = held.get(response.responseId());
            if (request != null && request.dropsAnswer()) {
                closeClient();
            } else if (request != null && client.isOpen()) {
                request.handled();
            }
            write(response, client);
        }
        close();
    }

    private void countAnswer(int correlationId) {
        Optional.ofNullable(unanswered.remove(correlationId)).ifPresent(proxy::answered);
    }

    private void write(Frame frame, SocketChannel to) {
        try {
            frame.write(to, proxy::oneWayNanos);
        } catch (IOException gone) {
            // The thread that reads from that end sees it too, and ends the stream.
        }
    }
}
