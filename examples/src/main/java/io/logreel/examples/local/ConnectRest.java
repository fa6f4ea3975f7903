package io.logreel.examples.local;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** A worker's REST API. */
public final class ConnectRest {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final HttpClient HTTP = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();

    private final String url;

    ConnectRest(String url) {
        this.url = url;
    }

    public String url() {
        return url;
    }

    public void create(ConnectorFile connector) throws IOException {
        call("POST", "/connectors", connector);
    }

    /** Creates the connector, or changes it. */
    public void put(ConnectorFile connector) throws IOException {
        call("PUT", "/connectors/" + connector.name() + "/config", connector.config());
    }

    public void delete(String connector) throws IOException {
        call("DELETE", "/connectors/" + connector, null);
    }

    /** Empty while the worker has none to give. */
    public JsonNode status(String connector) throws IOException {
        HttpResponse<String> response = send("GET", "/connectors/" + connector + "/status", null);
        return response.statusCode() == 200 ? JSON.readTree(response.body()) : JSON.createObjectNode();
    }

    /** The stack trace of the connector or of one of its tasks, if any has failed. */
    public Optional<String> failure(String connector) throws IOException {
        return status(connector).findParents("trace").stream()
                .map(part -> part.path("trace").asText())
                .findFirst();
    }

    public void checkNotFailed(String connector) throws IOException {
        Optional<String> trace = failure(connector);
        if (trace.isPresent()) {
            throw new IOException("The connector " + connector + " has failed: " + trace.get());
        }
    }

    /** How many partitions of a replay are complete, by the connector's stored offsets. */
    public long completePartitions(String connector) throws IOException {
        return call("GET", "/connectors/" + connector + "/offsets", null)
                .findValues("complete")
                .size();
    }

    /** Tries again while the workers rebalance, and throws on any other refusal. */
    public JsonNode call(String method, String path, @Nullable Object body) throws IOException {
        AtomicReference<HttpResponse<String>> last = new AtomicReference<>();
        Wait.until("the workers to settle", () -> {
            HttpResponse<String> response = send(method, path, body);
            last.set(response);
            return response.statusCode() < 409
                    || !response.body().matches("(?is).*(rebalanc|stale configuration|forward).*");
        });
        HttpResponse<String> response = requireNonNull(last.get());
        if (response.statusCode() >= 300) {
            throw new IOException(method + " " + path + " gave " + response.statusCode() + ": " + response.body());
        }
        return JSON.readTree(response.body());
    }

    boolean isHealthy() {
        try {
            return send("GET", "/health", null).statusCode() == 200;
        } catch (IOException notListeningYet) {
            return false;
        }
    }

    private HttpResponse<String> send(String method, String path, @Nullable Object body) throws IOException {
        HttpRequest request = HttpRequest.newBuilder(URI.create(url + path))
                .timeout(Duration.ofMinutes(2))
                .header("Content-Type", "application/json")
                .method(
                        method,
                        body == null
                                ? HttpRequest.BodyPublishers.noBody()
                                : HttpRequest.BodyPublishers.ofByteArray(JSON.writeValueAsBytes(body)))
                .build();
        try {
            return HTTP.send(request, HttpResponse.BodyHandlers.ofString());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("Interrupted while calling " + path);
        }
    }
}
