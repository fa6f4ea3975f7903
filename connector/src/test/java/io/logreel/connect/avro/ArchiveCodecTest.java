package io.logreel.connect.avro;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.avro.SingleObject;
import io.logreel.storage.Archive;
import io.logreel.storage.Integrity;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.Finding;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.RecordFormat;
import io.logreel.storage.model.Scope;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.Verification;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.avro.generic.GenericData;
import org.apache.avro.message.BinaryMessageDecoder;
import org.apache.kafka.connect.data.ConnectSchema;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.data.Time;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ArchiveCodecTest {
    @TempDir
    Path folder;

    @Test
    void generatedSchemasAndValuesComeBackEqualAndAvroItselfReadsThem() throws IOException {
        Archive archive = Archive.openOrCreate(folder);
        ArchiveCodec sink = new ArchiveCodec(archive);
        ArchiveCodec source = new ArchiveCodec(archive);
        for (int seed = 0; seed < 600; seed++) {
            RandomData data = new RandomData(seed * 7919L);
            Schema schema = data.schema(0);
            for (int i = 0; i < 5; i++) {
                Object value = data.present(schema, false);
                byte[] stored = sink.encode(schema, value);
                SchemaAndValue back = source.decode(stored);
                assertThat(back.schema()).as("seed %d", seed).isEqualTo(schema);
                ConnectSchema.validateValue(back.schema(), back.value());

                assertThat(RandomData.comparable(back.value()))
                        .as("seed %d", seed)
                        .isEqualTo(RandomData.comparable(value));
                org.apache.avro.Schema avro = new org.apache.avro.Schema.Parser()
                        .parse(archive.schema(SingleObject.fingerprintIn(stored))
                                .orElseThrow());
                Object datum = new BinaryMessageDecoder<>(new GenericData(), avro).decode(stored);
                assertThat(new GenericData().validate(avro, datum)).isTrue();
            }
        }
    }

    @Test
    void schemasThatAvrosFingerprintCannotTellApartAreNotConfused() throws IOException {
        Map<Schema, Object> values = new LinkedHashMap<>();
        values.put(Schema.INT32_SCHEMA, 1);
        values.put(Schema.INT8_SCHEMA, (byte) 1);
        values.put(Time.SCHEMA, new Date(1));
        values.put(SchemaBuilder.int32().defaultValue(7).build(), 1);
        values.put(SchemaBuilder.int32().defaultValue(8).build(), 1);
        values.put(Decimal.schema(1), new BigDecimal("0.1"));
        values.put(Decimal.schema(2), new BigDecimal("0.01"));
        for (int run = 0; run < 2; run++) {
            for (Map.Entry<Schema, Object> value : values.entrySet()) {
                assertThat(roundTrip(value.getKey(), value.getValue()))
                        .isEqualTo(new SchemaAndValue(value.getKey(), value.getValue()));
            }
        }
        assertThat(folder.resolve("schemas").toFile().list()).hasSize(values.size());
    }

    @Test
    void valuesWithoutASchemaKeepTheirTypesAndATombstoneStaysOne() throws IOException {
        Object value = Map.of(
                "list",
                Arrays.asList(null, true, (byte) 1, (short) 2, 3, 4L, 5f, 6d, "7", new BigDecimal("8.00"), new Date(9)),
                "map",
                Map.of(1L, Map.of()));
        assertThat(roundTrip(null, value)).isEqualTo(new SchemaAndValue(null, value));
        assertThat(roundTrip(SchemaBuilder.string().optional().defaultValue("x").build(), null))
                .isEqualTo(SchemaAndValue.NULL);
    }

    @Test
    void aStructsDefaultIsKept() throws IOException {
        SchemaBuilder inner = SchemaBuilder.struct().field("n", Schema.INT32_SCHEMA);
        Schema outer = SchemaBuilder.struct()
                .field(
                        "inner",
                        inner.defaultValue(new Struct(inner).put("n", 5)).build())
                .build();
        Struct back = (Struct) roundTrip(outer, new Struct(outer)).value();
        assertThat(back.getWithoutDefault("inner")).isNull();
        assertThat(((Struct) back.get("inner")).get("n")).isEqualTo(5);
    }

    @Test
    void whatWouldBeAlteredIsRefused() {
        assertThatThrownBy(() -> roundTrip(Schema.STRING_SCHEMA, "\ud800")).hasMessageContaining("surrogate");
        assertThatThrownBy(() -> roundTrip(Decimal.schema(1), new BigDecimal("0.15")))
                .hasMessageContaining("1 places");
        assertThatThrownBy(() -> roundTrip(org.apache.kafka.connect.data.Date.SCHEMA, new Date(1)))
                .hasMessageContaining("without a time of day");
        Object deep = Stream.<Object>iterate(1L, List::of).skip(200).findFirst().orElseThrow();
        assertThatThrownBy(() -> roundTrip(null, deep)).hasMessageContaining("limit of 100 levels");
        Schema nested = Stream.iterate(
                        Schema.INT8_SCHEMA, inner -> SchemaBuilder.array(inner).build())
                .skip(200)
                .findFirst()
                .orElseThrow();
        assertThatThrownBy(() -> roundTrip(nested, List.of())).hasMessageContaining("limit of 100 levels");
    }

    @Test
    void aDamagedOrMissingSchemaIsFoundAndNeverUsed() throws IOException {
        Archive archive = Archive.openOrCreate(folder);
        archive.ensureTopic(TopicMetadata.of("t", 1).withFormat(RecordFormat.AVRO));
        byte[] stored = new ArchiveCodec(archive).encode(Decimal.schema(2), new BigDecimal("1.00"));
        Path file = folder.resolve("schemas").toFile().listFiles()[0].toPath();
        Integrity integrity = new Integrity(folder, Scope.ALL, bytes -> {});
        Files.writeString(file, Files.readString(file).replace("2", "3"));
        assertThatThrownBy(() -> new ArchiveCodec(archive).decode(stored)).isInstanceOf(DamageException.class);
        assertThat(integrity.verify(Verification.Depth.STRUCTURE).findings())
                .extracting(Finding::file)
                .containsExactly(file);
        integrity.repair(Mode.EXECUTE, step -> {});
        assertThat(roundTrip(Decimal.schema(2), new BigDecimal("1.00")).value()).isEqualTo(new BigDecimal("1.00"));
        Files.delete(folder.resolve("schemas.json"));
        assertThat(integrity.verify(Verification.Depth.STRUCTURE).findings()).hasSize(1);
        integrity.repair(Mode.EXECUTE, step -> {});
        assertThat(new ArchiveCodec(archive).decode(stored).value()).isEqualTo(new BigDecimal("1.00"));
    }

    private SchemaAndValue roundTrip(Schema schema, Object value) throws IOException {
        return new ArchiveCodec(Archive.openOrCreate(folder))
                .decode(new ArchiveCodec(Archive.openOrCreate(folder)).encode(schema, value));
    }

    @Test
    void theFirstReleasesRecordsDecodeToTheSameConnectValues() throws IOException {
        Archive released =
                Archive.open(Path.of(System.getProperty("logreel.home"), "cli/src/test/resources/format-1/archive"));
        List<Object> values = new ArrayList<>();
        try (RecordCursor cursor =
                released.topic("typed").orElseThrow().partition(0).snapshot().read()) {
            while (cursor.next()) {
                values.add(new ArchiveCodec(released)
                        .decode(cursor.record().value())
                        .value());
            }
        }
        assertThat(values).map(String::valueOf).containsExactly("Struct{the price=1.50}", "1", "1", "{a=[1]}");
        assertThat(values.subList(1, 3)).containsExactly(1, (byte) 1);
    }
}
