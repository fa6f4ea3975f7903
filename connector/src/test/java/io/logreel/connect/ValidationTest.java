package io.logreel.connect;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.connect.common.CommonSettings;
import io.logreel.connect.sink.ArchiveSinkConnector;
import io.logreel.connect.source.ReplaySourceConnector;
import io.logreel.storage.Archive;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.config.ConfigValue;
import org.apache.kafka.connect.connector.Connector;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class ValidationTest {
    @TempDir
    Path folder;

    private final Map<String, String> config = new HashMap<>();

    @BeforeEach
    void startFromASoundConfig() throws IOException {
        Archive.openOrCreate(folder).ensureTopic(TopicMetadata.of("orders", 2));
        config.putAll(Map.of(
                "name",
                "x",
                "tasks.max",
                "1",
                "topics",
                "orders",
                "archive.dir",
                folder.toString(),
                "kafka.bootstrap.servers",
                "localhost:9092",
                "consumer.override.isolation.level",
                "read_committed",
                "kafka.sasl.jaas.config",
                "hunter2"));
        Stream.of("key", "value", "header")
                .forEach(part -> config.put(part + ".converter", CommonSettings.BYTE_ARRAY_CONVERTER));
    }

    static Stream<Connector> both() {
        return Stream.of(new ArchiveSinkConnector(), new ReplaySourceConnector());
    }

    @ParameterizedTest
    @MethodSource("both")
    void eachConverterMustBeNamedAndPassBytes(Connector connector) {
        assertThat(errors(connector)).isEmpty();
        config.remove("header.converter");
        config.put("value.converter", "org.apache.kafka.connect.json.JsonConverter");
        config.put("key.converter", " ByteArray ");

        assertThat(errors(connector)).containsOnlyKeys("header.converter", "value.converter");
        assertThat(errors(connector).get("header.converter"))
                .contains("\"header.converter\": \"" + CommonSettings.BYTE_ARRAY_CONVERTER + "\"");
        assertThatThrownBy(() -> connector.start(config))
                .isInstanceOf(ConfigException.class)
                .hasMessageContaining("header.converter");
    }

    @ParameterizedTest
    @MethodSource("both")
    void whatDropsRecordsNeedsExactCopyTurnedOff(Connector connector) {
        config.putAll(Map.of("transforms", "mask", "errors.tolerance", " ALL "));
        assertThat(errors(connector)).containsOnlyKeys("transforms", "errors.tolerance");
        assertThat(errors(connector).values()).allMatch(message -> message.contains("\"exact.copy\": \"false\""));

        config.put("exact.copy", "FALSE\u00a0");
        assertThat(errors(connector)).isEmpty();
    }

    @ParameterizedTest
    @MethodSource("both")
    void anEmptyConfigGetsErrorsAndNoException(Connector connector) {
        config.clear();
        config.put("archive.dir", null);
        assertThat(errors(connector)).containsKeys("archive.dir", "kafka.bootstrap.servers");
    }

    @ParameterizedTest
    @MethodSource("both")
    void aRemotesSecretsAreNotEchoedAndItsKeysNeedItsUrl(Connector connector) {
        String key = connector instanceof ArchiveSinkConnector ? "remote.encrypt.to" : "remote.identity";
        config.putAll(Map.of("remote.secret.access.key", "hunter2", key, "AGE-SECRET-KEY-1HUNTER2"));
        assertThat(errors(connector)).containsKeys("remote.url", "remote.secret.access.key");

        config.putAll(Map.of("remote.url", "file://" + folder.resolve("remote"), "remote.access.key.id", "id"));
        assertThat(errors(connector)).hasSize(1);
        assertThat(connector.validate(config).configValues().toString()).doesNotContainIgnoringCase("hunter2");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", " \t", "\u00a0", ", ,", "${file:/etc/keys.properties:missing}"})
    void aSinkThatIsToEncryptToNoKeyIsRefused(String keys) {
        config.putAll(Map.of("remote.url", "file://" + folder.resolve("remote"), "remote.encrypt.to", keys));

        assertThat(sinkErrors()).containsOnlyKeys("remote.encrypt.to");
        assertThatThrownBy(() -> new ArchiveSinkConnector().start(config)).hasMessageContaining("public key");
        assertThat(folder.resolve("remote")).doesNotExist();
    }

    @ParameterizedTest
    @MethodSource("both")
    void anUnknownKeyOfTheRemoteIsRefusedAndSoIsTheOtherConnectors(Connector connector) {
        String others = connector instanceof ArchiveSinkConnector ? "remote.version" : "remote.encrypt.to";
        config.put("remote.url", "file://" + folder.resolve("remote"));
        for (String key : List.of("remote.encryption.key", "Remote.Cipher", others)) {
            config.put(key, "hunter2");
            assertThat(errors(connector)).containsOnlyKeys(key);
            assertThatThrownBy(() -> connector.start(config))
                    .hasMessageContainingAll("no setting '" + key + "'", "remote.endpoint")
                    .hasMessageNotContaining("hunter2");
            config.remove(key);
        }
    }

    @ParameterizedTest
    @CsvSource({"remote.endpoint,http://127.0.0.1:1", "remote.region,eu-west-1"})
    void aKeyOfTheRemoteNeedsAUrlThatIsNotBlank(String key, String value) {
        config.putAll(Map.of(key, value, "remote.url", " "));
        assertThat(sinkErrors().get("remote.url")).contains(key + " has no effect");
    }

    @Test
    void aReleasedConfigWithItsRemoteLeftBlankIsStillTaken() {
        config.putAll(Map.of("remote.url", "", "remote.encrypt.to", "", "remote.interval.ms", "5s"));
        assertThat(sinkErrors()).isEmpty();
    }

    @Test
    void theIsolationLevelMustBeSetOrDeclared() {
        String key = "consumer.override.isolation.level";
        config.remove(key);
        assertThat(sinkErrors().get(key))
                .contains("\"" + key + "\": \"read_committed\"", "worker.consumer.isolation.level");
        config.put("worker.consumer.isolation.level", " Read_Committed");
        assertThat(sinkErrors()).isEmpty();
        config.put(key, "READ_UNCOMMITTED");
        assertThat(sinkErrors().get(key)).contains("aborted");
        config.put("exact.copy", "false");
        assertThat(sinkErrors()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "compression,gzip,zstd",
        "compression.level,20,from 1 to 19",
        "segment.bytes,0,from 1 to",
        "segment.bytes,2GiB,from 1 to",
        "segment.bytes,big,64MiB",
        "changeset.bytes,65MiB,from 1 to",
        "segment.ms,-5,30s",
        "commit.interval.ms,0,at least 1",
        "buffer.bytes,99999999999TiB,too large",
        "exact.copy,yes,true or false",
        "archive.id,7,archive.json",
        "archive.dir,relative/path,absolute",
        "kafka.bootstrap.servers,localhost,host:port",
        "consumer.override.auto.offset.reset,latest,earliest"
    })
    void aBadSinkValueIsRefusedWithTheRightForm(String key, String value, String hint) {
        config.put(key, value);
        assertThat(sinkErrors()).containsOnlyKeys(key);
        assertThat(sinkErrors().get(key)).contains(key, hint);
    }

    @ParameterizedTest
    @CsvSource({
        "compresion,compression",
        "compression.type,compression",
        "segment_bytes,segment.bytes",
        "Segment.Ms,segment.ms",
        "archive.dri,archive.dir",
        "kafka.bootstrap.server,kafka.bootstrap.servers",
        "exact-copy,exact.copy"
    })
    void aNearMissGetsASuggestion(String typed, String meant) {
        config.put(typed, "x");
        assertThat(sinkErrors().get(typed)).contains("did you mean '" + meant + "'");
    }

    @Test
    void caseAndSpacesDoNotMatterAndForeignKeysAreLeftAlone() {
        config.putAll(Map.of(
                "compression",
                " LZ4 ",
                "segment.bytes",
                "64 mib",
                "segment.ms",
                "12H",
                "team",
                "payments",
                "archive.dir",
                " " + folder + " ",
                "changeset.bytes",
                ""));
        assertThat(sinkErrors()).isEmpty();
        assertThat(new ArchiveSinkConnector().config().validate(config))
                .allMatch(value -> value.errorMessages().isEmpty());
    }

    @Test
    void anUnusableFolderIsRefusedAndAGoodOneIsNotCreated() throws IOException {
        config.put(
                "archive.dir",
                Files.createFile(folder.resolve("file")).resolve("below").toString());
        assertThat(sinkErrors().get("archive.dir")).contains("is not a folder");
        config.put("archive.dir", folder.resolve("new/place").toString());
        assertThat(sinkErrors()).isEmpty();
        assertThat(folder.resolve("new")).doesNotExist();
        assertThat(errors(new ReplaySourceConnector()).get("archive.dir")).contains("not a Logreel archive");
        config.put("archive.id", UUID.randomUUID().toString());
        assertThat(sinkErrors().get("archive.dir")).contains("mounted");
    }

    @ParameterizedTest
    @CsvSource({
        "topics,odrers,did you mean 'orders'",
        "topics,../x,not a topic name",
        "topics.regex,.*,either topics or topics.regex",
        "partitions,2,the highest is 1",
        "partitions,3-1,0",
        "generation,2,no generation 2",
        "target.topic,{name}/x,restored.{topic}",
        "from.time,2026-03-01T12:00,no time zone",
        "to.offset,-1,whole number",
        "producer.override.acks,1,all",
        "producer.override.max.in.flight.requests.per.connection,5,enable.idempotence"
    })
    void aBadSourceValueIsRefused(String key, String value, String hint) {
        config.put(key, value);
        assertThat(errors(new ReplaySourceConnector()).values())
                .singleElement()
                .asString()
                .contains(hint);
    }

    @Test
    void aBackwardRangeIsRefused() {
        config.putAll(Map.of("from.offset", "9", "to.offset", "3"));
        assertThat(errors(new ReplaySourceConnector())).containsOnlyKeys("to.offset");
    }

    @ParameterizedTest
    @MethodSource("both")
    void tasksGetTheArchivesIdAndSecretsUnderTheirOwnKeysOnly(Connector connector) throws IOException {
        connector.start(config);
        String id = Archive.open(folder).id().toString();
        assertThat(connector.taskConfigs(2))
                .hasSize(2)
                .isEqualTo(connector.taskConfigs(2))
                .allSatisfy(task -> {
                    assertThat(task).containsEntry("archive.id", id);
                    assertThat(task.values()).containsOnlyOnce("hunter2");
                });
        assertThat(connector.validate(config).configValues().toString()).doesNotContain("hunter2");
        connector.stop();
    }

    private Map<String, String> sinkErrors() {
        return errors(new ArchiveSinkConnector());
    }

    private Map<String, String> errors(Connector connector) {
        return connector.validate(config).configValues().stream()
                .filter(value -> !value.errorMessages().isEmpty())
                .collect(Collectors.toMap(ConfigValue::name, value -> String.join(" ", value.errorMessages())));
    }
}
