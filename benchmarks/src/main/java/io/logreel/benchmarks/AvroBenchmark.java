package io.logreel.benchmarks;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.logreel.avro.SchemaFinder;
import io.logreel.avro.SingleObject;
import io.logreel.connect.avro.ArchiveCodec;
import io.logreel.storage.Archive;
import io.logreel.storage.model.ArchivedRecord;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.message.BinaryMessageDecoder;
import org.apache.avro.message.BinaryMessageEncoder;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** The archive's codec against Avro's generic writer and reader, on the sample events as typed records. */
final class AvroBenchmark {
    private static final int REPEATS = 300;

    private interface Each<T> {
        @Nullable
        Object apply(T item) throws IOException;
    }

    private AvroBenchmark() {}

    static void run(Table table, Path folder, Workload workload) throws IOException {
        List<JsonNode> events = new ArrayList<>();
        for (ArchivedRecord record : workload.sample()) {
            events.add(new ObjectMapper().readTree(record.value()));
        }
        run(table, folder, events, schemaOf(events, true).build(), "");
        run(table, folder, events, schemaOf(events, false).build(), ", every field optional");
    }

    private static void run(Table table, Path folder, List<JsonNode> events, Schema schema, String label)
            throws IOException {
        List<Object> structs = events.stream()
                .map(event -> requireNonNull(valueOf(schema, event)))
                .toList();
        Archive archive = Archive.openOrCreate(folder);
        ArchiveCodec codec = new ArchiveCodec(archive);
        List<byte[]> encoded = new ArrayList<>();
        for (Object struct : structs) {
            encoded.add(requireNonNull(codec.encode(schema, struct)));
        }

        org.apache.avro.Schema avro = new SchemaFinder(archive, Map.of(), "")
                .find(encoded.get(0))
                .orElseThrow()
                .schema();
        BinaryMessageDecoder<Object> reader = new BinaryMessageDecoder<>(GenericData.get(), avro);
        BinaryMessageEncoder<Object> writer = new BinaryMessageEncoder<>(GenericData.get(), avro);
        List<Object> generic = new ArrayList<>();
        for (byte[] bytes : encoded) {
            generic.add(reader.decode(bytes));
        }
        GenericDatumReader<Object> datums = new GenericDatumReader<>(avro);
        BinaryDecoder decoder = DecoderFactory.get().binaryDecoder(new byte[0], null);

        double records = (double) REPEATS * events.size();
        table.compare(
                "Avro encoding" + label,
                "Avro's generic writer",
                records,
                "records/s",
                () -> time(structs, struct -> codec.encode(schema, struct)),
                () -> time(generic, writer::encode));
        table.compare(
                "Avro decoding" + label,
                "Avro's generic reader",
                records,
                "records/s",
                () -> time(encoded, codec::decode),
                () -> time(
                        encoded,
                        bytes -> datums.read(
                                null,
                                DecoderFactory.get()
                                        .binaryDecoder(
                                                bytes,
                                                SingleObject.HEADER_BYTES,
                                                bytes.length - SingleObject.HEADER_BYTES,
                                                decoder))));
    }

    private static <T> double time(List<T> items, Each<T> each) throws IOException {
        return Table.time(() -> {
            for (int i = 0; i < REPEATS; i++) {
                for (T item : items) {
                    requireNonNull(each.apply(item));
                }
            }
        });
    }

    /** @param strict whether a field that is never null is required */
    private static SchemaBuilder schemaOf(List<JsonNode> values, boolean strict) {
        JsonNode example =
                values.stream().filter(value -> !isAbsent(value)).findFirst().orElse(values.get(0));
        SchemaBuilder builder = switch (example.getNodeType()) {
            case OBJECT -> SchemaBuilder.struct();
            case ARRAY ->
                SchemaBuilder.array(
                        schemaOf(values.stream().flatMap(JsonNode::valueStream).toList(), strict)
                                .build());
            case NUMBER ->
                values.stream().anyMatch(JsonNode::isFloatingPointNumber)
                        ? SchemaBuilder.float64()
                        : SchemaBuilder.int64();
            default -> SchemaBuilder.string();
        };
        example.fieldNames()
                .forEachRemaining(name -> builder.field(
                        name,
                        schemaOf(values.stream().map(value -> value.path(name)).toList(), strict)
                                .build()));
        return strict && values.stream().noneMatch(AvroBenchmark::isAbsent) ? builder : builder.optional();
    }

    private static boolean isAbsent(JsonNode json) {
        return json.isNull() || json.isMissingNode();
    }

    private static @Nullable Object valueOf(Schema schema, JsonNode json) {
        if (isAbsent(json)) {
            return null;
        }
        return switch (schema.type()) {
            case STRUCT -> {
                Struct struct = new Struct(schema);
                schema.fields().forEach(field -> struct.put(field, valueOf(field.schema(), json.path(field.name()))));
                yield struct;
            }
            case ARRAY ->
                json.valueStream()
                        .map(item -> valueOf(schema.valueSchema(), item))
                        .toList();
            case INT64 -> json.asLong();
            case FLOAT64 -> json.asDouble();
            default -> json.asText();
        };
    }
}
