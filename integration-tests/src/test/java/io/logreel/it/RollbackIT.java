package io.logreel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.examples.local.Checkout;
import io.logreel.examples.local.Clients;
import io.logreel.examples.local.Message;
import io.logreel.storage.model.RecordHeader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The command {@code rollback} on a real broker. Its rules have tests of their own, without one. */
class RollbackIT extends Scenario {
    private static final Map<String, String> COMPACTED = Map.of("cleanup.policy", "compact");
    private static final long TIME = NOW - Duration.ofMinutes(10).toMillis();

    @Test
    void aRestoreThatUndoesNothingPointsToTheRollbackThatDoes() throws IOException {
        kafka.createTopic(topic, 3, Map.of("cleanup.policy", "compact", "max.message.bytes", "4000000"));
        kafka.send(topic, concat(good(30), List.of(Message.of(1, TIME - 1, bytes("large"), new byte[3_000_000]))));
        Map<String, List<Object>> good = table(kafka, topic);
        kafka.send(topic, concat(messages("bad", 20, 35, 3), List.of(Message.of(1, NOW, bytes("large"), null))));
        run("backup", "--topic", topic).expect(0);
        long end = written(topic);

        assertThat(run("restore", "--to-time", TIME, "--append").expect(0))
                .contains("nothing to write", "undoes no later ones", "logreel rollback");
        assertThat(rollBack().expect(0)).contains("With --execute, it writes 11 old values and 5 tombstones");
        assertThat(written(topic)).isEqualTo(end);
        assertThat(rollBack("--execute").expect(0)).contains("is rolled back");
        assertThat(table(kafka, topic)).isEqualTo(good);
        assertThat(rollBack("--execute").expect(0)).contains("0 old values and 0 tombstones");
        run("backup", "--topic", topic).expect(0);
        rollBack("--execute").expect(0);
        assertThat(written(topic)).isEqualTo(end + 16);
    }

    @Test
    void itWaitsForTransactionsAndForTheRemoteThatItReads() throws IOException {
        kafka.createTopic(topic, 1, COMPACTED);
        String remote = scratch.resolve("remote").toUri().toString();
        try (KafkaProducer<byte[], byte[]> producer = transactional("")) {
            sendInTransaction(producer, aged(Duration.ofHours(1), messages(0, 10, 1)), true);
            await().until(() -> written(topic) == 11);
            Map<String, List<Object>> good = table(kafka, topic);
            run("backup", "--topic", topic).expect(0);
            inProcess("", "push", remote).expect(0);

            producer.beginTransaction();
            Clients.send(producer, topic, messages("bad", 5, 12, 1));
            assertThat(rollBack("--execute").expect(1)).contains("open transaction");
            producer.commitTransaction();
            await().until(() -> written(topic) == 19);
            run("backup", "--topic", topic).expect(0);
            assertThat(fromRemote(remote).expect(1)).contains("The archive is behind");

            inProcess("", "push", remote).expect(0);
            sendInTransaction(producer, messages("aborted", 0, 3, 1), false);
            await().until(() -> written(topic) == 23);
            fromRemote(remote).expect(0);
            assertThat(table(kafka, topic)).isEqualTo(good);
        }
    }

    @Test
    void markersAndAbortedRecordsThatOneBackupReadLateAreNotTakenForTheCleanersWork() throws IOException {
        kafka.createTopic(topic, 1, COMPACTED);
        try (KafkaProducer<byte[], byte[]> producer = transactional("")) {
            sendInTransaction(producer, dated(TIME - 2, messages(0, 3, 1)), true);
            sendInTransaction(producer, dated(TIME - 1, messages("aborted", 0, 3, 1)), false);
            await().until(() -> written(topic) == 8);
            Map<String, List<Object>> good = table(kafka, topic);
            sendInTransaction(producer, concat(messages("new", 7, 8, 1), messages("bad", 0, 2, 1)), true);
            await().until(() -> written(topic) == 12);
            run("backup", "--topic", topic).expect(0);

            assertThat(rollBack().expect(0)).contains("2 old values and 1 tombstone");
            assertThat(rollBack("--execute").expect(0)).contains("is rolled back");
            assertThat(rollBack("--execute").expect(0)).contains("0 old values and 0 tombstones");
            assertThat(table(kafka, topic)).isEqualTo(good);
        }
    }

    @ParameterizedTest
    @CsvSource({"missing, unlimited, Cannot load zstd", "., 2000, Cannot write a temporary file"})
    void aTemporaryFolderWithoutRoomStopsItBeforeItWrites(String temporary, String kibibytes, String message)
            throws Exception {
        kafka.createTopic(topic, 1, COMPACTED);
        kafka.send(topic, concat(dated(TIME - 1, messages(0, 40_000, 1)), messages("bad", 0, 1, 1)));
        run("backup", "--topic", topic).expect(0);
        ProcessBuilder command = commandLine(
                "rollback", "--bootstrap-server", Shared.servers(), "--topic", topic, "--to-time", TIME, "--execute");
        command.environment().put("LOGREEL_OPTS", "-Djava.io.tmpdir=" + scratch.resolve(temporary));
        command.command(Stream.concat(
                        Stream.of("bash", "-c", "ulimit -f $0 && exec \"$@\"", kibibytes), command.command().stream())
                .toList());
        Process rollback = command.redirectErrorStream(true).start();

        assertThat(new String(rollback.getInputStream().readAllBytes(), UTF_8))
                .contains(message, "java.io.tmpdir")
                .doesNotContain("\tat ");
        assertThat(rollback.waitFor()).isEqualTo(1);
        assertThat(written(topic)).isEqualTo(40_001);
    }

