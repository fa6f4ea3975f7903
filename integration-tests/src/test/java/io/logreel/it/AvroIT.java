package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.logreel.examples.local.Checkout;
import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.Message;
import io.logreel.storage.model.RecordHeader;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.message.BinaryMessageDecoder;
import org.apache.kafka.connect.json.JsonConverter;
import org.junit.jupiter.api.Test;

class AvroIT extends Scenario {
    private static final String FIELDS = """
            {"type":"int16","optional":false,"field":"id"},{"type":"string","optional":true,"default":"none","field":"note"}""";
    private static final String PRICE = """
            ,{"type":"bytes","optional":true,"name":"org.apache.kafka.connect.data.Decimal","version":1,"parameters":{"scale":"2"},"field":"price"}""";
    private static final String ORDER = """
            {"type":"record","name":"Order","fields":[{"name":"id","type":"int"},{"name":"note","type":["null","string"]},
            {"name":"price","type":["null",{"type":"bytes","logicalType":"decimal","precision":9,"scale":2}],"default":null}]}""";

    @Test
    void jsonWithSchemasGoesInAndEitherConverterComesOut() throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        List<Message> sent = List.of(
                order(FIELDS, "{\"id\":1,\"note\":null}"),
                Message.of(0, NOW, bytes("gone"), null),
                order(FIELDS + PRICE, "{\"id\":2,\"note\":\"ü\",\"price\":\"AJY=\"}"));
        kafka.send(topic, sent);
        String sink = start(ConnectorFile.shipped("archive-sink-avro.json", folder, Shared.servers(), topic)
                .named("sink-" + topic));
        await().ignoreExceptions().until(() -> partition(0).snapshot().recordCount() == 3);
        delete(sink);
        assertThat(logreel("cat", "--decode", "avro").expect(0))
                .contains(
                        "\"key\":\"k\",\"value\":{\"id\":1,\"note\":null}", "{\"id\":2,\"note\":\"ü\",\"price\":1.50}");

        ConnectorFile source = ConnectorFile.shipped("replay-source-avro.json", folder, Shared.servers(), topic);
        awaitComplete(
                start(source.named("avro-" + topic)
                        .with("target.topic", "avro.{topic}")
                        .with("value.converter.schema.file", Files.writeString(scratch.resolve("order.avsc"), ORDER))),
                1);
        BinaryMessageDecoder<GenericRecord> avro =
                new BinaryMessageDecoder<>(GenericData.get(), new Schema.Parser().parse(ORDER));
        List<Message> replayed = kafka.read("avro." + topic);
        assertThat(avro.decode(replayed.get(0).content().value()))
                .hasToString("{\"id\": 1, \"note\": null, \"price\": null}");
        assertThat(replayed.get(1)).isEqualTo(sent.get(1));
        assertThat(avro.decode(replayed.get(2).content().value()).get("price"))
                .isEqualTo(ByteBuffer.wrap(new byte[] {0, (byte) 150}));

        awaitComplete(
                start(source.named("json-" + topic)
                        .with("target.topic", "json.{topic}")
                        .with("value.converter", "org.apache.kafka.connect.json.JsonConverter")
                        .with("value.converter.replace.null.with.default", false)),
                1);
        assertSame(kafka.read("json." + topic), sent);

        assertThatThrownBy(() -> start(source())).hasMessageContaining("is archived with record.format=avro");
        assertThat(awaitFailure(start(sink()))).contains("is archived with record.format=avro");
    }

    private static Message order(String fields, String payload) {
        return Message.of(
                0,
                NOW,
                bytes("k"),
                bytes("{\"schema\":{\"type\":\"struct\",\"fields\":[" + fields
                        + "],\"optional\":false,\"name\":\"shop.Order\"},\"payload\":" + payload + "}"),
                new RecordHeader("n", bytes("007")));
    }

    @Test
    void aSchemalessNumberBeyondALongIsAlteredByJsonConverterBeforeTheSinkSeesIt() throws IOException {
        try (JsonConverter converter = new JsonConverter()) {
            converter.configure(Map.of("schemas.enable", false), false);
            assertThat(converter
                            .toConnectData(topic, bytes("12345678901234567890"))
                            .value())
                    .isEqualTo(-6101065172474983726L);
        }
        assertThat(Files.readString(Checkout.home().resolve("docs/avro.md"))).contains("12345678901234567890");
    }
}
