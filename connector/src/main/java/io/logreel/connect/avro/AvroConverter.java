package io.logreel.connect.avro;

import io.logreel.avro.AvroOutput;
import io.logreel.avro.AvroText;
import io.logreel.avro.BadAvroException;
import io.logreel.avro.SchemaPatterns;
import io.logreel.avro.SchemaResolution;
import io.logreel.avro.SingleObject;
import io.logreel.connect.common.ConfigValidator;
import io.logreel.connect.common.Setting;
import io.logreel.core.Parse;
import io.logreel.core.Release;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.connect.components.Versioned;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.storage.Converter;
import org.jspecify.annotations.Nullable;

/** A converter for any connector, with Avro schemas from files instead of a registry. */
public final class AvroConverter implements Converter, Versioned {
    private enum Encoding {
        SINGLE_OBJECT,
        PLAIN
    }

    private static final Setting<Path> SCHEMA_FILE = Setting.optional(
            "schema.file",
            Path::of,
            "The `.avsc` that data is written with and read as. Without it, data can only be read, each as it was written.");
    private static final Setting<Path> SCHEMAS_DIR = Setting.optional(
            "schemas.dir",
            Path::of,
            "A folder of `.avsc` files: older schemas that single objects were written with, and types that other files name.");
    private static final Setting<Encoding> ENCODING = Setting.withDefault(
            "encoding",
            "single-object",
            text -> Parse.choice(text, Encoding.class),
            "`single-object`, which begins with its schema's fingerprint, or `plain`.");
    private static final Setting<Path> WRITER_FILE = Setting.optional(
            "writer.schema.file",
            Path::of,
            "The `.avsc` that plain data was written with, if that is not `schema.file`.");
    private static final List<Setting<?>> SETTINGS = List.of(SCHEMA_FILE, SCHEMAS_DIR, ENCODING, WRITER_FILE);

    private final AvroOutput out = new AvroOutput();
    private final Map<Long, Schema> known = new HashMap<>();
    private final Set<Long> ambiguous = new HashSet<>();
    private final Map<Long, Function<byte[], SchemaAndValue>> readers = new HashMap<>();
    private @Nullable Schema schema;
    private @Nullable ValueWriter writer;
    private byte[] header = {};
    private long plainFingerprint;
    private boolean plain;

    @Override
    public String version() {
        return Release.version();
    }

    @Override
    public ConfigDef config() {
        return Setting.define(SETTINGS);
    }

    @Override
    public synchronized void configure(Map<String, ?> given, boolean isKey) {
        Map<String, String> config = new HashMap<>();
        given.forEach((key, value) -> config.put(key, value == null ? "" : value.toString()));
        new ConfigValidator(SETTINGS, config).throwIfRefused();
        plain = ENCODING.get(config) == Encoding.PLAIN;
        if (SCHEMA_FILE.find(config).isEmpty()
                && (plain || SCHEMAS_DIR.find(config).isEmpty())) {
            throw new ConfigException("AvroConverter needs a schema. Add "
                    + ConfigValidator.line((isKey ? "key" : "value") + ".converter.schema.file", "/path/to/schema.avsc")
                    + ".");
        }
        Map<Path, Schema> files;
        try {
            files = AvroText.load(Stream.of(SCHEMA_FILE, WRITER_FILE, SCHEMAS_DIR)
                    .flatMap(setting -> setting.find(config).stream())
                    .toList());
        } catch (IOException | IllegalArgumentException e) {
            throw new ConfigException(e.getMessage());
        }
        files.values().forEach(this::learn);
        for (Setting<Path> setting : List.of(SCHEMA_FILE, WRITER_FILE)) {
            setting.find(config)
                    .ifPresent(file -> choose(
                            setting,
                            Optional.ofNullable(files.get(file))
                                    .orElseThrow(
                                            () -> new ConfigException(setting.key() + " is a folder, not a file."))));
        }
    }

    @Override
    public synchronized byte @Nullable [] fromConnectData(
            String topic, org.apache.kafka.connect.data.@Nullable Schema connect, @Nullable Object value) {
        if (value == null) {
            return null;
        }
        if (writer == null) {
            throw new DataException("AvroConverter needs schema.file to write with.");
        }
        try {
            out.reset();
            out.writeFixed(header, 0);
            writer.write(value, out);
            return out.toByteArray();
        } catch (BadAvroException e) {
            throw new DataException("Cannot write a record of " + topic + " as Avro: " + e.problem() + ".", e);
        }
    }

    @Override
    public synchronized SchemaAndValue toConnectData(String topic, byte @Nullable [] bytes) {
        try {
            return bytes == null
                    ? SchemaAndValue.NULL
                    : readers.computeIfAbsent(
                                    plain ? plainFingerprint : SingleObject.fingerprintIn(bytes), this::readerFor)
                            .apply(bytes);
        } catch (BadAvroException e) {
            throw new DataException("Cannot read a record of " + topic + " as Avro: " + e.problem() + ".", e);
        }
    }

    private void learn(Schema one) {
        Schema other = known.put(SingleObject.fingerprint(one), one);
        if (other != null && !other.equals(one)) {
            ambiguous.add(SingleObject.fingerprint(one));
        }
    }

    /** A file that is named outright wins over others with its fingerprint. */
    private void choose(Setting<Path> setting, Schema chosen) {
        plainFingerprint = SingleObject.fingerprint(chosen);
        known.put(plainFingerprint, chosen);
        ambiguous.remove(plainFingerprint);
        if (setting.equals(SCHEMA_FILE)) {
            schema = SchemaPatterns.unwrap(chosen);
            writer = ValueWriter.of(schema);
            header = plain ? new byte[0] : SingleObject.header(plainFingerprint);
        }
    }

    private Function<byte[], SchemaAndValue> readerFor(long fingerprint) {
        Schema written = SchemaPatterns.unwrap(
                Optional.ofNullable(known.get(fingerprint)).orElseThrow(() -> SingleObject.unknown(fingerprint)));
        if (ambiguous.contains(fingerprint)) {
            throw SingleObject.ambiguous(fingerprint);
        }
        int start = plain ? 0 : SingleObject.HEADER_BYTES;
        ConnectReaders reader = new ConnectReaders(schema == null ? written : schema);
        if (schema == null || schema.equals(written)) {
            return bytes -> reader.read(bytes, start);
        }
        SchemaResolution resolution = new SchemaResolution(written, schema);
        return bytes -> reader.read(resolution.apply(bytes, start), 0);
    }
}
