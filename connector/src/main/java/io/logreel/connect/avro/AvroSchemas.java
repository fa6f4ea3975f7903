package io.logreel.connect.avro;

import io.logreel.avro.AvroInput;
import io.logreel.avro.AvroText;
import io.logreel.avro.BadAvroException;
import io.logreel.avro.SchemaPatterns;
import io.logreel.avro.Schemaless;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Field;
import org.jspecify.annotations.Nullable;

/** The Avro schema for a Connect schema. What Avro has no word for goes into {@link ConnectProperties}. */
final class AvroSchemas {
    /** The most that Spark and DuckDB take. Connect's decimals state no precision. */
    private static final int DECIMAL_DIGITS = 38;

    private static final Set<String> TYPE_NAMES =
            Stream.of(Schema.Type.values()).map(Schema.Type::getName).collect(Collectors.toSet());

    private final Set<String> names = new HashSet<>(TYPE_NAMES);

    private AvroSchemas() {
        names.add(Schemaless.SCHEMA.getFullName());
    }

    /** A null key or value is stored as null, so the outermost type never needs to be a union. */
    static Schema of(org.apache.kafka.connect.data.@Nullable Schema connect) {
        if (connect == null) {
            return Schemaless.SCHEMA;
        }
        Schema schema = new AvroSchemas().required(connect, 0);
        ConnectProperties.attach(connect, schema);
        // Whatever could not be read again must not be written.
        return AvroText.parse(schema.toString(), List.of());
    }

    static Schema.Type typeOf(org.apache.kafka.connect.data.Schema.Type connect) {
        return switch (connect) {
            case BOOLEAN -> Schema.Type.BOOLEAN;
            case INT8, INT16, INT32 -> Schema.Type.INT;
            case INT64 -> Schema.Type.LONG;
            case FLOAT32 -> Schema.Type.FLOAT;
            case FLOAT64 -> Schema.Type.DOUBLE;
            case STRING -> Schema.Type.STRING;
            case BYTES -> Schema.Type.BYTES;
            case ARRAY -> Schema.Type.ARRAY;
            case MAP -> Schema.Type.MAP;
            case STRUCT -> Schema.Type.RECORD;
        };
    }

    /** A required field with a default can be left null in a struct too. */
    private Schema convert(org.apache.kafka.connect.data.Schema connect, int depth) {
        return connect.isOptional() || connect.defaultValue() != null
                ? SchemaPatterns.nullable(required(connect, depth))
                : required(connect, depth);
    }

    private Schema required(org.apache.kafka.connect.data.Schema connect, int depth) {
        if (depth >= AvroInput.MAX_DEPTH) {
            throw AvroInput.tooDeep();
        }
        Schema.Type type = typeOf(connect.type());
        return switch (connect.type()) {
            case BOOLEAN, FLOAT32, FLOAT64, STRING -> Schema.create(type);
            case INT8, INT16, INT32, INT64, BYTES -> logical(type, connect);
            case ARRAY -> Schema.createArray(convert(present(connect.valueSchema()), depth + 1));
            case MAP -> map(connect, depth);
            case STRUCT -> record(connect, depth);
        };
    }

    private static Schema logical(Schema.Type type, org.apache.kafka.connect.data.Schema connect) {
        Schema schema = Schema.create(type);
        SharedLogicalType logical = SharedLogicalType.of(connect).orElse(null);
        if (logical != null) {
            schema.addProp("logicalType", logical.avroName());
        }
        if (logical == SharedLogicalType.DECIMAL) {
            Map<String, String> parameters = Objects.requireNonNullElse(connect.parameters(), Map.of());
            String scale = parameters.getOrDefault(Decimal.SCALE_FIELD, "");
            String precision = parameters.getOrDefault(SharedLogicalType.PRECISION, "");
            if (!scale.matches("-?[0-9]{1,4}")) {
                throw new BadAvroException("it has a Decimal without a usable scale");
            }
            schema.addProp(
                    "precision",
                    precision.matches("[1-9][0-9]{0,5}")
                            ? Integer.parseInt(precision)
                            : Math.max(DECIMAL_DIGITS, Integer.parseInt(scale)));
            schema.addProp("scale", Integer.parseInt(scale));
        }
        return schema;
    }

    private Schema map(org.apache.kafka.connect.data.Schema connect, int depth) {
        Schema keys = convert(present(connect.keySchema()), depth + 1);
        Schema values = convert(present(connect.valueSchema()), depth + 1);
        if (ConnectSchemas.hasPlainKeys(connect)) {
            return Schema.createMap(values);
        }
        Schema entries = Schema.createArray(Schema.createRecord(
                unique("Entry", names),
                null,
                null,
                false,
                List.of(new Schema.Field("key", keys), new Schema.Field("value", values))));
        entries.addProp(SchemaPatterns.ENTRIES, true);
        return entries;
    }

    private Schema record(org.apache.kafka.connect.data.Schema connect, int depth) {
        String wanted = Stream.of(
                        Objects.requireNonNullElse(connect.name(), "Struct").split("\\.", -1))
                .map(AvroSchemas::legal)
                .collect(Collectors.joining("."));
        Schema record = Schema.createRecord(
                unique(
                        TYPE_NAMES.contains(wanted.substring(wanted.lastIndexOf('.') + 1)) ? wanted + "_" : wanted,
                        names),
                connect.doc(),
                null,
                false);
        Set<String> taken = connect.fields().stream().map(Field::name).collect(Collectors.toCollection(HashSet::new));
        List<Schema.Field> fields = new ArrayList<>();
        for (Field field : connect.fields()) {
            Schema type = convert(field.schema(), depth + 1);
            boolean isLegal = legal(field.name()).equals(field.name());
            fields.add(new Schema.Field(
                    isLegal ? field.name() : unique(legal(field.name()), taken),
                    type,
                    field.schema().doc(),
                    type.isUnion() ? Schema.Field.NULL_DEFAULT_VALUE : null));
            if (!isLegal) {
                fields.get(fields.size() - 1).addProp(SchemaPatterns.FIELD_NAME, field.name());
            }
        }
        record.setFields(fields);
        return record;
    }

    private static org.apache.kafka.connect.data.Schema present(org.apache.kafka.connect.data.@Nullable Schema part) {
        if (part == null) {
            throw new BadAvroException("it has an array or a map without a schema for its items");
        }
        return part;
    }

    private static String legal(String name) {
        return name.replaceAll("[^A-Za-z0-9_]", "_").replaceFirst("^(?=[0-9]|$)", "_");
    }

    private static String unique(String wanted, Set<String> taken) {
        String name = wanted;
        for (int number = 2; !taken.add(name); number++) {
            name = wanted + "_" + number;
        }
        return name;
    }
}
