package io.logreel.connect.avro;

import io.logreel.avro.AvroInput;
import io.logreel.avro.AvroOutput;
import io.logreel.avro.BadAvroException;
import io.logreel.avro.SchemaPatterns;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.avro.Schema;
import org.apache.kafka.connect.data.ConnectSchema;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema.Type;
import org.jspecify.annotations.Nullable;

/**
 * The property {@code connect} on each type of an Avro schema that was made from a Connect schema. It holds the type,
 * whether it is optional, name, version, doc, parameters, and the default in Avro's encoding as base64.
 */
final class ConnectProperties {
    private static final String PROPERTY = "connect";

    private ConnectProperties() {}

    static void attach(org.apache.kafka.connect.data.Schema connect, Schema type) {
        Schema avro = SchemaPatterns.withoutNull(type);
        Map<String, @Nullable Object> notes = new LinkedHashMap<>();
        notes.put("type", connect.type().getName());
        notes.put("optional", connect.isOptional());
        notes.put("name", connect.name());
        notes.put("version", connect.version());
        notes.put("doc", connect.doc());
        notes.put("parameters", connect.parameters() == null ? null : new TreeMap<>(connect.parameters()));
        if (connect.defaultValue() != null) {
            AvroOutput out = new AvroOutput();
            ValueWriter.of(avro).write(connect.defaultValue(), out);
            notes.put("default", Base64.getEncoder().encodeToString(out.toByteArray()));
        }
        notes.values().removeIf(Objects::isNull);
        avro.addProp(PROPERTY, notes);
        List<org.apache.kafka.connect.data.Schema> parts = ConnectSchemas.partsOf(connect);
        for (int i = 0; i < parts.size(); i++) {
            attach(parts.get(i), ConnectSchemas.partsOf(avro).get(i));
        }
    }

    static boolean areOn(Schema avro) {
        return avro.getObjectProp(PROPERTY) instanceof Map;
    }

    /** The very schema that the notes were made from. */
    static org.apache.kafka.connect.data.Schema restore(Schema type, int depth) {
        Schema avro = SchemaPatterns.withoutNull(type);
        if (depth > AvroInput.MAX_DEPTH) {
            throw AvroInput.tooDeep();
        }
        if (!(avro.getObjectProp(PROPERTY) instanceof Map<?, ?> notes)) {
            throw new BadAvroException("its schema has the property 'connect' on some types only");
        }
        List<org.apache.kafka.connect.data.Schema> parts = ConnectSchemas.partsOf(avro).stream()
                .map(part -> restore(part, depth + 1))
                .toList();
        Type kind = Type.valueOf(String.valueOf(notes.get("type")).toUpperCase(Locale.ROOT));
        boolean mayBeNull = Boolean.TRUE.equals(notes.get("optional")) || notes.containsKey("default");
        if (!canBeStoredAs(kind, avro) || (type.isNullable() && !mayBeNull)) {
            throw new BadAvroException("its schema has a type that differs from its property '" + PROPERTY
                    + "'. Remove these properties from a schema that you edit");
        }
        Map<String, String> parameters = null;
        if (notes.get("parameters") instanceof Map<?, ?> listed) {
            parameters = new LinkedHashMap<>();
            for (Map.Entry<?, ?> each : listed.entrySet()) {
                parameters.put((String) each.getKey(), each.getValue() instanceof String text ? text : null);
            }
        }
        Map<String, String> finalParameters = parameters;
        Function<@Nullable Object, ConnectSchema> withDefault = fallback -> new ConnectSchema(
                kind,
                Boolean.TRUE.equals(notes.get("optional")),
                fallback,
                (String) notes.get("name"),
                (Integer) notes.get("version"),
                (String) notes.get("doc"),
                finalParameters,
                kind != Type.STRUCT
                        ? null
                        : IntStream.range(0, parts.size())
                                .mapToObj(i -> new Field(
                                        SchemaPatterns.nameOf(avro.getFields().get(i)), i, parts.get(i)))
                                .toList(),
                kind != Type.MAP
                        ? null
                        : parts.size() == 2 ? parts.get(0) : org.apache.kafka.connect.data.Schema.STRING_SCHEMA,
                kind == Type.MAP || kind == Type.ARRAY ? parts.get(parts.size() - 1) : null);
        ConnectSchema bare = withDefault.apply(null);
        return notes.get("default") instanceof String encoded
                ? withDefault.apply(ConnectReaders.of(avro, bare)
                        .readAll(Base64.getDecoder().decode(encoded), 0))
                : bare;
    }

    /** Values are not checked one by one, so a note that is wrong would give Connect a value of another type. */
    private static boolean canBeStoredAs(Type kind, Schema avro) {
        return avro.getType()
                == (kind == Type.MAP && avro.propsContainsKey(SchemaPatterns.ENTRIES)
                        ? Schema.Type.ARRAY
                        : AvroSchemas.typeOf(kind));
    }
}
