package io.logreel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.core.cluster.Cluster;
import io.logreel.examples.local.Message;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.home.FolderHome;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import io.logreel.wire.backup.Backup;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListOffsetsResult;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Topics whose past changes under the archive, and topics that are archived more than once. */
class GenerationsIT extends Scenario {
    private static final Map<String, String> EAGERLY_COMPACTED = Map.of(
            "cleanup.policy",
            "compact",
            "delete.retention.ms",
            "1000",
            "segment.ms",
            "500",
            "min.cleanable.dirty.ratio",
            "0");

    @ParameterizedTest
    @ValueSource(strings = {"backup", "sink"})
    void aKeyWhoseTombstoneWasCleanedUnseenStaysDeleted(String archiver) throws IOException {
        kafka.createTopic(topic, 2, EAGERLY_COMPACTED);
        kafka.send(topic, List.of(entry(0, "a", "1"), entry(0, "b", "1"), entry(1, "c", "1")));
        archiveWith(archiver);
        kafka.send(topic, List.of(entry(0, "a", null)));
        await().pollInterval(Duration.ofMillis(600)).until(() -> {
            kafka.send(topic, List.of(entry(0, "tick", "1")));
            return kafka.read(topic).stream()
                    .noneMatch(message -> Arrays.equals(message.content().key(), bytes("a")));
        });
        archiveWith(archiver);

        for (String generation : List.of("", "all")) {
            String copy = generation + "copy." + topic;
            assertThat((generation.isEmpty()
                                    ? run("restore", "--target-topic", copy)
                                    : run("restore", "--target-topic", copy, "--generation", generation))
                            .expect(0))
                    .contains("generation 2 supersedes generation 1");
            assertThat(keysOf(copy)).containsOnly("b", "c", "tick");
        }
        assertThat(run("restore", "--target-topic", "then.{topic}", "--to-time", NOW)
                        .expect(2))
                .contains("1, 2, latest or all");
    }

    @Test
    @Tag("long")
    void compactionWithinTheTombstoneRetentionStartsNoGeneration() throws IOException {
        Map<String, String> configs = new HashMap<>(EAGERLY_COMPACTED);
        configs.put("delete.retention.ms", "86400000");
        kafka.createTopic(topic, 1, configs);
        kafka.send(topic, List.of(entry(0, "b", "1"), entry(0, "a", "1")));
        run("backup", "--topic", topic).expect(0);
        kafka.send(topic, List.of(entry(0, "a", "2"), entry(0, "a", "3")));
        await().pollInterval(Duration.ofMillis(600)).until(() -> {
            kafka.send(topic, List.of(entry(0, "tick", "1")));
            return keysOf(topic).stream().filter("a"::equals).count() == 1;
        });
        run("backup", "--topic", topic).expect(0);
        assertThat(Archive.open(folder).topics()).hasSize(1);
    }

    /** The archive has the log as it was before the partition fell back to offset 3. */
    @ParameterizedTest
    @CsvSource({"delete, 6, 7", "compact, 6, 7", "delete, 3, 7", "delete, 6, 6"})
    @Tag("long")
    void recordsThatReplacedATransactionAreArchivedAsANewGeneration(
            String policy, int archivedRecords, long archivedEnd) throws IOException {
        kafka.createTopic(topic, 1, Map.of("cleanup.policy", policy));
        kafka.send(topic, messages(0, 3, 1));
        try (KafkaProducer<byte[], byte[]> producer = transactional("")) {
            sendInTransaction(producer, messages("new", 3, 5, 1), true);
            sendInTransaction(producer, messages("new", 5, 7, 1), true);
        }
        try (Cluster cluster = Cluster.connect(Map.of("bootstrap.servers", Shared.servers()))) {
            archive(
                    cluster.describe(List.of(topic)).get(topic).toMetadata(),
                    WriterOptions.DEFAULTS,
                    messages(0, archivedRecords, 1));
        }
        try (ArchiveWriter writer = Archive.open(folder).writer(WriterOptions.DEFAULTS)) {
            writer.open(partition(0)).skipTo(archivedEnd);
        }

        run("backup", "--topic", topic).expect(0);

        assertThat(Archive.open(folder).topics()).hasSize(2);
        assertSame(read(partition(0).topic()), concat(messages(0, 3, 1), messages("new", 3, 7, 1)));
        run("restore", "--generation", "all", "--target-topic", "all.{topic}").expect(0);
        assertSame(kafka.read("all." + topic), concat(messages(0, archivedRecords, 1), messages("new", 3, 7, 1)));
    }

