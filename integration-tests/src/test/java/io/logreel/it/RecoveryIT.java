package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.core.Parse;
import io.logreel.examples.local.Clients;
import io.logreel.examples.local.Message;
import io.logreel.examples.local.Ports;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.TopicSettings;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.resource.ResourceType;
import org.apache.kafka.common.utils.Utils;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Backup, restore and groups, through the command. */
class RecoveryIT extends Scenario {
    private static final long YEAR = Duration.ofDays(365).toMillis();

    @Test
    void theRunbookBringsTopicsAndGroupsBackOnAnotherCluster() throws IOException {
        kafka.createTopic(topic, 12, Map.of("retention.ms", "86400000", "message.timestamp.type", "LogAppendTime"));
        kafka.send(topic, messages(0, 3, 3));
        kafka.commit("../" + topic + "\u001b[2J", topic, Map.of(0, 1L));
        runbook("Before the day", Shared.servers(), "");
        long between = System.currentTimeMillis();
        await().until(() -> System.currentTimeMillis() > between + 1);
        kafka.send(topic, messages(3, 9, 3));
        kafka.commit("../" + topic + "\u001b[2J", topic, Map.of(0, 2L));
        assertThat(runbook("Before the day", Shared.servers(), "")).contains("Archived 6 new records");

        Clients fresh = Shared.second().kafka();
        assertThat(runbook("A cluster is lost", Shared.second().servers(), ""))
                .contains("equals the archive: 9 records")
                .doesNotContain("\u001b");
        assertSame(fresh.read(topic), kafka.read(topic));
        assertThat(fresh.partitions(topic)).hasSize(12);
        assertThat(fresh.configs(topic)).isEqualTo(kafka.configs(topic));
        assertThat(runbook("With the source connector", Shared.second().servers(), ""))
                .contains("has its offsets already");
        Files.writeString(
                scratch.resolve("offsets.jsonl"), "{\"topic\":\"" + topic + "\",\"partition\":0,\"offset\":1}");
        assertThat(runRunbook("Applications", Shared.second().servers(), "")
                        .out()
                        .lines())
                .containsExactly("2", "{\"topic\":\"" + topic + "\",\"partition\":0,\"offset\":1,\"exact\":true}");
        runbook("Back to a point in time", Shared.second().servers(), String.valueOf(between + 1));
        assertThat(fresh.read("restored." + topic)).hasSize(3);
        assertThat(offsets(fresh, "../" + topic + "\u001b[2J"))
                .containsOnly(Map.entry(topic + "-0", 2L), Map.entry("restored." + topic + "-0", 1L));
    }

    @Test
    void groupsResumeAtTheirFirstUnreadRecordAfterEitherKindOfReplay() throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        KafkaProducer<byte[], byte[]> producer = transactional("");
        sendInTransaction(producer, messages(0, 10, 1), true);
        sendInTransaction(producer, messages("aborted", 0, 10, 1), false);
        sendInTransaction(producer, messages(10, 20, 1), true);
        producer.beginTransaction();
        Clients.send(producer, topic, messages("open", 0, 10, 1));
        // By committed offset, the first unread record: at 0, within, on a marker, after it, in a hole, at and past the
        // end.
        Map<Long, Integer> unread = Map.of(0L, 0, 4L, 4, 10L, 10, 11L, 10, 15L, 10, 23L, 11, 33L, 20, 500L, 20);
        for (long offset : unread.keySet()) {
            kafka.commit(topic + offset, topic, Map.of(0, offset));
        }
        assertThat(run("backup", "--topic", topic, "--max-wait", "200ms").expect(0))
                .contains(
                        "Archived 20 new records",
                        "is only at-least-once. A transaction in " + topic + "-0 did not end in time");
        assertThat(partition(0).snapshot().offsets().to()).isEqualTo(33);
        producer.close(Duration.ZERO);

