package io.logreel.connect.avro;

import io.logreel.avro.AvroInput;
import io.logreel.avro.BadAvroException;
import io.logreel.avro.SchemaPatterns;
import io.logreel.avro.SchemaResolution;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.apache.avro.Schema;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema.Type;
import org.apache.kafka.connect.data.SchemaBuilder;

/** The Connect schema for an Avro schema. */
final class ConnectSchemas {
    /** The name of a struct that stands for a union, with an optional field for each branch. */
    static final String UNION = "io.logreel.connect.avro.Union";

    /** A type that is used many times is copied as often, as Connect has no references. */
    private static final int MAX_TYPES = 100_000;

    private final Set<String> enclosing = new HashSet<>();
    private boolean recursive;
    private int types;

    private ConnectSchemas() {}

    /** Empty where Connect can have none: for what had none, and for a record that holds itself. */
    static Optional<org.apache.kafka.connect.data.Schema> of(Schema avro) {
        ConnectSchemas converter = new ConnectSchemas();
        org.apache.kafka.connect.data.Schema derived =
                converter.convert(avro, 0).build();
        return converter.recursive
                ? Optional.empty()
                : Optional.of(ConnectProperties.areOn(avro) ? ConnectProperties.restore(avro, 0) : derived);
    }

    /** The schemas within one, in the order of {@link #partsOf(Schema)}. A map's keys count unless they are just strings. */
    static List<org.apache.kafka.connect.data.Schema> partsOf(org.apache.kafka.connect.data.Schema connect) {
        return switch (connect.type()) {
            case STRUCT -> connect.fields().stream().map(Field::schema).toList();
            case ARRAY -> List.of(connect.valueSchema());
            case MAP ->
                hasPlainKeys(connect)
                        ? List.of(connect.valueSchema())
                        : List.of(connect.keySchema(), connect.valueSchema());
            default -> List.of();
        };
    }

    static boolean hasPlainKeys(org.apache.kafka.connect.data.Schema map) {
        return org.apache.kafka.connect.data.Schema.STRING_SCHEMA.equals(
                map.keySchema().schema());
    }

    static List<Schema> partsOf(Schema avro) {
        return switch (avro.getType()) {
            case RECORD -> avro.getFields().stream().map(Schema.Field::schema).toList();
            case ARRAY ->
                avro.propsContainsKey(SchemaPatterns.ENTRIES)
                        ? partsOf(avro.getElementType())
                        : List.of(avro.getElementType());
            case MAP -> List.of(avro.getValueType());
            default -> List.of();
        };
    }

    private SchemaBuilder convert(Schema avro, int depth) {
        if (depth > AvroInput.MAX_DEPTH) {
            throw AvroInput.tooDeep();
        }
        if (++types > MAX_TYPES) {
            throw new BadAvroException("its schema expands to more than " + MAX_TYPES + " types");
        }
        return switch (avro.getType()) {
            case NULL -> SchemaBuilder.string().optional();
            case BOOLEAN -> SchemaBuilder.bool();
            case INT -> logical(avro, Type.INT32);
            case LONG -> logical(avro, Type.INT64);
            case FLOAT -> SchemaBuilder.float32();
            case DOUBLE -> SchemaBuilder.float64();
            case STRING, ENUM -> SchemaBuilder.string();
            case BYTES, FIXED -> logical(avro, Type.BYTES);
            case ARRAY ->
                SchemaBuilder.array(convert(avro.getElementType(), depth + 1).build());
            case MAP ->
                SchemaBuilder.map(
                        org.apache.kafka.connect.data.Schema.STRING_SCHEMA,
                        convert(avro.getValueType(), depth + 1).build());
            case UNION -> union(avro, depth);
            case RECORD -> record(avro, depth);
        };
    }

    private static SchemaBuilder logical(Schema avro, Type type) {
        SchemaBuilder builder = SchemaBuilder.type(type);
        SharedLogicalType logical =
                SharedLogicalType.of(SchemaPatterns.logicalType(avro), type).orElse(null);
        if (logical == SharedLogicalType.DECIMAL) {
            builder.parameter(Decimal.SCALE_FIELD, String.valueOf(SchemaPatterns.scaleOf(avro)));
        }
        return logical == null ? builder : builder.name(logical.connectName()).version(1);
    }

    private SchemaBuilder union(Schema avro, int depth) {
        List<Schema> branches =
                avro.getTypes().stream().filter(branch -> !branch.isNullable()).toList();
        SchemaBuilder builder = branches.size() == 1
                ? convert(branches.get(0), depth)
                : SchemaBuilder.struct().name(UNION);
        if (branches.size() != 1) {
            branches.forEach(branch -> builder.field(
                    branch.getFullName(), convert(branch, depth + 1).optional().build()));
        }
        return avro.isNullable() ? builder.optional() : builder;
    }

    private SchemaBuilder record(Schema avro, int depth) {
        SchemaBuilder struct = SchemaBuilder.struct().name(avro.getFullName()).doc(avro.getDoc());
        recursive |= !enclosing.add(avro.getFullName());
        for (Schema.Field field : recursive ? List.<Schema.Field>of() : avro.getFields()) {
            SchemaBuilder type = convert(field.schema(), depth + 1);
            // An optional field gets no default, as converters would put it in place of a null.
            if (field.hasDefaultValue() && !type.isOptional() && type.type().isPrimitive()) {
                type.defaultValue(
                        ConnectReaders.of(field.schema(), type).readAll(SchemaResolution.encodedDefault(field), 0));
            }
            struct.field(SchemaPatterns.nameOf(field), (type.doc() == null ? type.doc(field.doc()) : type).build());
        }
        enclosing.remove(avro.getFullName());
        return struct;
    }
}
