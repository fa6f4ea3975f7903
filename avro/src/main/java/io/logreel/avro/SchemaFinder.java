package io.logreel.avro;

import io.logreel.storage.Archive;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** Finds the schema of a key or a value by its first bytes, with no registry running. For one thread. */
public final class SchemaFinder {
    /**
     * @param headerBytes where the data begins
     * @param archived whether the schema is one of the archive's own
     */
    public record Found(Schema schema, int headerBytes, boolean archived) {}

    private static final int REGISTRY_HEADER_BYTES = 5;
    private static final int MAX_CACHED = 10_000;

    private interface Search {
        Found run() throws IOException;
    }

    private final Archive archive;
    private final Map<Path, Schema> files;
    private final String registryTopic;

    /** By fingerprint, a Long, or by id, an Integer. Failures are kept too. */
    private final Map<Number, Supplier<Found>> cache = new HashMap<>();

    private @Nullable RegistrySchemas registry;

    public SchemaFinder(Archive archive, Map<Path, Schema> files, String registryTopic) {
        this.archive = archive;
        this.files = files;
        this.registryTopic = registryTopic;
    }

    /** Empty if the bytes do not claim to be Avro. Throws if they name a schema that cannot be found. */
    public Optional<Found> find(byte[] bytes) throws IOException {
        if (SingleObject.isFramed(bytes)) {
            long fingerprint = SingleObject.fingerprintIn(bytes);
            return Optional.of(cached(fingerprint, () -> byFingerprint(fingerprint)));
        }
        int id = bytes.length >= REGISTRY_HEADER_BYTES && bytes[0] == 0
                ? ByteBuffer.wrap(bytes).getInt(1)
                : 0;
        return id > 0 ? Optional.of(cached(id, () -> byId(id))) : Optional.empty();
    }

    /** For data without a header, which only a lone file can be meant for. */
    public Optional<Found> loneFile() {
        return files.size() == 1
                ? Optional.of(new Found(files.values().iterator().next(), 0, false))
                : Optional.empty();
    }

    private Found cached(Number key, Search search) throws IOException {
        Supplier<Found> result = cache.get(key);
        if (result == null) {
            try {
                Found found = search.run();
                result = () -> found;
            } catch (BadAvroException e) {
                result = () -> {
                    throw e;
                };
            }
            if (cache.size() < MAX_CACHED) {
                cache.put(key, result);
            }
        }
        return result.get();
    }

    private Found byFingerprint(long fingerprint) throws IOException {
        Optional<Schema> archived = new ArchiveSchemas(archive).find(fingerprint);
        List<Schema> candidates = archived.map(List::of)
                .orElseGet(() -> files.values().stream()
                        .filter(schema -> SingleObject.fingerprint(schema) == fingerprint)
                        .distinct()
                        .toList());
        if (candidates.size() != 1) {
            throw candidates.isEmpty() ? SingleObject.unknown(fingerprint) : SingleObject.ambiguous(fingerprint);
        }
        return new Found(candidates.get(0), SingleObject.HEADER_BYTES, archived.isPresent());
    }

    private Found byId(int id) throws IOException {
        Optional<Schema> schema = files.entrySet().stream()
                .filter(file -> file.getKey().endsWith(id + ".avsc"))
                .map(Map.Entry::getValue)
                .findAny();
        if (schema.isEmpty()) {
            registry = registry != null ? registry : new RegistrySchemas(archive, registryTopic);
            schema = registry.find(id);
        }
        return new Found(
                schema.orElseThrow(() -> new BadAvroException("the schema id " + id + " is unknown; archive the topic "
                        + Printable.escape(registryTopic) + ", or put " + id + ".avsc in --schemas")),
                REGISTRY_HEADER_BYTES,
                false);
    }
}