        run("restore", "--target-topic", "a.{topic}").expect(0);
        awaitComplete(
                start(source().with("target.topic", "b.{topic}")
                        .with("transaction.boundary", "poll")
                        .with("rate.records", 50)),
                1);
        assertThat(kafka.endOffsets("b." + topic).values()).allMatch(end -> end > 22);
        assertThat(run("restore-groups", "--target-topic", "b.{topic}").expect(0))
                .doesNotContain("Not exact");
        for (Map.Entry<Long, Integer> group : unread.entrySet()) {
            for (String copy : List.of("a.", "b.")) {
                assertSame(readAs(topic + group.getKey(), copy + topic), messages(group.getValue(), 20, 1));
            }
        }
    }

    @Test
    void whereExactnessCannotBeShownGroupsReadAgainAndOthersAreLeftAlone() throws IOException {
        archive(topic, 1, messages(0, 20, 1))
                .keepGroups(new GroupSnapshot(
                        1,
                        Map.of(
                                topic + "late",
                                at(15),
                                topic + "early",
                                at(3),
                                topic + "live",
                                at(3),
                                topic + "set",
                                at(3))));
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, concat(messages(0, 10, 1), messages(5, 20, 1)));
        kafka.commit(topic + "set", topic, Map.of(0, 1L));
        try (KafkaConsumer<byte[], byte[]> live = kafka.consumer(Map.of("group.id", topic + "live"))) {
            live.subscribe(List.of(topic));
            await().until(() -> !live.poll(Duration.ofMillis(100)).isEmpty());
            assertThat(run("restore-groups").expect(1))
                    .contains("Not exact", "differs at its offset 10", "has live members", topic + "-0: 1 -> 3");
        }
        assertThat(offsets(kafka, topic + "late")).containsValue(10L);
        assertThat(offsets(kafka, topic + "early")).containsValue(3L);
        assertThat(offsets(kafka, topic + "live")).isEmpty();
        assertThat(offsets(kafka, topic + "set")).containsValue(1L);
        run("restore-groups", "--execute").expect(0);
        assertThat(offsets(kafka, topic + "set")).containsValue(3L);
        assertThat(run("compare").expect(1))
                .contains("differs at its offset 10 in the key, from the archived record at offset 10");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "--partitioning key --partition-count 5", "--append"})
    @Tag("long")
    void aRestoreThatIsKilledAgainAndAgainEndsWithEachRecordOnce(String options) throws Exception {
        List<Message> archived = messages(0, 30_000, 3);
        archive(topic, 3, archived).keepGroups(new GroupSnapshot(1, Map.of(topic, at(9_990))));
        List<Message> others = options.equals("--append") ? messages("other", 0, 7, 3) : List.of();
        if (!others.isEmpty()) {
            kafka.createTopic(topic, 3, Map.of());
            kafka.send(topic, others);
            assertThat(run("restore").expect(1)).contains("--append", "Nothing was written");
        }
        List<String> args = new ArrayList<>(Parse.list(options.replace(' ', ',')));
        args.addAll(List.of("--bootstrap-server", Shared.servers()));
        for (int written : List.of(2000, 12_000)) {
            Process restore = commandLine(
                            "restore",
                            Stream.concat(args.stream(), Stream.of("--rate-records", 10_000))
                                    .toArray())
                    .redirectErrorStream(true)
                    .redirectOutput(scratch.resolve("out").toFile())
                    .start();
            await().pollInterval(Duration.ofMillis(20))
                    .ignoreExceptions()
                    .until(() -> kafka.endOffsets(topic).values().stream()
                                    .mapToLong(end -> end)
                                    .sum()
                            > written);
            assertThat(restore.destroyForcibly().waitFor()).isNotZero();
        }
        assertThat(inProcess("", "restore", args.toArray()).expect(0))
                .contains("continue")
                .doesNotContain("Restored 0");
        if (options.contains("key")) {
            assertSame(
                    kafka.read(topic),
                    Message.byPartition(archived).stream()
                            .map(message -> new Message(
                                    Utils.toPositive(Utils.murmur2(
                                                    message.content().key()))
                                            % 5,
                                    message.content()))
                            .toList());
            assertThat(readAs(topic, topic)).hasSize(30_000);
        } else {
            assertSame(kafka.read(topic), concat(others, archived));
            assertThat(offsets(kafka, topic)).containsValue(9_990L + (others.isEmpty() ? 0 : 3));
        }
        assertThat(inProcess("", "restore", args.toArray()).expect(0)).contains("Restored 0 records");
    }

    @Test
    void aRestoreKeepsKeysAndValuesOfEqualLengthApart() throws IOException {
        Random random = new Random(1);
        List<Message> archived = new ArrayList<>();
        for (int i = 0; i < 3000; i++) {
            byte[] key = new byte[List.of(0, 8, 4095, 4096).get(random.nextInt(4))];
            byte[] value = new byte[random.nextBoolean() ? key.length : 8];
            random.nextBytes(key);
            random.nextBytes(value);
            archived.add(new Message(i % 2, ArchivedRecord.of(i / 2, System.currentTimeMillis(), key, value)));
        }
        archive(topic, 2, archived);
        run("restore").expect(0);
        assertSame(kafka.read(topic), archived);
    }

    @Test
    void settingsThatWouldDeleteTheRecordsOrDoNotFitAreHeldBackAndNamed() throws IOException {
        List<Message> old = List.of(
                Message.of(0, NOW - YEAR, null, new byte[3 << 20]), Message.of(0, NOW + YEAR, bytes("k"), null));
        archive(
                TopicMetadata.of(topic, 1)
                        .withSettings(new TopicSettings(
                                3,
                                Map.of(
                                        "segment.bytes",
                                        "5000000",
                                        "min.insync.replicas",
                                        "2",
                                        "vendor.feature",
                                        "on"))),
                WriterOptions.DEFAULTS,
                old);
        archive(
                TopicMetadata.of(topic + "c", 1)
                        .withSettings(new TopicSettings(1, Map.of("cleanup.policy", "compact"))),
                WriterOptions.DEFAULTS,
                old);
        archive("__consumer_offsets", 1, old);
        assertThat(run("restore", "--dry-run").expect(0))
                .contains(
                        "held back: retention.ms=604800000 would delete",
                        "held back: min.insync.replicas=2",
                        "vendor.feature=on is refused",
                        "had 3 replicas",
                        "held back: cleanup.policy=compact",
                        "Leaving out Kafka's and Connect's own topics: __consumer_offsets");
        assertThat(kafka.exists(topic)).isFalse();
        run("restore").expect(0);
        assertSame(kafka.read(topic), old);
        assertThat(kafka.configs(topic)).isEqualTo(Map.of("segment.bytes", "5000000", "retention.ms", "-1"));
        assertThat(kafka.configs(topic + "c"))
                .isEqualTo(Map.of("cleanup.policy", "delete", "retention.ms", "-1", "retention.bytes", "-1"));
        run("restore", "--topic", "__consumer_offsets").expect(2);
    }

    @Test
    void allThatCanBeCheckedIsCheckedBeforeTheFirstWrite() throws IOException {
        archive(topic, 2, List.of(Message.of(1, NOW - YEAR, null, new byte[2 << 20])));
        archive("a" + topic, 1, messages(0, 5, 1));
        kafka.createTopic(
                topic, 1, Map.of("message.timestamp.type", "LogAppendTime", "cleanup.policy", "compact,delete"));
        assertThat(run("restore").expect(1))
                .contains("needs 2", "max.message.bytes", "message.timestamp.type", "retention.ms", "cleanup.policy");
        flipBit(partition(1).snapshot().segments().get(0).log(), 80);
        assertThat(run("restore", "--target-topic", "new.{topic}").expect(1)).contains("Damage in");
        assertThat(List.of("a" + topic, "new.a" + topic))
                .noneMatch(Clients.get(kafka.admin().listTopics().names())::contains);
    }

    @Test
    void manyGapsAreCountedAndDoNotHideThePlan() throws IOException {
        archive(topic, 1, messages(0, 100, 1));
        for (long offset = 10; offset < 90; offset += 10) {
            partition(0).recordGap(new Gap(new OffsetRange(offset, offset + 2), Gap.Cause.DELETED));
        }
        assertThat(run("restore", "--dry-run").expect(0))
                .contains("offsets 50 to 51", topic + "/partition-0 has 8 gaps in all")
                .doesNotContain("offsets 60 to 61");
    }

    @Test
    void backupTakesTurnsWithTheSinkAndKeepsGapsAndGenerations() throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages(0, 10, 1));
        run("backup", "--topic", topic).expect(0);
        kafka.send(topic, messages(10, 20, 1));
        String sink = start(sink());
        awaitArchived(messages(0, 20, 1));
        assertThat(run("backup", "--topic", topic).expect(1)).contains("Another writer holds its lock");
        delete(sink);
        kafka.send(topic, messages(20, 40, 1));
        deleteRecordsBefore(30);
        assertThat(logreel("backup", "--bootstrap-server", Shared.servers(), "--topic", topic)
                        .expect(0))
                .contains("Archived 10 new", "offsets 20 to 29");
        kafka.deleteTopic(topic);
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages("second", 0, 5, 1));
        kafka.commit(topic, topic, Map.of(0, 2L));
        run("backup", "--topic", topic).expect(0);

        assertThat(run("restore", "--target-topic", "all.{topic}").expect(2)).contains("1, 2, latest or all");
        assertThat(run("restore", "--target-topic", "all.{topic}", "--generation", "all")
                        .expect(0))
                .contains("offsets 20 to 29");
        assertSame(
                kafka.read("all." + topic),
                concat(messages(0, 20, 1), messages(30, 40, 1), messages("second", 0, 5, 1)));
        assertSame(readAs(topic, "all." + topic), messages("second", 2, 5, 1));
    }

    @Test
    void theSinkKeepsSettingsCurrentAndGroupsBeyondTheirTopicsEnd() throws IOException {
        kafka.createTopic(topic, 1, Map.of("retention.ms", "99999999"));
        kafka.send(topic, messages(0, 10, 1));
        kafka.commit(topic + "-kept", topic, Map.of(0, 4L));
        kafka.commit(topic + "-not", topic, Map.of(0, 4L));
        start(sink().with("snapshot.interval.ms", 100).with("groups.regex", ".*-kept"));
        await().ignoreExceptions()
                .until(
                        () -> partition(0).topic().metadata().settings(),
                        settings -> settings.replicationFactor() == 1
                                && settings.configs().equals(Map.of("retention.ms", "99999999"))
                                && "delete".equals(settings.inherited().get("cleanup.policy"))
                                && !settings.inherited().containsKey("retention.ms"));
        Clients.get(kafka.admin()
                .incrementalAlterConfigs(Map.of(
                        new ConfigResource(ConfigResource.Type.TOPIC, topic),
                        List.of(new AlterConfigOp(new ConfigEntry("retention.ms", "-1"), AlterConfigOp.OpType.SET))))
                .all());
        kafka.commit(topic + "-kept", topic, Map.of(0, 7L));
        Map<String, Map<Integer, GroupSnapshot.Commit>> expected =
                Map.of(topic + "-kept", Map.of(0, new GroupSnapshot.Commit(7, "by " + topic + "-kept")));
        await().ignoreExceptions()
                .until(() ->
                        partition(0).topic().metadata().settings().configs().equals(Map.of("retention.ms", "-1"))
                                && partition(0)
                                        .topic()
                                        .groupsAt(Long.MAX_VALUE)
                                        .orElseThrow()
                                        .groups()
                                        .equals(expected));
        ArchivedTopic first = partition(0).topic();
        kafka.deleteTopic(topic);
        kafka.createTopic(topic, 1, Map.of());
        await().until(() -> first.successor()
                .filter(next -> next.metadata().settings() != null)
                .isPresent());
        assertThat(first.groupsAt(Long.MAX_VALUE).orElseThrow().groups()).isEqualTo(expected);
    }

    @Test
    void theDocumentedAclsSufficeAndADenialCostsNoRecordNoSnapshotAndNoSecret() throws IOException {
        SecureBroker secure = Shared.second();
        secure.grantAsDocumented("backup", 1);
        secure.grantAsDocumented("restore", 2);
        kafka = secure.kafka();
        kafka.createTopic(topic, 1, Map.of("retention.ms", "-1"));
        kafka.send(topic, messages(0, 10, 1));
        kafka.commit(topic, topic, Map.of(0, 4L));
        Path backup = secure.loginFile(scratch, "backup", SecureBroker.PASSWORD);
        String printed =
                logreel("backup", "--command-config", backup, "--topic", topic).expect(0);

        secure.deny("backup", ResourceType.GROUP, topic, AclOperation.ALL);
        secure.deny("backup", ResourceType.TOPIC, topic, AclOperation.DESCRIBE_CONFIGS);
        kafka.send(topic, messages(10, 20, 1));
        printed +=
                logreel("backup", "--command-config", backup, "--topic", topic).expect(1);
        assertThat(printed).contains("Archived 10 new records", "lacks an ACL");

        Path restore = secure.loginFile(scratch, "restore", SecureBroker.PASSWORD);
        for (String command : List.of("restore", "restore-groups", "compare")) {
            printed += inProcess("", command, "--command-config", restore, "--target-topic", "copy.{topic}")
                    .expect(0);
        }
        assertSame(readAs(topic, "copy." + topic), messages(4, 20, 1));
        assertThat(kafka.configs("copy." + topic)).isEqualTo(Map.of("retention.ms", "-1"));
        printed += logreel(
                        "restore",
                        "--command-config",
                        secure.loginFile(scratch, "restore", "wrong-" + SecureBroker.PASSWORD))
                .expect(1);
        printed += logreel(
                        "restore",
                        "--command-config",
                        secure.loginFile(scratch, "restore", "\" " + SecureBroker.PASSWORD + " \""))
                .expect(1);
        assertThat(printed)
                .contains("Authentication failed", "sasl.jaas.config is not valid")
                .doesNotContain(SecureBroker.PASSWORD);
        assertThat(Run.of("grep", "-r", SecureBroker.PASSWORD, folder).status()).isEqualTo(1);
    }

    @Test
    void aClusterThatDoesNotAnswerIsNamed() throws IOException {
        Path shortTimeouts = Files.writeString(scratch.resolve("client.properties"), "default.api.timeout.ms=1000");
        String nobody = Ports.HOST + ":" + Ports.free();
        assertThat(logreel("backup", "--bootstrap-server", nobody, "--command-config", shortTimeouts)
                        .expect(1))
                .contains(nobody, "Check the address")
                .hasLineCount(1);
        assertThat(folder).doesNotExist();
    }

    private String runbook(String heading, String servers, String time) throws IOException {
        return runRunbook(heading, servers, time).expect(0);
    }

    private Run runRunbook(String heading, String servers, String time) throws IOException {
        Run run = Run.of(
                "sh",
                "-ec",
                DocsScript.script(
                        "recovery.md",
                        heading,
                        Map.of(
                                "/var/lib/logreel",
                                folder,
                                "kafka:9092",
                                servers,
                                "orders",
                                topic,
                                "2026-03-01T12:00:00Z",
                                time,
                                "1200",
                                2,
                                "offsets.jsonl",
                                scratch.resolve("offsets.jsonl"))));
        run.expect(0);
        return run;
    }

    private List<Message> readAs(String group, String name) throws IOException {
        return kafka.consume(name, Map.of("group.id", group, "auto.offset.reset", "none")).stream()
                .map(Message::of)
                .toList();
    }

    private static Map<Integer, GroupSnapshot.Commit> at(long offset) {
        return Map.of(0, new GroupSnapshot.Commit(offset, ""));
    }
}
