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
     * @param inner the field's reader if it is a struct
     */
    private record Slot(
            Field field,
            int nullIndex,
            ValueReader reader,
            @Nullable StructReader inner) {}

    private final org.apache.kafka.connect.data.Schema connect;
    private final Slot[] slots;

    /** The struct is valid once it has this many of its fields, as the rest are optional. */
    private final int needed;

    StructReader(Schema avro, org.apache.kafka.connect.data.Schema connect) {
        this.connect = connect;
        this.slots = avro.getFields().stream()
                .map(field -> slotOf(field, connect.fields().get(field.pos()).schema()))
                .toArray(Slot[]::new);
        this.needed = connect.fields().stream()
                .filter(field -> !field.schema().isOptional())
                .mapToInt(field -> field.index() + 1)
                .max()
                .orElse(0);
    }

    @Override
    public Struct read(AvroInput in) {
        Struct struct = new Struct(connect);
        in.enter(slots.length);
        fill(struct, 0, slots.length, in);
        in.leave();
        return struct;
    }

    /** The parent checks every field that the struct has by then once more, so it gets the struct as early as it can. */
    private void readInto(Struct parent, Field field, AvroInput in) {
        Struct struct = new Struct(connect);
        in.enter(slots.length);
        fill(struct, 0, needed, in);
        parent.put(field, struct);
        fill(struct, needed, slots.length, in);
        in.leave();
    }

    private void fill(Struct struct, int from, int to, AvroInput in) {
        for (int i = from; i < to; i++) {
            Slot slot = slots[i];
            if (slot.nullIndex() >= 0 && in.readIndex(2) == slot.nullIndex()) {
                continue;
            }
            if (slot.inner() == null) {
                struct.put(slot.field(), slot.reader().read(in));
            } else {
                slot.inner().readInto(struct, slot.field(), in);
            }
        }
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
                reader instanceof StructReader inner ? inner : null);
    }
}
