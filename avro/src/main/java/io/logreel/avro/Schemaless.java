package io.logreel.avro;

import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** Connect values that have no schema, such as plain JSON, under one Avro schema that keeps their Java types. */
public final class Schemaless {
    public static final Schema SCHEMA = AvroText.parse("""
            {"type": "record", "name": "logreel.Schemaless", "fields": [{"name": "value", "type": [
              "null", "boolean", "long", "double", "string",
              {"type": "array", "items": "Schemaless"}, {"type": "map", "values": "Schemaless"},
              "int", "float", "bytes",
              {"type": "record", "name": "Int8", "fields": [{"name": "value", "type": "int"}]},
              {"type": "record", "name": "Int16", "fields": [{"name": "value", "type": "int"}]},
              {"type": "record", "name": "Timestamp", "fields": [{"name": "millis", "type": "long"}]},
              {"type": "record", "name": "Decimal", "fields": [{"name": "unscaled", "type": "bytes"}, {"name": "scale", "type": "int"}]},
              {"type": "record", "name": "Entries", "fields": [{"name": "keysAndValues", "type": {"type": "array", "items": "Schemaless"}}]}
            ]}]}""", List.of());

    /** In the order of the union. */
    private enum Kind {
        NULL(Void.class),
        BOOLEAN(Boolean.class),
        LONG(Long.class),
        DOUBLE(Double.class),
        STRING(String.class),
        ARRAY(Collection.class),
        MAP(Map.class),
        INT(Integer.class),
        FLOAT(Float.class),
        BYTES(byte[].class),
        INT8(Byte.class),
        INT16(Short.class),
        TIMESTAMP(Date.class),
        DECIMAL(BigDecimal.class),
        ENTRIES(Map.class);

        private final Class<?> type;

        Kind(Class<?> type) {
            this.type = type;
        }
    }

    private static final List<Kind> KINDS = List.of(Kind.values());

    private Schemaless() {}

    public static boolean is(Schema schema) {
        return schema.getFullName().equals(SCHEMA.getFullName());
    }

    public static void write(@Nullable Object value, AvroOutput out) {
        Kind kind = kindOf(value);
        out.writeLong(KINDS.indexOf(kind));
        if (value == null) {
            return;
        }
        switch (kind) {
            case BOOLEAN -> out.writeBoolean((Boolean) value);
            case LONG, INT, INT8, INT16 -> out.writeLong(((Number) value).longValue());
            case DOUBLE -> out.writeDouble((Double) value);
            case FLOAT -> out.writeFloat((Float) value);
            case STRING -> out.writeString((String) value);
            case BYTES -> out.writeBytes(value instanceof ByteBuffer buffer ? Buffers.toArray(buffer) : (byte[]) value);
            case TIMESTAMP -> out.writeLong(((Date) value).getTime());
            case DECIMAL -> {
                out.writeBytes(((BigDecimal) value).unscaledValue().toByteArray());
                out.writeLong(((BigDecimal) value).scale());
            }
            case ARRAY -> out.writeItems((Collection<?>) value, Schemaless::write);
            case MAP ->
                out.writeItems(((Map<?, ?>) value).entrySet(), (entry, to) -> {
                    to.writeString((String) entry.getKey());
                    write(entry.getValue(), to);
                });
            case ENTRIES ->
                out.writeItems(
                        ((Map<?, ?>) value)
                                .entrySet().stream()
                                        .flatMap(entry -> Stream.of(entry.getKey(), entry.getValue()))
                                        .toList(),
                        Schemaless::write);
            case NULL -> {}
        }
    }

    static @Nullable Object read(AvroInput in) {
        return switch (KINDS.get(in.readIndex(KINDS.size()))) {
            case NULL -> null;
            case BOOLEAN -> in.readBoolean();
            case LONG -> in.readLong();
            case DOUBLE -> in.readDouble();
            case STRING -> in.readString();
            case ARRAY -> ValueReader.readArray(in, Schemaless::read);
            case MAP -> ValueReader.readMap(in, AvroInput::readString, Schemaless::read);
            case INT -> in.readInt();
            case FLOAT -> in.readFloat();
            case BYTES -> in.readBytes();
            case INT8 -> (byte) in.readInt();
            case INT16 -> (short) in.readInt();
            case TIMESTAMP -> new Date(in.readLong());
            case DECIMAL -> SchemaPatterns.decimal(in.readBytes(), in.readInt());
            case ENTRIES -> pairUp(ValueReader.readArray(in, Schemaless::read));
        };
    }

    private static Map<@Nullable Object, @Nullable Object> pairUp(List<@Nullable Object> keysAndValues) {
        if (keysAndValues.size() % 2 != 0) {
            throw new BadAvroException("it has a key without a value");
        }
        Map<@Nullable Object, @Nullable Object> map = new LinkedHashMap<>();
        for (int i = 0; i < keysAndValues.size(); i += 2) {
            map.put(keysAndValues.get(i), keysAndValues.get(i + 1));
        }
        return map;
    }

    private static Kind kindOf(@Nullable Object value) {
        if (value == null) {
            return Kind.NULL;
        }
        if (value instanceof Map<?, ?> map) {
            return map.keySet().stream().allMatch(String.class::isInstance) ? Kind.MAP : Kind.ENTRIES;
        }
        for (Kind kind : KINDS) {
            if (kind.type.isInstance(value) || (kind == Kind.BYTES && value instanceof ByteBuffer)) {
                return kind;
            }
        }
        throw new BadAvroException("it has a " + value.getClass().getSimpleName() + " without a schema");
    }
}
