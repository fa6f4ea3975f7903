package io.logreel.avro;

import com.fasterxml.jackson.core.JsonProcessingException;
import io.logreel.storage.input.TextLines;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.Limits;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.avro.NameValidator;
import org.apache.avro.Schema;

/** Parses schemas, from text and from users' files. Parsing loads no class, whatever a schema names. */
public final class AvroText {
    private AvroText() {}

    /** @param references the schemas whose types it may name */
    public static Schema parse(String text, Collection<Schema> references) {
        try {
            Schema.Parser parser = new Schema.Parser(NameValidator.NO_VALIDATION).setValidateDefaults(false);
            Map<String, Schema> named = new LinkedHashMap<>();
            references.forEach(reference -> collectNamed(reference, named, 0));
            Schema schema = parser.addTypes(named.values()).parse(text);
            collectNamed(schema, new HashMap<>(), 0);
            return schema;
        } catch (BadAvroException e) {
            throw e;
        } catch (StackOverflowError e) {
            throw AvroInput.tooDeep();
        } catch (RuntimeException e) {
            Throwable cause = e.getCause() instanceof JsonProcessingException ? e.getCause() : e;
            String reason = cause instanceof JsonProcessingException json
                    ? json.getOriginalMessage()
                    : String.valueOf(cause.getMessage());
            throw new BadAvroException("it is not a valid Avro schema: " + Printable.quote(reason));
        }
    }

    /** One file, or every {@code .avsc} in a folder. They may name each other's types. */
    public static Map<Path, Schema> load(List<Path> places) throws IOException {
        Map<Path, String> pending = new TreeMap<>();
        for (Path place : places) {
            try (Stream<Path> files =
                    Files.isDirectory(place) ? Files.list(place).filter(AvroText::isSchemaFile) : Stream.of(place)) {
                for (Path file : files.toList()) {
                    pending.put(file, TextLines.readAll(file, null, Limits.MAX_SCHEMA_BYTES));
                }
            }
        }
        Map<Path, Schema> loaded = new TreeMap<>();
        while (!pending.isEmpty()) {
            List<String> failures = new ArrayList<>();
            Map<Path, Schema> known = new TreeMap<>(loaded);
            pending.forEach((file, text) -> {
                try {
                    loaded.put(file, parse(text, referencesOf(text, known.values())));
                } catch (BadAvroException e) {
                    failures.add("Cannot use " + Printable.escape(file.toString()) + ": " + e.problem() + ".");
                }
            });
            if (!pending.keySet().removeAll(loaded.keySet())) {
                throw new InvalidInputException(failures.get(0));
            }
        }
        return loaded;
    }

    /** Hidden files are what editors and other systems leave beside the real ones. */
    private static boolean isSchemaFile(Path file) {
        return String.valueOf(file.getFileName()).matches("(?i)[^.].*\\.avsc");
    }

    /** Those that the text uses and does not define itself, as it may be another version of one. */
    private static List<Schema> referencesOf(String text, Collection<Schema> known) {
        return known.stream()
                .filter(schema -> Pattern.compile("[\".]" + Pattern.quote(schema.getName()) + "\"")
                                .matcher(text)
                                .find()
                        && !Pattern.compile("\"name\"\\s*:\\s*\"([^\"]*\\.)?" + Pattern.quote(schema.getName()) + "\"")
                                .matcher(text)
                                .find())
                .toList();
    }

    /** Adds the records, enums and fixed types in a schema, by full name. */
    public static void collectNamed(Schema schema, Map<String, Schema> named, int depth) {
        if (depth > AvroInput.MAX_DEPTH) {
            throw AvroInput.tooDeep();
        }
        switch (schema.getType()) {
            case ARRAY -> collectNamed(schema.getElementType(), named, depth + 1);
            case MAP -> collectNamed(schema.getValueType(), named, depth + 1);
            case UNION -> schema.getTypes().forEach(branch -> collectNamed(branch, named, depth));
            case ENUM, FIXED -> named.putIfAbsent(schema.getFullName(), schema);
            case RECORD -> {
                if (named.putIfAbsent(schema.getFullName(), schema) == null) {
                    schema.getFields().forEach(field -> collectNamed(field.schema(), named, depth + 1));
                }
            }
            default -> {}
        }
    }
}
