package io.logreel.cli.commands.common;

import io.logreel.core.Parse;
import io.logreel.core.cluster.Cluster;
import io.logreel.storage.model.InvalidInputException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How to reach a cluster. */
public final class ClusterOptions {
    @Option(
            names = {"--bootstrap-server", "--bootstrap-servers"},
            paramLabel = "HOST:PORT",
            description = "The cluster. Required, unless the file below names it.")
    private @Nullable String servers;

    @Option(
            names = "--command-config",
            paramLabel = "FILE",
            description = "Kafka client properties, for TLS, SASL and tuning.")
    private @Nullable Path file;

    public boolean isGiven() {
        return servers != null || file != null;
    }

    public Cluster connect() throws IOException {
        Map<String, String> properties = new HashMap<>(file == null ? Map.of() : ClientProperties.read(file));
        String given = servers != null ? servers : properties.get("bootstrap.servers");
        if (given == null) {
            throw new InvalidInputException("Say which cluster is meant with --bootstrap-server.");
        }
        properties.put("bootstrap.servers", Parse.servers(given));
        // Kafka's list of allowed URLs keeps a worker's users from naming any. Here the user is the one who runs the
        // JVM.
        Optional.ofNullable(properties.get("sasl.oauthbearer.token.endpoint.url"))
                .ifPresent(url ->
                        System.getProperties().putIfAbsent("org.apache.kafka.sasl.oauthbearer.allowed.urls", url));
        return Cluster.connect(properties);
    }
}
