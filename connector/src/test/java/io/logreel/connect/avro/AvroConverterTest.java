package io.logreel.connect.avro;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.avro.generic.GenericData;
import org.apache.avro.message.BinaryMessageEncoder;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.errors.DataException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AvroConverterTest {
    private static final String OLD =
            "{\"type\":\"record\",\"name\":\"shop.Order\",\"fields\":[{\"name\":\"id\",\"type\":\"int\"},{\"name\":\"gone\",\"type\":{\"type\":\"string\",\"java-class\":\"%s\"}}]}"
                    .formatted(Tripwire.class.getName());
    private static final String NEW = """
            {"type":"record","name":"shop.Order","fields":[{"name":"number","aliases":["id"],"type":"long"},
            {"name":"state","type":"shop.State","default":"NEW"},{"name":"note","type":["null","int","string"],"default":null}]}""";
    private static final AtomicBoolean LOADED = new AtomicBoolean();

    /** A class that a schema names. */
    public static final class Tripwire {
        static {
            LOADED.set(true);
        }

        public Tripwire(String text) {}
    }

    @TempDir
    Path folder;

    @Test
    void olderDataIsReadAsTheCurrentSchemaAndNoClassIsLoaded() throws IOException {
        Files.write(folder.resolve("old.avsc"), ("\ufeff" + OLD).getBytes(UTF_16LE));
        Files.writeString(
                folder.resolve("state.avsc"),
                "{\"type\":\"enum\",\"name\":\"shop.State\",\"symbols\":[\"NEW\",\"PAID\"]}");
        Files.writeString(folder.resolve("new.avsc"), NEW);
        for (String encoding : List.of("single-object", " Plain ")) {
            byte[] old = converter("schema.file", folder.resolve("old.avsc"), "encoding", encoding)
                    .fromConnectData("t", null, Map.of("id", 7L, "gone", "x"));
            AvroConverter current = converter(
                    "schema.file",
                    folder.resolve("new.avsc"),
                    "schemas.dir",
                    folder,
                    "encoding",
                    encoding,
                    "writer.schema.file",
                    encoding.contains("P") ? folder.resolve("old.avsc") : "");
            Struct order = (Struct) current.toConnectData("t", old).value();
            assertThat(List.of(order.get("number"), order.get("state"))).containsExactly(7L, "NEW");
            assertThat(order.get("note")).isNull();
            assertThat(converter("schema.file", folder.resolve("old.avsc"), "encoding", encoding)
                            .toConnectData("t", old)
                            .value())
                    .hasToString("Struct{id=7,gone=x}");
        }
        AvroConverter current = converter("schema.file", folder.resolve("new.avsc"), "schemas.dir", folder);
        byte[] written = current.fromConnectData("t", null, Map.of("number", 1, "note", "hi"));
        SchemaAndValue read = current.toConnectData("t", written);
        assertThat(read.value()).hasToString("Struct{number=1,state=NEW,note=Struct{string=hi}}");
        assertThat(current.fromConnectData("t", read.schema(), read.value())).isEqualTo(written);
        assertThatThrownBy(() -> current.fromConnectData("t", null, Map.of("number", 1, "extra", 2)))
                .hasMessageContaining("'extra'");
        assertThatThrownBy(() -> current.fromConnectData("t", null, Map.of("number", 1.5)))
                .hasMessageContaining("the field 'number' has a Double where a long belongs");
        assertThat(LOADED).isFalse();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            "string"                                    | feffffff0f           | wrong length
            "bytes"                                     | 01                   | wrong length
            "string"                                    | 02ff                 | not UTF-8
            "long"                                      | 80                   | cut off
            "long"                                      | ffffffffffffffffffff | never ends
            "int"                                       | 0000                 | 1 bytes more
            ["null","int"]                              | 08                   | alternatives
            {"type":"array","items":"null"}             | feffffffffffffff7f   | more values
            {"type":"map","values":"long"}              | feffffff0f           | more values
            {"type":"fixed","name":"F","size":2000000000} | 00                 | cut off
            {"type":"record","name":"R","fields":[{"name":"r","type":"R"}]} | 00 | 100 levels
            {"type":"long","connect":{"type":"int32"}}  | 00                   | differs from its property
            {"type":"array","items":["null",{"type":"int","connect":{"type":"int32"}}],"connect":{"type":"array"}} | 00 | differs from its property
            """)
    void badDataGetsAClearError(String schema, String hex, String problem) throws IOException {
        AvroConverter converter =
                converter("schema.file", Files.writeString(folder.resolve("s.avsc"), schema), "encoding", "plain");
        assertThatThrownBy(() -> converter.toConnectData("t", HexFormat.of().parseHex(hex)))
                .isInstanceOf(DataException.class)
                .hasMessageContaining(problem);
    }

    @Test
    void badSettingsAreNamed() throws IOException {
        assertThatThrownBy(this::converter).hasMessageContaining("value.converter.schema.file");
        assertThatThrownBy(() -> converter("schema.fiel", "x")).hasMessageContaining("did you mean 'schema.file'");
        Path bad = Files.writeString(folder.resolve("bad.avsc"), "{\"type\":\"array\",\"items\":".repeat(5000));
        assertThatThrownBy(() -> converter("schema.file", bad))
                .isInstanceOf(ConfigException.class)
                .hasMessageContaining("bad.avsc");
    }

    @Test
    void avrosOwnSamplesAreReadAndWrittenByteForByte() throws IOException {
        String samples = System.getProperty("logreel.samples", "");
        assumeTrue(!samples.isEmpty(), "-Dlogreel.samples names no folder of sample data");
        byte[] message = Files.readAllBytes(Path.of(samples, "avro/test_message.bin"));
        AvroConverter converter = converter("schema.file", Path.of(samples, "avro/test_schema.avsc"));
        SchemaAndValue read = converter.toConnectData("t", message);
        assertThat(read.value()).hasToString("Struct{id=42,name=Bill,tags=[dog_lover, cat_hater]}");
        assertThat(converter.fromConnectData("t", read.schema(), read.value())).isEqualTo(message);

        Path file = Path.of(samples, "avro/interop.avsc");
        org.apache.avro.Schema interop = new org.apache.avro.Schema.Parser().parse(file.toFile());
        AvroConverter everyType = converter("schema.file", file);
        assertThatThrownBy(() -> everyType.toConnectData("t", message))
                .hasMessageContaining("no schema has the fingerprint 3df542a2f8e12da9");
        for (Object datum : new org.apache.avro.util.RandomData(interop, 20, 1)) {
            byte[] bytes = new BinaryMessageEncoder<>(GenericData.get(), interop)
                    .encode(datum)
                    .array();
            SchemaAndValue value = everyType.toConnectData("t", bytes);
            assertThat(everyType.fromConnectData("t", value.schema(), value.value()))
                    .isEqualTo(bytes);
        }
    }

    private AvroConverter converter(Object... settings) {
        AvroConverter converter = new AvroConverter();
        converter.configure(
                IntStream.range(0, settings.length / 2)
                        .boxed()
                        .collect(Collectors.toMap(i -> (String) settings[2 * i], i -> settings[2 * i + 1])),
                false);
        return converter;
    }
}
