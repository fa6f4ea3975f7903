package io.logreel.avro;

import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** Reads any Avro data as maps, lists and scalars. */
public enum PlainValues {
    /** Logical types as the numbers and bytes that they are stored as. */
    STORED,
    /** Decimals as numbers, and dates and times as ISO-8601 text. */
    NATURAL;

    /** The one value that the bytes hold from this position on. */
    public @Nullable Object readAll(Schema schema, byte[] bytes, int position) {
        return readerOf(SchemaPatterns.unwrap(schema)).readAll(bytes, position);
    }

    public @Nullable Object read(Schema schema, AvroInput in) {
        Object stored = switch (schema.getType()) {
            case NULL -> null;
            case BOOLEAN -> in.readBoolean();
            case INT -> in.readInt();
            case LONG -> in.readLong();
            case FLOAT -> in.readFloat();
            case DOUBLE -> in.readDouble();
            case STRING -> in.readString();
            case BYTES -> in.readBytes();
            case FIXED -> in.readFixed(schema.getFixedSize());
            case ENUM ->
                schema.getEnumSymbols().get(in.readIndex(schema.getEnumSymbols().size()));
            case UNION ->
                read(schema.getTypes().get(in.readIndex(schema.getTypes().size())), in);
            case ARRAY -> ValueReader.readArray(in, readerOf(schema.getElementType()));
            case MAP -> ValueReader.readMap(in, AvroInput::readString, readerOf(schema.getValueType()));
            case RECORD -> Schemaless.is(schema) ? Schemaless.read(in) : readRecord(schema, in);
        };
        return this == NATURAL && stored != null ? natural(schema, stored) : stored;
    }

    public ValueReader readerOf(Schema schema) {
        return in -> read(schema, in);
    }

    private Map<String, @Nullable Object> readRecord(Schema schema, AvroInput in) {
        in.enter(schema.getFields().size());
        Map<String, @Nullable Object> fields = new LinkedHashMap<>();
        for (Schema.Field field : schema.getFields()) {
            fields.put(SchemaPatterns.nameOf(field), read(field.schema(), in));
        }
        in.leave();
        return fields;
    }

    private static Object natural(Schema schema, Object stored) {
        String type = SchemaPatterns.logicalType(schema);
        if (stored instanceof byte[] unscaled && type.equals("decimal")) {
            return SchemaPatterns.decimal(unscaled, SchemaPatterns.scaleOf(schema));
        }
        if (!(stored instanceof Integer || stored instanceof Long)) {
            return stored;
        }
        long number = ((Number) stored).longValue();
        ChronoUnit unit = type.endsWith("millis")
                ? ChronoUnit.MILLIS
                : type.endsWith("micros") ? ChronoUnit.MICROS : ChronoUnit.NANOS;
        return switch (type) {
            case "date" ->
                stored instanceof Integer ? LocalDate.ofEpochDay(number).toString() : stored;
            case "time-millis", "time-micros" ->
                number < 0 || number >= ChronoUnit.DAYS.getDuration().dividedBy(unit.getDuration())
                        ? stored
                        : DateTimeFormatter.ISO_LOCAL_TIME.format(LocalTime.MIDNIGHT.plus(number, unit));
            case "timestamp-millis", "timestamp-micros", "timestamp-nanos" ->
                Instant.EPOCH.plus(number, unit).toString();
            case "local-timestamp-millis", "local-timestamp-micros", "local-timestamp-nanos" ->
                Instant.EPOCH.plus(number, unit).toString().replace("Z", "");
            default -> stored;
        };
    }
}
