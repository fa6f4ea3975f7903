package io.logreel.connect.avro;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.storage.Archive;
import io.logreel.storage.internal.changeset.Checksums;
import java.io.IOException;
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
        return keep(Shapes.wrap(
                "Variant" + HexFormat.of().formatHex(Checksums.sha256().digest(text.getBytes(UTF_8)), 0, 8), schema));
    }

    /** As it is stored. */
    Optional<Schema> find(long fingerprint) throws IOException {
        return archive.schema(fingerprint).map(text -> AvroText.parse(text, List.of()));
    }
}
