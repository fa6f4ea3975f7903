package io.logreel.connect.avro;

import io.logreel.avro.AvroOutput;
import io.logreel.avro.BadAvroException;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** Writes a value as the branch of a union that suits it best. */
final class UnionWriter implements ValueWriter {
    private final List<Schema> branches;
    private final List<ValueWriter> writers;
    private final int nullIndex;

    /** Of the branches but null. Floating-point ones take any number, and so come last. */
    private final List<Integer> order;

    UnionWriter(Schema schema, Map<String, RecordWriter> records) {
        branches = schema.getTypes();
        writers =
                branches.stream().map(branch -> ValueWriter.of(branch, records)).toList();
        nullIndex = branches.stream().map(Schema::getType).toList().indexOf(Schema.Type.NULL);
        order = IntStream.range(0, branches.size())
                .filter(index -> index != nullIndex)
                .boxed()
                .sorted(Comparator.comparingInt(index -> List.of(Schema.Type.DOUBLE, Schema.Type.FLOAT)
                        .indexOf(branches.get(index).getType())))
                .toList();
    }

    @Override
    public void write(@Nullable Object value, AvroOutput out) {
        if (value == null && nullIndex >= 0) {
            out.writeLong(nullIndex);
        } else if (order.size() == 1) {
            write(order.get(0), value, out);
        } else if (value instanceof Struct struct
                && ConnectSchemas.UNION.equals(struct.schema().name())) {
            writeChosen(struct, out);
        } else {
            String name = value instanceof Struct struct ? struct.schema().name() : null;
            if (Stream.concat(
                            order.stream()
                                    .filter(index ->
                                            branches.get(index).getFullName().equals(name)),
                            order.stream())
                    .noneMatch(index -> out.attempt(() -> write(index, value, out)))) {
                throw ValueWriter.mismatch(
                        value,
                        "one of " + branches.stream().map(Schema::getName).toList());
            }
        }
    }

    private void writeChosen(Struct union, AvroOutput out) {
        List<Integer> chosen = order.stream()
                .filter(index -> union.schema().field(branches.get(index).getFullName()) != null
                        && union.get(branches.get(index).getFullName()) != null)
                .toList();
        if (chosen.size() != 1
                || union.schema().fields().stream()
                                .filter(field -> union.get(field) != null)
                                .count()
                        != 1) {
            throw new BadAvroException("it has a union without exactly one of "
                    + branches.stream().map(Schema::getName).toList());
        }
        write(chosen.get(0), union.get(branches.get(chosen.get(0)).getFullName()), out);
    }

    private void write(int index, @Nullable Object value, AvroOutput out) {
        out.writeLong(index);
        writers.get(index).write(value, out);
    }
}
