package io.logreel.it;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.logreel.examples.local.Message;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Asking how a backup stands, and shaping a restore. */
class OnCallIT extends Scenario {
    private static final ObjectMapper JSON = new ObjectMapper();

    private final List<Message> old = aged(Duration.ofDays(21), messages(0, 30, 1));

    /** Ten records, an aborted ten, and twenty more. So offsets 22 to 41 become 10 to 29. */
    @BeforeEach
    void backUp() throws IOException {
        kafka.createTopic(topic, 1, Map.of("cleanup.policy", "compact", "segment.ms", "9999999999"));
        try (KafkaProducer<byte[], byte[]> producer = transactional("")) {
            sendInTransaction(producer, old.subList(0, 10), true);
            sendInTransaction(producer, messages("aborted", 0, 10, 1), false);
            sendInTransaction(producer, old.subList(10, 30), true);
        }
        await().until(() -> written(topic) == 43);
        kafka.commit(topic, topic, Map.of(0, 27L));
        JsonNode result = JSON.readTree(
                run("backup", "--topic", topic, "--group", topic, "--json").out());
        assertThat(List.of(
                        result.get("ok").asText(),
                        result.get("records").asText(),
                        result.at("/checkpoint/state").asText()))
                .containsExactly("true", "30", "complete");
    }

    @Test
    void statusAndCompareSayHowFarTheArchiveIsBehind() throws IOException {
        kafka.send(topic, messages(30, 37, 1));
        kafka.createTopic(topic + "-new", 1, Map.of());

        assertThat(run("status", "--topics-regex", topic + ".*", "--max-age", "1h")
                        .expect(0))
                .startsWith("OK")
                .containsPattern("Behind the cluster +7 offsets")
                .containsPattern("Not backed up +" + topic + "-new");
        assertThat(run("compare").expect(1)).contains("merely ahead of the archive, by 7 offsets");
    }

    @Test
    void aRestoreIsShapedAndOffsetsAreTranslated() throws IOException {
        assertThat(run("restore", "--target-topic", "copy.{topic}", "--replication-factor", 2)
                        .expect(2))
                .contains("only 1 broker");
        assertThat(run("restore", "--target-topic", "copy.{topic}", "--config", "retension.ms=1")
                        .expect(2))
                .contains("retension.ms");
        Run restore = run(
                "restore",
                "--target-topic",
                "copy.{topic}",
                "--replication-factor",
                1,
                "--config",
                "segment.ms=8888888888",
                "--config",
                "cleanup.policy=compact,delete",
                "--config",
                "retention.ms=1000",
                "--target-group",
                "new-{group}",
                "--json");

        JsonNode result = JSON.readTree(restore.out());
        assertThat(restore.expect(0)).contains("held back: retention.ms=1000");
        assertThat(List.of(
                        result.get("records").asText(),
                        result.at("/groups/0/name").asText(),
                        result.at("/groups/0/status").asText()))
                .containsExactly("30", "new-" + topic, "set");
        await().untilAsserted(() -> assertThat(kafka.configs("copy." + topic))
                .isEqualTo(
                        Map.of("cleanup.policy", "compact,delete", "segment.ms", "8888888888", "retention.ms", "-1")));
        assertThat(offsets(kafka, "new-" + topic)).isEqualTo(Map.of("copy." + topic + "-0", 15L));
        assertThat(offsets(kafka, topic)).containsOnlyKeys(topic + "-0");

        kafka.send("copy." + topic, messages(30, 35, 1));
        assertThat(run(
                        "translate",
                        "--target-topic",
                        "copy.{topic}",
                        "--topic",
                        topic,
                        "--partition",
                        0,
                        "--offset",
                        27))
                .isEqualTo(new Run(0, "15\n", ""));
        Path file = Files.writeString(
                scratch.resolve("offsets.jsonl"),
                Stream.of(0, 15, 43, 50)
                        .map(offset -> "{\"topic\":\"%s\",\"partition\":\"0\",\"offset\":%d,\"job\":[1.10]}\r\n"
                                .formatted(topic, offset))
                        .collect(Collectors.joining()),
                UTF_16LE);
        Run many = run("translate", file, "--target-topic", "copy.{topic}");
        assertThat(many.expect(1)).contains("The archive ends at offset 43");
        assertThat(many.out().lines())
                .isEqualTo(Stream.of("0,\"exact\":true", "10,\"exact\":true", "30,\"exact\":true", "30,\"exact\":false")
                        .map(
                                ("{\"topic\":\"copy." + topic + "\",\"partition\":0,\"offset\":%s,\"job\":[1.10]}")
                                        ::formatted)
                        .toList());
        assertThat(run("translate", Files.writeString(file, "\n")).expect(2)).contains("It holds no offsets");
    }

    @Test
    void anInterruptedRestoreSaysWhatStateItLeavesAndIsFinishedByTheNext() throws Exception {
        Path output = scratch.resolve("output");
        Process restore = commandLine(
                        "restore",
                        "--bootstrap-server",
                        Shared.servers(),
                        "--target-topic",
                        "copy.{topic}",
                        "--rate-records",
                        1)
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            await().until(() -> kafka.exists("copy." + topic));
        } finally {
            // The JVM treats it as it does Ctrl-C, which a process in the background may be set to ignore.
            restore.toHandle().destroy();
        }

        assertThat(restore.waitFor()).isNotZero();
        assertThat(Files.readString(output))
                .contains(
                        "NOT finished",
                        "temporary configs",
                        "cleanup.policy=delete: copy." + topic,
                        "Run the same command again");
        run("restore", "--target-topic", "copy.{topic}").expect(0);
        assertSame(kafka.read("copy." + topic), old);
    }

    @Test
    void theSourceFinishesARecoveryAloneAndARestartChangesNothing() throws IOException {
        String timed = topic + "-timed";
        kafka.createTopic(timed, 3, Map.of("message.timestamp.type", "LogAppendTime"));
        kafka.send(timed, messages(0, 10, 2));
        kafka.createTopic(topic + "-unwanted", 1, Map.of());
        run("backup", "--topics-regex", topic + ".*", "--group", topic).expect(0);
        String source = start(source().without("topics")
                .with("topics.regex", topic + ".*")
                .with("exclude.topics.regex", ".*-unwanted")
                .with("tasks.max", 2)
                .with("target.topic", "copy.{topic}")
                .with("restore.settings", true)
                .with("restore.groups", true));

        await().ignoreExceptions()
                .untilAsserted(() -> assertThat(kafka.configs("copy." + timed)).isEqualTo(kafka.configs(timed)));
        await().untilAsserted(() -> assertThat(kafka.configs("copy." + topic)).isEqualTo(kafka.configs(topic)));
        assertThat(offsets(kafka, topic)).containsEntry("copy." + topic + "-0", 15L);
        assertThat(kafka.exists("copy." + topic + "-unwanted")).isFalse();

        kafka.commit(topic, "copy." + topic, Map.of(0, 20L));
        rest().call("POST", "/connectors/" + source + "/restart?includeTasks=true", null);
        awaitLog("The group '" + topic + "' is left alone");
        rest().checkNotFailed(source);
        assertThat(offsets(kafka, topic)).containsEntry("copy." + topic + "-0", 20L);
        assertSame(kafka.read("copy." + topic), old);
    }
}
