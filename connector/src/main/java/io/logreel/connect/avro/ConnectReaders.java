package io.logreel.connect.avro;

import io.logreel.avro.AvroInput;
import io.logreel.avro.BadAvroException;
import io.logreel.avro.PlainValues;
import io.logreel.avro.SchemaPatterns;
import io.logreel.avro.ValueReader;
import io.logreel.storage.text.Printable;
import java.util.Date;
import java.util.List;
import java.util.function.Function;
import org.apache.avro.Schema;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema.Type;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.errors.DataException;
import org.jspecify.annotations.Nullable;

/** Reads data of one Avro schema as Connect's values. All that depends on the schemas alone is worked out once. */
final class ConnectReaders {
    private final org.apache.kafka.connect.data.@Nullable Schema connect;
    private final ValueReader reader;

    ConnectReaders(Schema avro) {
        try {
            this.connect = ConnectSchemas.of(avro).orElse(null);
            this.reader = connect == null ? PlainValues.STORED.readerOf(avro) : of(avro, connect);
        } catch (BadAvroException e) {
            throw e;
        } catch (RuntimeException e) {
            throw new BadAvroException(
                    "its schema has no counterpart in Connect: " + Printable.quote(String.valueOf(e.getMessage())));
        }
    }

    SchemaAndValue read(byte[] bytes, int position) {
        try {
            return new SchemaAndValue(connect, reader.readAll(bytes, position));
        } catch (DataException e) {
            throw new BadAvroException(
                    "it does not fit its Connect schema: " + Printable.quote(String.valueOf(e.getMessage())));
        }
    }

    static ValueReader of(Schema avro, org.apache.kafka.connect.data.Schema connect) {
        return switch (avro.getType()) {
            case INT, LONG -> wholeNumbers(avro, connect);
            case BOOLEAN -> AvroInput::readBoolean;
            case FLOAT -> AvroInput::readFloat;
            case DOUBLE -> AvroInput::readDouble;
            case STRING -> AvroInput::readString;
            case NULL -> in -> null;
            case ENUM -> PlainValues.STORED.readerOf(avro);
            case BYTES, FIXED -> bytes(avro, connect);
            case ARRAY, MAP -> collection(avro, connect);
            case UNION -> union(avro, connect);
            case RECORD -> new StructReader(avro, connect);
        };
    }

    private static ValueReader wholeNumbers(Schema avro, org.apache.kafka.connect.data.Schema connect) {
        SharedLogicalType logical = SharedLogicalType.of(connect).orElse(null);
        if (logical != null) {
            return logical == SharedLogicalType.DATE
                    ? in -> new Date(in.readInt() * ValueWriter.DAY_MILLIS)
                    : in -> new Date(in.readLong());
        }
        return switch (connect.type()) {
            case INT8 -> in -> (byte) within(in.readInt(), Byte.MIN_VALUE, Byte.MAX_VALUE);
            case INT16 -> in -> (short) within(in.readInt(), Short.MIN_VALUE, Short.MAX_VALUE);
            default -> avro.getType() == Schema.Type.INT ? AvroInput::readInt : AvroInput::readLong;
        };
    }

    private static int within(int number, int min, int max) {
        if (number < min || number > max) {
            throw new BadAvroException("it has " + number + " where a number from " + min + " to " + max + " belongs");
        }
        return number;
    }

    private static ValueReader bytes(Schema avro, org.apache.kafka.connect.data.Schema connect) {
        Function<AvroInput, byte[]> stored =
                avro.getType() == Schema.Type.FIXED ? in -> in.readFixed(avro.getFixedSize()) : AvroInput::readBytes;
        int scale = SchemaPatterns.scaleOf(avro);
        return SharedLogicalType.of(connect).isPresent()
                ? in -> SchemaPatterns.decimal(stored.apply(in), scale)
                : stored::apply;
    }

    private static ValueReader collection(Schema avro, org.apache.kafka.connect.data.Schema connect) {
        if (connect.type() == Type.ARRAY) {
            ValueReader items = of(avro.getElementType(), connect.valueSchema());
            return in -> ValueReader.readArray(in, items);
        }
        List<Schema> parts = ConnectSchemas.partsOf(avro);
        ValueReader keys = parts.size() == 2 ? of(parts.get(0), connect.keySchema()) : AvroInput::readString;
        ValueReader values = of(parts.get(parts.size() - 1), connect.valueSchema());
        return in -> ValueReader.readMap(in, keys, values);
    }

    private static ValueReader union(Schema avro, org.apache.kafka.connect.data.Schema connect) {
        boolean isStruct =
                avro.getTypes().stream().filter(branch -> !branch.isNullable()).count() != 1;
        ValueReader[] branches = avro.getTypes().stream()
                .<ValueReader>map(branch -> {
                    if (branch.isNullable() || !isStruct) {
                        return of(branch, connect);
                    }
                    Field field = connect.field(branch.getFullName());
                    ValueReader reader = of(branch, field.schema());
                    return in -> new Struct(connect).put(field, reader.read(in));
                })
                .toArray(ValueReader[]::new);

        return in -> branches[in.readIndex(branches.length)].read(in);
    }
}
