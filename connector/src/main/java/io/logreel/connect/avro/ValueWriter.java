package io.logreel.connect.avro;

import static java.util.Objects.requireNonNull;

import io.logreel.avro.AvroOutput;
import io.logreel.avro.BadAvroException;
import io.logreel.avro.Buffers;
import io.logreel.avro.SchemaPatterns;
import io.logreel.avro.Schemaless;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Collection;
import java.util.Date;
import java.util.HashMap;
import java.util.Map;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** Writes Connect values, with a schema of their own or without, under one Avro schema. It drops and rounds nothing. */
interface ValueWriter {
    long DAY_MILLIS = 86_400_000;

    void write(@Nullable Object value, AvroOutput out);

    static ValueWriter of(Schema schema) {
        return of(schema, new HashMap<>());
    }

    /** @param records by name, as a record can hold itself */
    static ValueWriter of(Schema schema, Map<String, RecordWriter> records) {
        return switch (schema.getType()) {
            case NULL -> (value, out) -> require(value == null, value, "null");
            case BOOLEAN -> (value, out) -> out.writeBoolean(as(Boolean.class, value, "a boolean"));
            case INT, LONG -> wholeNumbers(schema);
            case FLOAT ->
                (value, out) ->
                        out.writeFloat(as(Number.class, value, "a float").floatValue());
            case DOUBLE ->
                (value, out) ->
                        out.writeDouble(as(Number.class, value, "a double").doubleValue());
            case STRING -> (value, out) -> out.writeString(as(String.class, value, "a string"));
            case BYTES, FIXED -> bytes(schema);
            case ENUM ->
                (value, out) -> {
                    require(
                            value instanceof String symbol && schema.hasEnumSymbol(symbol),
                            value,
                            "a symbol of " + schema.getName());
                    out.writeLong(schema.getEnumOrdinal((String) value));
                };
            case ARRAY ->
                schema.propsContainsKey(SchemaPatterns.ENTRIES)
                                && schema.getElementType().getType() == Schema.Type.RECORD
                                && schema.getElementType().getFields().size() == 2
                        ? entries(
                                of(schema.getElementType().getFields().get(0).schema(), records),
                                of(schema.getElementType().getFields().get(1).schema(), records))
                        : items(of(schema.getElementType(), records));
            case MAP -> entries(of(Schema.create(Schema.Type.STRING), records), of(schema.getValueType(), records));
            case UNION -> new UnionWriter(schema, records);
            case RECORD -> Schemaless.is(schema) ? Schemaless::write : RecordWriter.of(schema, records);
        };
    }

    static byte[] bytesOf(@Nullable Object value) {
        return value instanceof ByteBuffer buffer ? Buffers.toArray(buffer) : as(byte[].class, value, "bytes");
    }

    static BadAvroException mismatch(@Nullable Object value, String wanted) {
        return new BadAvroException("it has "
                + (value == null ? "null" : "a " + value.getClass().getSimpleName()) + " where " + wanted + " belongs");
    }

    private static ValueWriter wholeNumbers(Schema schema) {
        boolean isInt = schema.getType() == Schema.Type.INT;
        String logicalType = SchemaPatterns.logicalType(schema);
        return (value, out) -> {
            require(
                    value instanceof Long
                            || value instanceof Integer
                            || value instanceof Short
                            || value instanceof Byte
                            || value instanceof Date,
                    value,
                    isInt ? "an int" : "a long");
            long number = value instanceof Date date
                    ? timeOf(date, logicalType)
                    : ((Number) requireNonNull(value)).longValue();
            require(!isInt || number == (int) number, value, "a number of 32 bits");
            out.writeLong(number);
        };
    }

    private static long timeOf(Date date, String logicalType) {
        long millis = date.getTime();
        switch (logicalType) {
            case "date" -> require(millis % DAY_MILLIS == 0, date, "a date without a time of day");
            case "time-millis", "timestamp-millis", "local-timestamp-millis" -> {}
            case "time-micros", "timestamp-micros", "local-timestamp-micros" ->
                require(Math.abs(millis / 1000) < Long.MAX_VALUE / 1_000_000, date, "a time in microseconds");
            default -> throw mismatch(date, "a plain number");
        }
        return logicalType.equals("date")
                ? millis / DAY_MILLIS
                : logicalType.endsWith("micros") ? millis * 1000 : millis;
    }

    private static ValueWriter bytes(Schema schema) {
        boolean isDecimal = SchemaPatterns.logicalType(schema).equals("decimal");
        int scale = SchemaPatterns.scaleOf(schema);
        int size = schema.getType() == Schema.Type.FIXED ? schema.getFixedSize() : -1;
        return (value, out) -> {
            byte[] bytes = isDecimal && value instanceof Number number ? unscaled(number, scale, size) : bytesOf(value);
            if (size < 0) {
                out.writeBytes(bytes);
            } else {
                require(bytes.length == size, value, "exactly " + size + " bytes");
                out.writeFixed(bytes, 0);
            }
        };
    }

    /** With its sign extended to at least this size. */
    private static byte[] unscaled(Number number, int scale, int size) {
        try {
            BigDecimal decimal = number instanceof BigDecimal exact ? exact : new BigDecimal(number.toString());
            byte[] bytes = decimal.setScale(scale, RoundingMode.UNNECESSARY)
                    .unscaledValue()
                    .toByteArray();
            byte[] padded = new byte[Math.max(size, bytes.length)];
            Arrays.fill(padded, (byte) (decimal.signum() < 0 ? -1 : 0));
            System.arraycopy(bytes, 0, padded, padded.length - bytes.length, bytes.length);
            return padded;
        } catch (ArithmeticException | NumberFormatException e) {
            throw mismatch(number, "a decimal with " + scale + " places");
        }
    }

    private static ValueWriter items(ValueWriter items) {
        return (value, out) -> out.writeItems((Collection<?>) as(Collection.class, value, "an array"), items::write);
    }

    private static ValueWriter entries(ValueWriter keys, ValueWriter values) {
        return (value, out) -> out.writeItems(((Map<?, ?>) as(Map.class, value, "a map")).entrySet(), (entry, to) -> {
            keys.write(entry.getKey(), to);
            values.write(entry.getValue(), to);
        });
    }

    private static <T> T as(Class<T> type, @Nullable Object value, String wanted) {
        require(type.isInstance(value), value, wanted);
        return type.cast(requireNonNull(value));
    }

    private static void require(boolean holds, @Nullable Object value, String wanted) {
        if (!holds) {
            throw mismatch(value, wanted);
        }
    }
}