    @Test
    void anErasedLastRecordIsNeitherFetchedAgainNorTakenForARewind() throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages(0, 5, 1));
        run("backup", "--topic", topic).expect(0);
        run("erase", "--key", "key-4", "--execute").expect(0);
        kafka.send(topic, messages(5, 7, 1));
        run("backup", "--topic", topic).expect(0);
        assertThat(Archive.open(folder).topics()).hasSize(1);
        assertSame(read(partition(0).topic()), concat(messages(0, 4, 1), messages(5, 7, 1)));
    }

    @Test
    @Tag("long")
    void aDeposedLeadersLowEndOffsetStartsNoGenerationAndNoCheckpoint() throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages(0, 10, 1));
        run("backup", "--topic", topic).expect(0);
        kafka.send(topic, messages(10, 20, 1));
        Map<String, String> properties = Map.of("bootstrap.servers", Shared.servers());
        AtomicBoolean first = new AtomicBoolean(true);
        // Stands in for a client that goes on asking a broker which is cut off from the controller.
        try (Cluster cluster = new Cluster(properties, () -> {
            Admin real = Admin.create(new HashMap<>(properties));
            return first.getAndSet(false) ? endingAtFive(real) : real;
        })) {
            Backup.run(
                    cluster,
                    new FolderHome(Archive.open(folder)),
                    new FolderHome(Archive.open(folder)),
                    () -> List.of(topic),
                    group -> true,
                    WriterOptions.DEFAULTS,
                    Duration.ofSeconds(1),
                    (done, total) -> {});
        }
        assertThat(Archive.open(folder).topics()).hasSize(1);
        assertSame(read(partition(0).topic()), messages(0, 20, 1));
        assertThat(Archive.open(folder)
                        .checkpoints()
                        .newestCompleteAfter(0)
                        .orElseThrow()
                        .topics()
                        .get(0)
                        .partitions())
                .containsExactly(new OffsetRange(0, 20));
    }

    @Test
    void aRestoredTopicThatIsArchivedAgainSupersedesItsFirstGeneration() throws IOException {
        kafka.createTopic(topic, 2, Map.of());
        try (KafkaProducer<byte[], byte[]> producer = transactional("")) {
            sendInTransaction(producer, messages(0, 10, 2), true);
            sendInTransaction(producer, messages(10, 20, 2), true);
        }
        run("backup", "--topic", topic).expect(0);
        String early = start(source().with("target.topic", "early.{topic}"));
        awaitComplete(early, 2);
        kafka.deleteTopic(topic);
        run("restore").expect(0);
        kafka.send(topic, messages(20, 30, 2));
        kafka.commit(topic, topic, Map.of(0, 7L, 1, 12L));
        run("backup", "--topic", topic).expect(0);
        kafka.deleteTopic(topic);

        assertThat(run("restore").expect(0)).contains("generation 2 supersedes generation 1");
        assertThat(run("restore", "--generation", "all", "--target-topic", "all.{topic}")
                        .expect(0))
                .contains("20 of the records are in more than one generation")
                .doesNotContain("Not exact");
        for (String copy : List.of(topic, "all." + topic)) {
            assertSame(kafka.read(copy), messages(0, 30, 2));
            assertThat(offsets(kafka, topic)).containsEntry(copy + "-0", 7L).containsEntry(copy + "-1", 12L);
        }

        rest().call("POST", "/connectors/" + early + "/restart?includeTasks=true", null);
        assertThat(awaitFailure(early)).contains("has already replayed the earlier one", "\"generation\": \"all\"");
        rest().put(source().with("target.topic", "early.{topic}").with("generation", "all"));
        await().untilAsserted(() -> assertSame(kafka.read("early." + topic), messages(0, 30, 2)));
    }

    @Test
    void aGenerationThatLacksOneRecordSupersedesNothingAndAFollowerRepeatsNothing() throws IOException {
        archive(new TopicMetadata(topic, "one", "c", 1, null), WriterOptions.DEFAULTS, messages(0, 10, 1));
        start(source().with("follow", true).with("generation", "all").with("target.topic", "follower.{topic}"));
        await().ignoreExceptions().untilAsserted(() -> assertSame(kafka.read("follower." + topic), messages(0, 10, 1)));
        TopicMetadata second = new TopicMetadata(topic, "two", "c", 1, null);
        archive(second, WriterOptions.DEFAULTS, messages(0, 4, 1));
        assertThat(run("restore").expect(2)).contains("1, 2, latest or all");
        archive(second, WriterOptions.DEFAULTS, messages(5, 15, 1));
        assertThat(run("restore").expect(2)).contains("1, 2, latest or all");

        run("restore", "--generation", "all").expect(0);
        assertSame(kafka.read(topic), messages(0, 15, 1));
        await().untilAsserted(() -> assertSame(kafka.read("follower." + topic), messages(0, 15, 1)));
    }

    private void archiveWith(String archiver) throws IOException {
        if (archiver.equals("backup")) {
            run("backup", "--topic", topic).expect(0);
        } else {
            String sink = start(sink().with("snapshot.interval.ms", 200));
            awaitCheckpoint();
            delete(sink);
        }
    }

    private List<String> keysOf(String name) throws IOException {
        return kafka.read(name).stream()
                .map(message -> new String(message.content().key(), UTF_8))
                .toList();
    }

    private static Message entry(int partition, String key, String value) {
        return Message.of(partition, System.currentTimeMillis(), bytes(key), value == null ? null : bytes(value));
    }

    private static Admin endingAtFive(Admin real) {
        return (Admin) Proxy.newProxyInstance(
                Admin.class.getClassLoader(), new Class<?>[] {Admin.class}, (proxy, method, args) -> {
                    Object result = method.invoke(real, args);
                    if (!(result instanceof ListOffsetsResult offsets)) {
                        return result;
                    }
                    return new ListOffsetsResult(((Map<?, ?>) args[0])
                            .keySet().stream()
                                    .map(TopicPartition.class::cast)
                                    .collect(Collectors.toMap(
                                            partition -> partition,
                                            partition -> offsets.partitionResult(partition)
                                                    .thenApply(end -> new ListOffsetsResult.ListOffsetsResultInfo(
                                                            Math.min(5, end.offset()), -1, end.leaderEpoch())))));
                });
    }
}
