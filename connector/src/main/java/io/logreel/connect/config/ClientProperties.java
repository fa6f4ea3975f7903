package io.logreel.connect.config;

import io.logreel.storage.internal.Printable;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;

/** A Kafka client's properties file, as people save it. No message quotes it, since it holds secrets. */
public final class ClientProperties {
    private static final int MAX_BYTES = 1 << 20;

    private ClientProperties() {}

    public static Map<String, String> read(Path file) throws IOException {
        Properties properties = new Properties();
        String text = TextLines.readAll(file, MAX_BYTES);
        try {
            properties.load(new StringReader(text));
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException("Cannot use " + Printable.escape(file.toString())
                    + ". It has a backslash before a u that begins no Unicode escape. Write each backslash twice.");
        }
        Map<String, String> trimmed = new HashMap<>();
        properties
                .stringPropertyNames()
                .forEach(key -> trimmed.put(Parse.trim(key), Parse.trim(properties.getProperty(key))));
        return trimmed;
    }
}
