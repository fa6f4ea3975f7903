package io.logreel.examples.local;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;

/** A connector's name and settings, as in the JSON files of {@code config/}. */
public record ConnectorFile(String name, Map<String, String> config) {
    public static ConnectorFile shipped(String fileName) throws IOException {
        return new ObjectMapper()
                .readValue(Checkout.home().resolve("config").resolve(fileName).toFile(), ConnectorFile.class);
    }

    /** With the three settings that differ everywhere. */
    public static ConnectorFile shipped(String fileName, Path archive, String bootstrapServers, String topics)
            throws IOException {
        return shipped(fileName)
                .with("archive.dir", archive)
                .with("kafka.bootstrap.servers", bootstrapServers)
                .with("topics", topics);
    }

    public ConnectorFile named(String newName) {
        return new ConnectorFile(newName, config);
    }

    public ConnectorFile with(String key, Object value) {
        Map<String, String> changed = new LinkedHashMap<>(config);
        changed.put(key, value.toString());
        return new ConnectorFile(name, changed);
    }

    public ConnectorFile without(String key) {
        Map<String, String> changed = new LinkedHashMap<>(config);
        changed.remove(key);
        return new ConnectorFile(name, changed);
    }
}
