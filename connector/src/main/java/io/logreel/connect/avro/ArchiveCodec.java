package io.logreel.connect.avro;

import io.logreel.avro.ArchiveSchemas;
import io.logreel.avro.AvroOutput;
import io.logreel.avro.SchemaPatterns;
import io.logreel.avro.SingleObject;
import io.logreel.storage.Archive;
import java.io.IOException;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.jspecify.annotations.Nullable;

/** Connect's keys and values as an archive in Avro stores them, and back. For one thread. */
public final class ArchiveCodec {
    private static final int MAX_CACHED = 1000;

    @SuppressWarnings("ArrayRecordComponent")
    private record Encoding(byte[] header, ValueWriter writer) {}

    private final ArchiveSchemas schemas;
    private final AvroOutput out = new AvroOutput();

    /** Hashing a Connect schema goes through all of it, and most converters hand out the same object again. */
    private final IdentityHashMap<org.apache.kafka.connect.data.@Nullable Schema, Encoding> byIdentity =
            new IdentityHashMap<>();

    private final Map<org.apache.kafka.connect.data.@Nullable Schema, Encoding> byEquality = new HashMap<>();
    private final Map<Long, ConnectReaders> readers = new HashMap<>();

    public ArchiveCodec(Archive archive) {
        this.schemas = new ArchiveSchemas(archive);
    }

    /** Its schema is durable by the time that this returns. A null stays null, and so a tombstone stays one. */
    public byte @Nullable [] encode(org.apache.kafka.connect.data.@Nullable Schema schema, @Nullable Object value)
            throws IOException {
        if (value == null) {
            return null;
        }
        Encoding encoding = byIdentity.get(schema);
        if (encoding == null) {
            encoding = encodingOf(schema);
            bounded(byIdentity).put(schema, encoding);
        }
        out.reset();
        out.writeFixed(encoding.header(), 0);
        encoding.writer().write(value, out);
        return out.toByteArray();
    }

    public SchemaAndValue decode(byte @Nullable [] bytes) throws IOException {
        if (bytes == null) {
            return SchemaAndValue.NULL;
        }
        long fingerprint = SingleObject.fingerprintIn(bytes);
        ConnectReaders reader = readers.get(fingerprint);
        if (reader == null) {
            reader = new ConnectReaders(SchemaPatterns.unwrap(
                    schemas.find(fingerprint).orElseThrow(() -> SingleObject.unknown(fingerprint))));
            bounded(readers).put(fingerprint, reader);
        }
        return reader.read(bytes, SingleObject.HEADER_BYTES);
    }

    private Encoding encodingOf(org.apache.kafka.connect.data.@Nullable Schema schema) throws IOException {
        Encoding encoding = byEquality.get(schema);
        if (encoding == null) {
            Schema avro = AvroSchemas.of(schema);
            encoding = new Encoding(schemas.keep(avro), ValueWriter.of(avro));
            bounded(byEquality).put(schema, encoding);
        }
        return encoding;
    }

    private static <M extends Map<?, ?>> M bounded(M cache) {
        if (cache.size() >= MAX_CACHED) {
            cache.clear();
        }
        return cache;
    }
}
