package io.logreel.connect.avro;

import io.logreel.avro.AvroOutput;
import io.logreel.avro.BadAvroException;
import io.logreel.avro.SchemaPatterns;
import io.logreel.avro.SchemaResolution;
import io.logreel.storage.text.Printable;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.avro.Schema;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** Writes a struct, or a map, as an Avro record. Fields go by name, and one that the record lacks is an error. */
final class RecordWriter implements ValueWriter {

    private record Slot(String name, ValueWriter writer, Schema.Field field) {}

    /** One Connect schema's fields in the record's order, with null for those that it lacks. */
    private record Layout(org.apache.kafka.connect.data.Schema schema, List<@Nullable Field> fields) {}

    private final Schema schema;
    private final List<Slot> slots = new ArrayList<>();
    private final Set<String> names = new HashSet<>();
    private @Nullable Layout layout;

    private RecordWriter(Schema schema) {
        this.schema = schema;
    }

    static RecordWriter of(Schema schema, Map<String, RecordWriter> records) {
        RecordWriter writer = records.get(schema.getFullName());
        if (writer == null) {
            writer = new RecordWriter(schema);
            records.put(schema.getFullName(), writer);
            for (Schema.Field field : schema.getFields()) {
                writer.slots.add(
                        new Slot(SchemaPatterns.nameOf(field), ValueWriter.of(field.schema(), records), field));
                writer.names.add(SchemaPatterns.nameOf(field));
            }
        }
        return writer;
    }

    @Override
    public void write(@Nullable Object value, AvroOutput out) {
        out.enter();
        if (value instanceof Struct struct) {
            List<@Nullable Field> fields = layoutOf(struct);
            for (int i = 0; i < slots.size(); i++) {
                Field field = fields.get(i);
                // Plain get would put the default in place of a null.
                write(
                        slots.get(i),
                        field != null,
                        field == null
                                ? null
                                : field.schema().defaultValue() == null
                                        ? struct.get(field)
                                        : struct.getWithoutDefault(field.name()),
                        out);
            }
        } else if (value instanceof Map<?, ?> map) {
            map.keySet().forEach(this::checkKnown);
            slots.forEach(slot -> write(slot, map.containsKey(slot.name()), map.get(slot.name()), out));
        } else {
            throw ValueWriter.mismatch(value, "the record " + schema.getName());
        }
        out.leave();
    }

    private void write(Slot slot, boolean present, @Nullable Object value, AvroOutput out) {
        try {
            if (value == null
                    && slot.field().hasDefaultValue()
                    && !(present && slot.field().schema().isNullable())) {
                out.writeFixed(SchemaResolution.encodedDefault(slot.field()), 0);
            } else {
                slot.writer().write(value, out);
            }
        } catch (BadAvroException e) {
            throw e.problem().startsWith("it ")
                    ? new BadAvroException("the field " + Printable.quote(slot.name())
                            + e.problem().substring(2))
                    : e;
        }
    }

    @SuppressWarnings("ReferenceEquality")
    private List<@Nullable Field> layoutOf(Struct struct) {
        Layout known = layout;
        if (known == null || known.schema() != struct.schema()) {
            struct.schema().fields().forEach(field -> checkKnown(field.name()));
            List<@Nullable Field> fields = new ArrayList<>();
            slots.forEach(slot -> fields.add(struct.schema().field(slot.name())));
            known = new Layout(struct.schema(), fields);
            layout = known;
        }
        return known.fields();
    }

    private void checkKnown(@Nullable Object name) {
        if (!names.contains(name)) {
            throw new BadAvroException("it has the field " + Printable.quote(String.valueOf(name))
                    + ", which the record " + schema.getName() + " lacks");
        }
    }
}
