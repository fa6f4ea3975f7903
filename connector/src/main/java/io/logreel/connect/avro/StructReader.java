package io.logreel.connect.avro;

import org.apache.avro.Schema;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** Reads a record as a struct. */
final class StructReader implements ValueReader {
    /** @param nullIndex the branch of null if the field is a union of that and one type, or else -1 */
    private record Slot(int nullIndex, ValueReader reader) {}

    private final org.apache.kafka.connect.data.Schema connect;
    private final Slot[] slots;

    StructReader(Schema avro, org.apache.kafka.connect.data.Schema connect) {
        this.connect = connect;
        this.slots = avro.getFields().stream()
                .map(field -> slotOf(field, connect.fields().get(field.pos()).schema()))
                .toArray(Slot[]::new);
    }

    @Override
    public Struct read(AvroInput in) {
        @Nullable Object[] values = new Object[slots.length];
        in.enter(slots.length);
        for (int i = 0; i < slots.length; i++) {
            Slot slot = slots[i];
            if (slot.nullIndex() < 0 || in.readIndex(2) != slot.nullIndex()) {
                values[i] = slot.reader().read(in);
            }
        }
        in.leave();
        return Structs.of(connect, values);
    }

    private static Slot slotOf(Schema.Field field, org.apache.kafka.connect.data.Schema connect) {
        Schema type = Shapes.withoutNull(field.schema());
        return new Slot(
                type.isUnion() || !field.schema().isUnion()
                        ? -1
                        : field.schema().getIndexNamed("null"),
                ConnectReaders.of(type, connect));
    }
}
