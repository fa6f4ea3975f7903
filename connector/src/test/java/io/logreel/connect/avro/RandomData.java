package io.logreel.connect.avro;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.data.Time;
import org.apache.kafka.connect.data.Timestamp;

/** Connect schemas of every kind, and values for them. */
final class RandomData {
    private static final List<String> NAMES = List.of(
            "a",
            "a_b",
            "a-b",
            "a b",
            "",
            "1st",
            "größe",
            "int",
            "x.y.Z",
            "x.y.string",
            "..",
            "Entry",
            "logreel.Schemaless",
            "value");

    private final Random random;

    RandomData(long seed) {
        this.random = new Random(seed);
    }

    Schema schema(int depth) {
        SchemaBuilder builder = switch (random.nextInt(depth > 3 ? 13 : 20)) {
            case 9 -> Decimal.builder(random.nextInt(12) - 2);
            case 10 -> org.apache.kafka.connect.data.Date.builder();
            case 11 -> Time.builder();
            case 12 -> Timestamp.builder();
            case 13, 14 -> SchemaBuilder.array(schema(depth + 1));
            case 15, 16 ->
                SchemaBuilder.map(random.nextBoolean() ? Schema.STRING_SCHEMA : schema(depth + 1), schema(depth + 1));
            case 17, 18, 19 -> struct(depth);
            default -> SchemaBuilder.type(Schema.Type.values()[random.nextInt(9)]);
        };
        if (builder.name() == null && random.nextInt(3) == 0) {
            builder.name(name()).version(random.nextInt(5));
        }
        if (random.nextInt(4) == 0) {
            builder.doc(name()).parameter(name(), name());
        }
        if (random.nextBoolean()) {
            builder.optional();
        }
        // A struct's default would have to hold the very schema that it is part of, which equals nothing else.
        return random.nextInt(4) == 0 && builder.type() != Schema.Type.STRUCT
                ? builder.defaultValue(present(builder.build(), true)).build()
                : builder.build();
    }

    Object present(Schema schema, boolean comparable) {
        if (SharedLogicalType.of(schema).isPresent()) {
            return switch (SharedLogicalType.of(schema).get()) {
                case DECIMAL ->
                    new BigDecimal(
                            new BigInteger(130, random).subtract(BigInteger.TWO.pow(129)),
                            Integer.parseInt(schema.parameters().get("scale")));
                case DATE -> new Date((random.nextInt(100_000) - 50_000) * ValueWriter.DAY_MILLIS);
                case TIME -> new Date(random.nextInt(86_400_000));
                case TIMESTAMP -> new Date(random.nextLong());
            };
        }
        return switch (schema.type()) {
            case INT8 -> (byte) random.nextInt();
            case INT16 -> (short) random.nextInt();
            case INT32 -> random.nextInt();
            case INT64 -> random.nextLong();
            case FLOAT32 -> List.of(random.nextFloat(), Float.NaN, -0f).get(random.nextInt(3));
            case FLOAT64 ->
                List.of(random.nextDouble(), Double.NEGATIVE_INFINITY).get(random.nextInt(2));
            case BOOLEAN -> random.nextBoolean();
            case STRING -> name() + "😀\u0000\ufffd".repeat(random.nextInt(2));
            case BYTES -> BigInteger.valueOf(random.nextInt()).toByteArray();
            // Bytes within a collection are equal only to themselves, so defaults keep clear of them.
            case ARRAY ->
                IntStream.range(0, comparable && hasBytes(schema) ? 0 : random.nextInt(3))
                        .mapToObj(i -> value(schema.valueSchema()))
                        .toList();
            case MAP -> {
                Map<Object, Object> map = new LinkedHashMap<>();
                IntStream.range(0, comparable && hasBytes(schema) ? 0 : random.nextInt(3))
                        .forEach(i -> map.put(value(schema.keySchema()), value(schema.valueSchema())));
                yield map;
            }
            case STRUCT -> {
                Struct struct = new Struct(schema);
                for (Field field : schema.fields()) {
                    if (field.schema().defaultValue() == null || random.nextBoolean()) {
                        struct.put(field, value(field.schema()));
                    }
                }
                yield struct;
            }
        };
    }

    /** In a form that equals compares to the last byte, and that tells a null from a default. */
    static Object comparable(Object value) {
        if (value instanceof Struct struct) {
            return List.of(
                    struct.schema(),
                    struct.schema().fields().stream()
                            .map(field -> comparable(struct.getWithoutDefault(field.name())))
                            .toList());
        }
        if (value instanceof Map<?, ?> map) {
            return map.entrySet().stream()
                    .map(entry -> Arrays.asList(comparable(entry.getKey()), comparable(entry.getValue())))
                    .toList();
        }
        return value instanceof List<?> list
                ? list.stream().map(RandomData::comparable).toList()
                : value instanceof byte[] bytes ? ByteBuffer.wrap(bytes) : value;
    }

    private Object value(Schema schema) {
        return schema.isOptional() && random.nextInt(3) == 0 ? null : present(schema, false);
    }

    private static boolean hasBytes(Schema schema) {
        return schema.type() == Schema.Type.BYTES
                || ConnectSchemas.partsOf(schema).stream().anyMatch(RandomData::hasBytes);
    }

    private SchemaBuilder struct(int depth) {
        SchemaBuilder struct = SchemaBuilder.struct();
        Stream.generate(this::name)
                .limit(random.nextInt(6))
                .distinct()
                .filter(name -> !name.isEmpty())
                .forEach(name -> struct.field(name, schema(depth + 1)));
        return struct;
    }

    private String name() {
        return NAMES.get(random.nextInt(NAMES.size()));
    }
}
