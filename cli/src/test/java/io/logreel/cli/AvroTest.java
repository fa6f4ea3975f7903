package io.logreel.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.logreel.avro.ArchiveSchemas;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.RecordFormat;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.avro.file.DataFileReader;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AvroTest extends CommandScenario {
    private static final String MONEY =
            "{\"type\":\"record\",\"name\":\"Money\",\"fields\":[{\"name\":\"amount\",\"type\":{\"type\":\"bytes\",\"logicalType\":\"decimal\",\"precision\":5,\"scale\":2}}]}";
    private static final String ORDER =
            "{\"type\":\"record\",\"name\":\"Order\",\"fields\":[{\"name\":\"day\",\"type\":[\"null\",{\"type\":\"int\",\"logicalType\":\"date\"}]},{\"name\":\"price\",\"type\":\"Money\"}]}";
    private static final String NEWER =
            "{\"type\":\"record\",\"name\":\"Order\",\"fields\":[{\"name\":\"note\",\"type\":\"string\"}]}";

    @Test
    void registryFramedRecordsAreDecodedFromTheArchivedRegistryAndAnUnknownIdIsNamed() throws IOException {
        archiveOrders();
        assertThat(run(1, "cat", "--topic", "orders", "--decode", "avro"))
                .contains(
                        "\"key\":{\"note\":\"k\"},\"value\":{\"day\":\"1970-01-02\",\"price\":{\"amount\":1.50}}",
                        "\"value\":\"plain\"");
        assertThat(err)
                .contains("offset 3 of orders/partition-0", "schema id 9 is unknown")
                .hasLineCount(1);
        Path schemas = Files.createDirectory(scratch.resolve("schemas"));
        Files.writeString(schemas.resolve("9.avsc"), "\"long\"");
        Files.writeString(schemas.resolve("other.avsc"), "\"int\"");
        assertThat(values("--topic", "orders", "--decode", "avro", "--schemas", schemas, "--from-offset", 1))
                .containsExactly("{\"note\":\"n\"}", "plain", "21", "");
    }

    @Test
    void anExportIsTypedForAvrosOwnReaderAndComesBackAsItWas() throws IOException {
        archiveOrders();
        run(0, "cat", "--topic", "orders");
        String before = out;
        run(0, "export", scratch.resolve("out"), "--format", "avro", "--topic", "orders");
        List<GenericRecord> rows = read(scratch.resolve("out/orders.avro"));
        assertThat(rows)
                .extracting(row -> row.get("value"))
                .extracting(value -> value instanceof GenericRecord typed
                        ? typed.getSchema().getName()
                        : value == null ? "null" : "bytes")
                .containsExactly("Order", "Order", "bytes", "bytes", "null");
        assertThat(rows.get(1).toString())
                .contains(
                        "\"offset\": 1",
                        "\"value\": {\"note\": \"n\"}",
                        "\"headers\": [{\"key\": \"h\", \"value\": null}]");
        assertThat(run(2, "export", scratch.resolve("out"), "--format", "avro")).contains("exists already");

        archive = scratch.resolve("second");
        run(0, "import", scratch.resolve("out/orders.avro"), "--format", "avro");
        assertThat(run(0, "cat")).isEqualTo(before);
        assertThat(partition("orders").topic().metadata()).isEqualTo(TopicMetadata.of("orders", 3));
    }

    @ParameterizedTest
    @ValueSource(strings = {"weather", "weather-deflate", "weather-snappy", "weather-zstd"})
    void avrosOwnContainersAreImportedAndSurviveAnExport(String name) throws IOException {
        Path file = sample(name + ".avro");
        run(0, "import", file, "--format", "avro", "--topic", "weather");
        assertThat(values("--decode", "avro")).isEqualTo(Files.readAllLines(sample("weather.json")));
        assertThat(run(1, "restore", "--bootstrap-server", "127.0.0.1:1")).contains("record.format=avro");
        assertThat(run(1, "import", sample("weather.json"), "--format", "value", "--topic", "weather"))
                .contains("record.format=avro");
        String before = run(0, "cat");
        run(0, "export", scratch.resolve("w.avro"), "--format", "avro");
        assertThat(read(scratch.resolve("w.avro")))
                .extracting(row -> row.get("value"))
                .isEqualTo(read(file));
        archive = scratch.resolve("second");
        run(0, "import", scratch.resolve("w.avro"), "--format", "avro");
        assertThat(run(0, "cat")).isEqualTo(before);
        assertThat(values("--decode", "avro")).isEqualTo(Files.readAllLines(sample("weather.json")));
    }

    @Test
    void aContainerWhoseHeaderHoldsItsSyncMarkerIsReadWhole() throws IOException {
        run(0, "import", sample("syncInMeta.avro"), "--format", "avro", "--topic", "t");
        assertThat(values("--decode", "avro")).hasSameSizeAs(read(sample("syncInMeta.avro")));
    }

    @Test
    void aContainerThatIsCutOffAnywhereImportsNothing() throws IOException {
        archiveOrders();
        run(0, "export", scratch.resolve("whole.avro"), "--format", "avro", "--topic", "orders");
        byte[] whole = Files.readAllBytes(scratch.resolve("whole.avro"));
        int afterHeader =
                new String(whole, ISO_8859_1).indexOf(new String(whole, whole.length - 16, 16, ISO_8859_1)) + 16;
        archive = scratch.resolve("second");
        for (int length = 0; length < whole.length; length += length < afterHeader - 40 ? 37 : 1) {
            if (length != afterHeader) {
                assertThat(run(
                                1,
                                "import",
                                Files.write(scratch.resolve("cut.avro"), Arrays.copyOf(whole, length)),
                                "--format",
                                "avro"))
                        .contains("cannot be read", "Nothing was imported");
            }
        }
        assertThat(archive).doesNotExist();
    }

    @Test
    void keysOfATopicInAvroAreErasedByTheirText() throws IOException {
        Archive opened = Archive.openOrCreate(archive);
        byte[] header = new ArchiveSchemas(opened).keep(Schema.create(Schema.Type.STRING));
        try (ArchiveWriter writer = opened.writer(WriterOptions.DEFAULTS)) {
            PartitionWriter appender =
                    writer.open(opened.ensureTopic(TopicMetadata.of("t", 1).withFormat(RecordFormat.AVRO))
                            .partition(0));
            for (char key = 'a'; key <= 'c'; key++) {
                appender.append(ArchivedRecord.of(
                        key,
                        0,
                        ByteBuffer.allocate(12)
                                .put(header)
                                .put((byte) 2)
                                .put((byte) key)
                                .array(),
                        null));
            }
        }
        assertThat(run(0, "erase", "--key", "b", "--execute")).contains("removed 1 record");
        assertThat(run(0, "cat", "--decode", "avro", "--key", "b", "--key", "c"))
                .contains("\"key\":\"c\"")
                .hasLineCount(1);
    }

    private void archiveOrders() throws IOException {
        ObjectMapper json = new ObjectMapper();
        StringBuilder lines = new StringBuilder();
        for (Map<String, Object> entry : List.<Map<String, Object>>of(
                Map.of("subject", "money", "version", 1, "id", 1, "schema", MONEY, "deleted", true),
                Map.of(
                        "subject",
                        "orders-value",
                        "version",
                        1,
                        "id",
                        2,
                        "schema",
                        ORDER,
                        "references",
                        List.of(Map.of("name", "Money", "subject", "money", "version", 1))),
                Map.of("subject", "orders-value", "version", 2, "id", 3, "schema", NEWER),
                Map.of("compatibilityLevel", "NONE"))) {
            lines.append(json.writeValueAsString(Map.of("topic", "_schemas", "value", json.writeValueAsString(entry))))
                    .append('\n');
        }
        lines.append("""
                {"topic":"_schemas","value":null}
                {"topic":"orders","key":%s,"value":%s}
                {"topic":"orders","key":%s,"value":%s,"headers":[{"key":"h"}],"timestamp":null}
                {"topic":"orders","value":"plain","timestampType":"log-append-time"}
                {"topic":"orders","value":%s}
                {"topic":"orders","value":null,"offset":77}
                """.formatted(
                        bytes("0000000003026b"),
                        bytes("00000000020202040096"),
                        bytes("000000ff00000001"),
                        bytes("0000000003026e"),
                        bytes("00000000092a")));
        input = lines.toString().getBytes(UTF_8);
        run(0, "import", "--partition-count", 3);
    }

    private static String bytes(String hex) {
        return "{\"base64\":\""
                + Base64.getEncoder().encodeToString(HexFormat.of().parseHex(hex)) + "\"}";
    }

    private static List<GenericRecord> read(Path file) throws IOException {
        List<GenericRecord> rows = new ArrayList<>();
        Path readable = file.endsWith("weather-zstd.avro") ? file.resolveSibling("weather.avro") : file;
        try (DataFileReader<GenericRecord> reader =
                new DataFileReader<>(readable.toFile(), new GenericDatumReader<>())) {
            reader.forEach(rows::add);
        }
        return rows;
    }

    private static Path sample(String name) {
        String samples = System.getProperty("logreel.samples", "");
        assumeTrue(!samples.isEmpty(), "-Dlogreel.samples names no folder of sample data");
        return Path.of(samples, "avro", name);
    }
}
