package io.logreel.avro;

import io.logreel.storage.text.Printable;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.io.EncoderFactory;
import org.jspecify.annotations.Nullable;

/** Avro's own schema resolution, from bytes to bytes. */
public final class SchemaResolution {
    /** Avro's fast reader loads the classes that a schema's {@code java-class} names. */
    private static final GenericData DATA = new GenericData().setFastReaderEnabled(false);

    private final Schema writer;
    private final Schema reader;
    private final GenericDatumReader<Object> resolving;

    public SchemaResolution(Schema writer, Schema reader) {
        this.writer = writer;
        this.reader = reader;
        this.resolving = new GenericDatumReader<>(writer, reader, DATA);
    }

    public static byte[] encodedDefault(Schema.Field field) {
        try {
            return encode(field.schema(), DATA.getDefaultValue(field));
        } catch (IOException | RuntimeException e) {
            throw new BadAvroException("it has a default that does not fit its type");
        }
    }

    /** Data of the writer's schema, from this position on, as the reader's schema has it. */
    public byte[] apply(byte[] bytes, int position) {
        // Read within limits first, since Avro's reader has few.
        PlainValues.STORED.readAll(writer, bytes, position);
        try {
            return encode(
                    reader,
                    resolving.read(
                            null, DecoderFactory.get().binaryDecoder(bytes, position, bytes.length - position, null)));
        } catch (IOException | RuntimeException e) {
            throw new BadAvroException("its schema cannot be read as " + reader.getFullName() + ": "
                    + Printable.quote(String.valueOf(e.getMessage())));
        }
    }

    private static byte[] encode(Schema schema, @Nullable Object datum) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        new GenericDatumWriter<>(schema, DATA).write(datum, EncoderFactory.get().directBinaryEncoder(out, null));
        return out.toByteArray();
    }
}
