package io.logreel.avro;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** The schemas in an archived copy of a Schema Registry's own topic. Deleted ones count, as old records still use them. */
final class RegistrySchemas {
    private static final ObjectMapper JSON = new ObjectMapper();

    private final Map<Integer, JsonNode> byId = new HashMap<>();
    private final Map<String, Integer> idsByVersion = new HashMap<>();
    private final Set<Integer> ambiguous = new HashSet<>();
    private final Map<Integer, Schema> parsed = new HashMap<>();

    RegistrySchemas(Archive archive, String topic) throws IOException {
        for (ArchivedTopic generation : archive.topics(topic::equals)) {
            for (ArchivedPartition partition : generation.partitions()) {
                try (RecordCursor cursor = partition.snapshot().read()) {
                    while (cursor.next()) {
                        add(cursor.record().value());
                    }
                }
            }
        }
    }

    Optional<Schema> find(int id) {
        return byId.containsKey(id) ? Optional.of(parse(id, 0)) : Optional.empty();
    }

    private void add(byte @Nullable [] value) {
        JsonNode entry;
        try {
            entry = JSON.readTree(value == null ? new byte[0] : value);
        } catch (IOException notTheRegistrys) {
            return;
        }
        if (entry.path("id").isInt() && entry.path("schema").isTextual()) {
            int id = entry.path("id").intValue();
            JsonNode earlier = byId.put(id, entry);
            if (earlier != null && !earlier.path("schema").equals(entry.path("schema"))) {
                ambiguous.add(id);
            }
            idsByVersion.put(versionOf(entry), id);
        }
    }

    private Schema parse(int id, int depth) {
        if (parsed.containsKey(id)) {
            return parsed.get(id);
        }
        JsonNode entry = requireNonNull(byId.get(id));
        if (depth > AvroInput.MAX_DEPTH) {
            throw AvroInput.tooDeep();
        }
        if (ambiguous.contains(id)) {
            throw new BadAvroException("the registry has given the schema id " + id
                    + " to several schemas; put the right one in --schemas as " + id + ".avsc");
        }
        if (!entry.path("schemaType").asText("AVRO").equals("AVRO")) {
            throw new BadAvroException("the schema id " + id + " is not Avro but "
                    + Printable.quote(entry.path("schemaType").asText()));
        }
        List<Schema> references = new ArrayList<>();
        for (JsonNode reference : entry.path("references")) {
            Integer referred = idsByVersion.get(versionOf(reference));
            if (referred == null) {
                throw new BadAvroException("the schema id " + id + " refers to " + Printable.quote(versionOf(reference))
                        + ", which is not archived");
            }
            references.add(parse(referred, depth + 1));
        }
        Schema schema = AvroText.parse(entry.path("schema").asText(), references);
        parsed.put(id, schema);
        return schema;
    }

    private static String versionOf(JsonNode entry) {
        return entry.path("subject").asText() + " version "
                + entry.path("version").asText();
    }
}
