package io.logreel.connect.avro;

import org.apache.avro.Schema;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** Reads a record as a struct. A struct checks each value that it is given, and that is most of the work. */
final class StructReader implements ValueReader {
    /**
     * @param field without its name, for which a struct would word an error beforehand
     * @param nullIndex the branch of null if the field is a union of that and one type, or else -1
     * @param filledLater the field's reader if its struct is valid while empty, so that it need not be checked twice
     */
    private record Slot(
            Field field,
            int nullIndex,
            ValueReader reader,
            @Nullable StructReader filledLater) {}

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
        Struct struct = new Struct(connect);
        fill(struct, in);
        return struct;
    }

    private void fill(Struct struct, AvroInput in) {
        in.enter(slots.length);
        for (Slot slot : slots) {
            if (slot.nullIndex() >= 0 && in.readIndex(2) == slot.nullIndex()) {
                continue;
            }
            if (slot.filledLater() == null) {
                struct.put(slot.field(), slot.reader().read(in));
            } else {
                Struct inner = new Struct(slot.filledLater().connect);
                struct.put(slot.field(), inner);
                slot.filledLater().fill(inner, in);
            }
        }
        in.leave();
    }

    private static Slot slotOf(Schema.Field field, org.apache.kafka.connect.data.Schema connect) {
        Schema type = Shapes.withoutNull(field.schema());
        ValueReader reader = ConnectReaders.of(type, connect);
        return new Slot(
                new Field(null, field.pos(), connect),
                type.isUnion() || !field.schema().isUnion()
                        ? -1
                        : field.schema().getIndexNamed("null"),
                reader,
                reader instanceof StructReader inner
                                && connect.fields().stream()
                                        .allMatch(each -> each.schema().isOptional())
                        ? inner
                        : null);
    }
}
