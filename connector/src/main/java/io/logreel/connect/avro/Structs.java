package io.logreel.connect.avro;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/**
 * Makes structs of values that were read by their schema, and so need no check. {@link Struct#put} checks each value,
 * and again for each struct that it is nested in, which costs more than decoding it. So the values go straight into the
 * struct's array, on any Connect where a trial shows that to work.
 */
final class Structs {
    private static final @Nullable VarHandle VALUES = findValues();

    private Structs() {}

    /** @param values one for each field, in order */
    static Struct of(Schema schema, @Nullable Object[] values) {
        return VALUES == null ? checked(schema, values) : direct(VALUES, schema, values);
    }

    static Struct checked(Schema schema, @Nullable Object[] values) {
        Struct struct = new Struct(schema);
        for (Field field : schema.fields()) {
            // A required field that has a default may stay unset, but put refuses it a null.
            if (values[field.index()] != null) {
                struct.put(field, values[field.index()]);
            }
        }
        return struct;
    }

    private static Struct direct(VarHandle array, Schema schema, @Nullable Object[] values) {
        Struct struct = new Struct(schema);
        System.arraycopy(values, 0, (Object[]) array.get(struct), 0, values.length);
        return struct;
    }

    private static @Nullable VarHandle findValues() {
        Schema schema = SchemaBuilder.struct()
                .field("a", Schema.INT32_SCHEMA)
                .field("b", Schema.OPTIONAL_STRING_SCHEMA)
                .field("c", Schema.STRING_SCHEMA)
                .build();
        @Nullable Object[] values = {1, null, "c"};
        try {
            VarHandle array = MethodHandles.privateLookupIn(Struct.class, MethodHandles.lookup())
                    .findVarHandle(Struct.class, "values", Object[].class);
            Struct trial = direct(array, schema, values);
            trial.validate();
            return trial.equals(checked(schema, values)) ? array : null;
        } catch (ReflectiveOperationException | RuntimeException differs) {
            return null;
        }
    }
}
