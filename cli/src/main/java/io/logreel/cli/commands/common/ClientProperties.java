package io.logreel.cli.commands.common;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.logreel.core.Parse;
import io.logreel.storage.input.TextLines;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;

/** A Kafka client's properties file, as people save it. No message quotes it, since it holds secrets. */
final class ClientProperties {
    private static final int MAX_BYTES = 1 << 20;

    private ClientProperties() {}

    static Map<String, String> read(Path file) throws IOException {
        Properties properties = new Properties();
        String text = textOf(file);
        try {
            properties.load(new StringReader(text));
        } catch (IllegalArgumentException e) {
            throw new InvalidInputException("Cannot use " + Printable.escape(file.toString())
                    + ". It has a backslash before a u that begins no Unicode escape. Write each backslash twice.");
        }
        Map<String, String> trimmed = new HashMap<>();
        properties
                .stringPropertyNames()
                .forEach(key -> trimmed.put(Parse.trim(key), Parse.trim(properties.getProperty(key))));
        return trimmed;
    }

    /** Kafka's own tools read such a file as Latin-1, so that is what it is unless it is Unicode. */
    private static String textOf(Path file) throws IOException {
        try {
            return TextLines.readAll(file, null, MAX_BYTES);
        } catch (IllegalArgumentException notUnicode) {
            if (!Files.isRegularFile(file)) {
                throw notUnicode;
            }
            return TextLines.readAll(file, ISO_8859_1, MAX_BYTES);
        }
    }
}
