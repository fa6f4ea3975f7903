package io.logreel.cli.commands.restore;

import io.logreel.core.Parse;
import io.logreel.wire.restore.Restore;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How the topics that a restore creates differ from the archived ones. */
final class ShapeOptions {
    @Option(
            names = "--replication-factor",
            paramLabel = "N",
            description = "For the topics that are created. By default the archived one, as far as there are brokers.")
    private @Nullable Long replicas;

    @Option(
            names = "--config",
            paramLabel = "KEY=VALUE",
            description =
                    "A topic config for the topics that are created, in place of the archived one. Can be repeated.")
    private List<String> configs = new ArrayList<>();

    Restore.Shape shape() {
        if (replicas != null && (replicas < 1 || replicas > Short.MAX_VALUE)) {
            throw Parse.expected("a replication factor of 1 or more", replicas.toString());
        }
        Map<String, String> parsed = new TreeMap<>();
        for (String config : configs) {
            String[] parts = config.split("=", 2);
            if (parts.length < 2 || Parse.trim(parts[0]).isEmpty()) {
                throw Parse.expected("a config such as retention.ms=604800000", config);
            }
            parsed.put(Parse.trim(parts[0]), Parse.trim(parts[1]));
        }
        return new Restore.Shape(replicas == null ? 0 : replicas.intValue(), parsed);
    }
}
