package io.logreel.avro;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.storage.Archive;
import java.io.IOException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import org.apache.avro.Schema;

/** The schemas in an archive. */
public record ArchiveSchemas(Archive archive) {
    /**
     * Keeps a schema durably, and returns the header for its data. Avro's fingerprint ignores logical types, defaults and
     * docs, so a schema whose fingerprint is taken is kept inside a record with a name of its own.
     */
    public byte[] keep(Schema schema) throws IOException {
        String text = schema.toString();
        long fingerprint = SingleObject.fingerprint(schema);
        if (archive.keepSchema(fingerprint, text).equals(text)) {
            return SingleObject.header(fingerprint);
        }
        return keep(SchemaPatterns.wrap("Variant" + HexFormat.of().formatHex(sha256(text), 0, 8), schema));
    }

    /** As it is stored. */
    public Optional<Schema> find(long fingerprint) throws IOException {
        return archive.schema(fingerprint).map(text -> AvroText.parse(text, List.of()));
    }

    private static byte[] sha256(String text) {
        try {
            return MessageDigest.getInstance("SHA-256").digest(text.getBytes(UTF_8));
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("Every JVM has SHA-256", e);
        }
    }
}