    @Test
    void aRestoreThatWouldAddOldValuesPointsToItToo() throws IOException {
        kafka.createTopic(topic, 3, COMPACTED);
        kafka.send(topic, good(3));
        run("backup", "--topic", topic).expect(0);
        kafka.deleteTopic(topic);
        kafka.createTopic(topic, 3, COMPACTED);
        kafka.send(topic, messages("bad", 0, 5, 3));

        assertThat(run("restore", "--to-time", TIME, "--append", "--dry-run").expect(0))
                .contains("newer than that time stay", "logreel rollback");
    }

    @Test
    void topicsThatItMustNotWriteAreRefused() throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages(0, 1, 1));
        run("backup", "--topic", topic).expect(0);
        assertThat(rollBack("--execute").expect(1)).contains("not compacted", "restore --skip-time");
        kafka.deleteTopic(topic);
        assertThat(rollBack("--execute").expect(1)).contains("has no topic");

        kafka.createTopic(topic, 1, COMPACTED);
        kafka.send(topic, List.of(Message.of(0, NOW, bytes("connector-a"), bytes("{\"properties\":{}}"))));
        assertThat(rollBack("--execute").expect(2)).contains("internal topics");
        assertThat(run("rollback", "--topic", "__consumer_offsets", "--to-time", TIME)
                        .expect(2))
                .contains("internal topics");
        assertThat(rollBack("--if-unknown", "guess").expect(2)).contains("refuse", "keep", "archive");
    }

    @Test
    @Tag("long")
    void aRollbackThatWasStoppedOrKilledIsFinishedWhileTheCleanerWorks() throws Exception {
        int keys = 150_000;
        Map<String, String> eager = new HashMap<>(COMPACTED);
        eager.putAll(Map.of("segment.ms", "100", "min.cleanable.dirty.ratio", "0"));
        kafka.createTopic(topic, 3, eager);
        kafka.send(topic, good(keys));
        Map<String, List<Object>> good = table(kafka, topic);
        run("backup", "--topic", topic).expect(0);
        kafka.send(topic, dated(System.currentTimeMillis(), messages("bad", 0, keys + 9, 3)));
        run("backup", "--topic", topic).expect(0);
        long end = written(topic);

        assertThat(stopOnceItWrites(false)).contains("NOT finished", "Run it again with --to-time");
        stopOnceItWrites(true);
        assertThat(written(topic)).as("neither run has finished").isLessThan(end + keys);
        await().until(() -> kafka.read(topic).size() < 2 * keys);
        // A request of the killed run may still land, which the next one takes for another writer's.
        await().until(() -> rollBack("--execute").status() == 0);

        assertThat(table(kafka, topic).equals(good)).isTrue();
        assertThat(written(topic)).isEqualTo(end + keys + 9);
    }

    /** By partition and key, the value and the headers. */
    static Map<String, List<Object>> table(Clients cluster, String name) throws IOException {
        Map<String, List<Object>> table = new HashMap<>();
        for (Message message : cluster.read(name)) {
            byte[] value = message.content().value();
            table.compute(
                    message.partition() + " " + new String(message.content().key(), UTF_8),
                    (key, before) -> value == null
                            ? null
                            : List.of(
                                    new String(value, UTF_8), message.content().headers()));
        }
        return table;
    }

    static List<Message> dated(long timestamp, List<Message> messages) {
        return messages.stream()
                .map(message -> Message.of(
                        message.partition(),
                        timestamp,
                        message.content().key(),
                        message.content().value(),
                        message.content().headers().toArray(RecordHeader[]::new)))
                .toList();
    }

    private static List<Message> good(int keys) {
        return dated(TIME - 1, messages(0, keys, 3));
    }

    private Run rollBack(Object... more) throws IOException {
        return run(
                "rollback",
                Stream.concat(Stream.of("--topic", topic, "--to-time", TIME), Stream.of(more))
                        .toArray());
    }

    private Run fromRemote(String remote) throws IOException {
        return Run.of(
                Checkout.home().resolve("bin/logreel"),
                "rollback",
                remote,
                "--bootstrap-server",
                Shared.servers(),
                "--topic",
                topic,
                "--to-time",
                TIME,
                "--execute");
    }

    private String stopOnceItWrites(boolean kill) throws Exception {
        long before = written(topic);
        Path output = scratch.resolve("output");
        Process rollback = commandLine(
                        "rollback",
                        "--bootstrap-server",
                        Shared.servers(),
                        "--topic",
                        topic,
                        "--to-time",
                        TIME,
                        "--execute")
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            await().pollInterval(Duration.ofMillis(1)).until(() -> written(topic) > before || !rollback.isAlive());
        } finally {
            if (kill) {
                rollback.toHandle().destroyForcibly();
            } else {
                rollback.toHandle().destroy();
            }
        }
        assertThat(rollback.waitFor()).isNotZero();
        return Files.readString(output);
    }
}
