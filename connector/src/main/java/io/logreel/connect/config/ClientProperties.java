package io.logreel.connect.config;

import static java.nio.charset.StandardCharsets.UTF_8;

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
        StringBuilder text = new StringBuilder();
        try (TextLines lines = TextLines.open(file, null, MAX_BYTES)) {
            for (byte[] line = lines.next(); line != null; line = lines.next()) {
                if (text.append(new String(line, UTF_8)).append('\n').length() > MAX_BYTES) {
                    throw unusable(file, "It is larger than the limit of 1 MiB.");
                }
            }
        } catch (BadLineException e) {
            throw unusable(file, String.valueOf(e.getMessage()));
        }
        Properties properties = new Properties();
        try {
            properties.load(new StringReader(text.toString()));
        } catch (IllegalArgumentException e) {
            throw unusable(
                    file, "It has a backslash before a u that begins no Unicode escape. Write each backslash twice.");
        }
        Map<String, String> trimmed = new HashMap<>();
        properties
                .stringPropertyNames()
                .forEach(key -> trimmed.put(Parse.trim(key), Parse.trim(properties.getProperty(key))));
        return trimmed;
    }

    private static IllegalArgumentException unusable(Path file, String why) {
        return new IllegalArgumentException("Cannot use " + Printable.escape(file.toString()) + ". " + why);
    }
}
