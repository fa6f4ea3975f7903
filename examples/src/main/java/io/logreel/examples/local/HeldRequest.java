package io.logreel.examples.local;

import java.io.IOException;
import java.util.concurrent.CompletableFuture;

/** A Produce request that a {@link KafkaProxy} keeps from the broker until it is told, even if the client has gone. */
public final class HeldRequest {
    private final CompletableFuture<ProxyConnection> arrived = new CompletableFuture<>();
    private final CompletableFuture<KafkaProxy.Action> released = new CompletableFuture<>();
    private final CompletableFuture<Void> handled = new CompletableFuture<>();
    private volatile boolean dropsAnswer;

    HeldRequest() {}

    public boolean hasArrived() {
        return arrived.isDone();
    }

    /** Closes the client's end of the connection, once the request has arrived. The broker's end stays open. */
    public void cutClient() throws IOException {
        awaitArrival().closeClient();
    }

    /** Passes it on once it has arrived, and waits as {@link #awaitHandled} does. */
    public void deliver() throws IOException {
        deliverAfter(() -> {});
        awaitHandled();
    }

    /** Likewise, but the client loses its connection in place of the answer. */
    public void deliverAndDropAnswer() throws IOException {
        dropsAnswer = true;
        deliver();
    }

    /**
     * Waits until the broker has answered it or, if the client has gone, all that the client had sent. Throws what an
     * action before it has thrown.
     */
    public void awaitHandled() throws IOException {
        awaitArrival();
        Wait.until("the broker to handle the held request", handled::isDone);
        Clients.get(handled);
    }

    void deliverAfter(KafkaProxy.Action action) {
        released.complete(action);
    }

    /** On the thread that would pass it on. */
    void holdOn(ProxyConnection connection) {
        arrived.complete(connection);
        try {
            released.join().run();
        } catch (IOException | RuntimeException e) {
            handled.completeExceptionally(e);
        }
    }

    boolean dropsAnswer() {
        return dropsAnswer;
    }

    void handled() {
        handled.complete(null);
    }

    void connectionClosed() {
        if (released.complete(() -> {})) {
            handled.completeExceptionally(new IOException("The broker's connection ended while a request was held."));
        }
        handled();
    }

    private ProxyConnection awaitArrival() throws IOException {
        Wait.until("the chosen Produce request", this::hasArrived);
        return arrived.join();
    }
}
