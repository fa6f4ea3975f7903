package io.logreel.connect.avro;

import io.logreel.avro.AvroInput;
import io.logreel.avro.SchemaPatterns;
import io.logreel.avro.ValueReader;
import org.apache.avro.Schema;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Struct;

/** Reads a record as a struct. */
final class StructReader implements ValueReader {
    /** @param nullIndex the branch of null if the field is a union of that and one type, or else -1 */
    private record Slot(int nullIndex, ValueReader reader) {}

    private final org.apache.kafka.connect.data.Schema connect;
    private final Field[] fields;
    private final Slot[] slots;

    StructReader(Schema avro, org.apache.kafka.connect.data.Schema connect) {
        this.connect = connect;
        this.fields = connect.fields().toArray(Field[]::new);
        this.slots = avro.getFields().stream()
                .map(field -> slotOf(field, connect.fields().get(field.pos()).schema()))
                .toArray(Slot[]::new);
    }

    @Override
    public Struct read(AvroInput in) {
        Struct struct = new Struct(connect);
        in.enter(slots.length);
        for (int i = 0; i < slots.length; i++) {
            Slot slot = slots[i];
            if (slot.nullIndex() < 0 || in.readIndex(2) != slot.nullIndex()) {
                Object value = slot.reader().read(in);
                // A required field that has a default may stay unset, but put refuses it a null.
                if (value != null) {
                    struct.put(fields[i], value);
                }
            }
        }
        in.leave();
        return struct;
    }

    private static Slot slotOf(Schema.Field field, org.apache.kafka.connect.data.Schema connect) {
        Schema type = SchemaPatterns.withoutNull(field.schema());
        return new Slot(
                type.isUnion() || !field.schema().isUnion()
                        ? -1
                        : field.schema().getIndexNamed("null"),
                ConnectReaders.of(type, connect));
    }
}
