package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.core.cluster.Cluster;
import io.logreel.examples.local.ChildProcess;
import io.logreel.examples.local.Clients;
import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.Message;
import io.logreel.examples.local.OrderCounter;
import io.logreel.examples.local.OrderFlow;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.Checkpoints;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.consumer.ConsumerGroupMetadata;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.quota.ClientQuotaAlteration;
import org.apache.kafka.common.quota.ClientQuotaEntity;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** An application reads one topic and writes another. After a restore it must not stand past input that has no output. */
class CheckpointsIT extends Scenario {
    private final String input = topic + "-in";
    private final String output = topic + "-out";

    @Test
    void aStreamsApplicationThatIsBackedUpWhileItRunsMissesNoInput() throws IOException {
        String protocol = "group.protocol=streams";
        try (OrderFlow orders = new OrderFlow(kafka, topic, 2000);
                ChildProcess application =
                        OrderCounter.start(scratch.resolve("before"), Shared.servers(), topic, protocol)) {
            await().until(() -> written(output) > 5000 && offsets(kafka, topic).size() == 6);
            run("backup", "--topics-regex", topic + "-.*").expect(0);
            assertThat(run("restore-groups", "--topic", input, "--execute").expect(1))
                    .contains("it has live members");
        }
        Clients fresh = Shared.second().kafka();
        assertThat(inProcess(Shared.second().servers(), "restore").expect(0))
                .containsPattern("come from the checkpoint of .*, which is .* old")
                .contains("Group '" + topic + "': set in 6 partitions");
        try (ChildProcess application =
                OrderCounter.start(scratch.resolve("after"), Shared.second().servers(), topic, protocol)) {
            OrderFlow.awaitProcessed(fresh, topic, application);
        }
        OrderFlow.Audit audit = OrderFlow.audit(fresh, topic);
        assertThat(audit.orders()).isGreaterThan(5000);
        assertThat(audit.missing()).isZero();
        assertThat(audit.undercounted()).isZero();
        assertThat(audit.repeated()).as("far from starting over").isLessThan(audit.orders());
    }

    @Test
    @Tag("long")
    void aSinkThatIsFarBehindOnTheOutputRestoresTheOffsetsThatGoWithIt() throws IOException {
        createTopics();
        process(0, 100);
        ClientQuotaEntity consumer = new ClientQuotaEntity(Map.of(ClientQuotaEntity.CLIENT_ID, topic));
        Clients.get(kafka.admin()
                .alterClientQuotas(List.of(new ClientQuotaAlteration(
                        consumer, List.of(new ClientQuotaAlteration.Op("consumer_byte_rate", 50_000.0)))))
                .all());
        String sink = start(bothTopics()
                .with("consumer.override.client.id", topic)
                .with("consumer.override.max.partition.fetch.bytes", 20_000));
        awaitCheckpoint();

        kafka.send(input, messages(100, 1100, 1));
        kafka.send(
                output,
                IntStream.range(100, 1100)
                        .mapToObj(i -> Message.of(0, NOW, bytes("key-" + i), new byte[20_000]))
                        .toList());
        kafka.commit(topic, input, Map.of(0, 1100L));
        await().until(() -> archived(input).partition(0).endOffset() == 1100 && snapshotOffset() == 1100);
        await().until(() -> checkpointAge(sink) > 1.5);
        delete(sink);

        assertThat(run("restore", "--target-topic", "a.{topic}").expect(0))
                .contains("A later checkpoint is not complete: " + output);
        assertThat(offsets(kafka, topic)).containsEntry("a." + input + "-0", 100L);
        assertThat(skipped("a.")).isZero();
        assertThat(run("restore", "--target-topic", "b.{topic}", "--groups-from", "snapshot")
                        .expect(0))
                .contains("may skip input");
        assertThat(skipped("b.")).isPositive();
    }

    @Test
    @Tag("long")
    void aPartitionThatWaitsForItsLockKeepsEveryCheckpointPending() throws IOException {
        createTopics();
        process(0, 100);
        Archive archive = Archive.openOrCreate(folder);
        String sink;
        try (Cluster cluster = Cluster.connect(Map.of("bootstrap.servers", Shared.servers()));
                ArchiveWriter other = archive.writer(WriterOptions.DEFAULTS)) {
            other.open(archive.ensureTopic(
                            cluster.describe(List.of(output)).get(output).toMetadata())
                    .partition(0));
            sink = start(bothTopics());
            await().ignoreExceptions()
                    .until(() -> archived(input).partition(0).endOffset() == 100 && snapshotOffset() == 100);
            await().until(() -> !archive.checkpoints().times().isEmpty());

            assertThat(run("ls", "--checkpoints").expect(0))
                    .contains(
                            "pending: " + output + "/partition-0 is archived up to offset 0 of 100",
                            "None is complete");
            assertThat(run("restore", "--target-topic", "a.{topic}").expect(1))
                    .contains("No checkpoint is complete", "NOT set: group '" + topic + "'", "Restored 100 records");
            assertThat(offsets(kafka, topic)).doesNotContainKey("a." + input + "-0");
        }
        awaitCheckpoint();
        await().until(() -> checkpointAge(sink) < 1.5);
        run("restore", "--target-topic", "a.{topic}").expect(0);
        assertThat(offsets(kafka, topic)).containsEntry("a." + input + "-0", 100L);
        assertThat(skipped("a.")).isZero();
    }

    @Test
    void committedOutputBehindAnotherProducersOpenTransactionIsWaitedFor() throws IOException {
        createTopics();
        process(0, 10);
        String sink = start(bothTopics());
        awaitCheckpoint();
        try (KafkaProducer<byte[], byte[]> slow = transactional("slow");
                KafkaProducer<byte[], byte[]> quick = transactional("quick")) {
            slow.beginTransaction();
            Clients.send(slow, output, messages("slow", 1000, 1010, 1));
            kafka.send(input, messages(10, 20, 1));
            quick.beginTransaction();
            Clients.send(quick, output, messages(10, 20, 1));
            quick.sendOffsetsToTransaction(
                    Map.of(new TopicPartition(input, 0), new OffsetAndMetadata(20)), groupOf(topic));
            quick.commitTransaction();
            await().until(() -> archived(input).partition(0).endOffset() == 20 && snapshotOffset() == 20);
            long seen = System.currentTimeMillis();
            await().until(() ->
                    Archive.open(folder).checkpoints().times().tailSet(seen).size() > 2);
            delete(sink);

            run("restore", "--target-topic", "a.{topic}").expect(0);
            assertThat(offsets(kafka, topic)).containsEntry("a." + input + "-0", 10L);
            assertThat(skipped("a.")).isZero();

            // The same checkpoint with last stable offsets for its ends is complete, and loses input.
            long flawed = addCheckpointAtLastStableOffsets();
            run("restore", "--target-topic", "b.{topic}").expect(0);
            assertThat(skipped("b.")).isEqualTo(10);
            Files.delete(folder.resolve("checkpoints/" + flawed + ".json"));
            slow.abortTransaction();
        }
        run("backup", "--topics-regex", topic + "-.*").expect(0);
        run("restore", "--target-topic", "c.{topic}").expect(0);
        assertThat(offsets(kafka, topic)).containsEntry("c." + input + "-0", 20L);
        assertThat(skipped("c.")).isZero();
    }

    @Test
    void groupsAfterAReplayThatEndedEarlyComeFromACheckpointThatItReached() throws IOException {
        createTopics();
        process(0, 10);
        run("backup", "--topics-regex", topic + "-.*").expect(0);
        run("restore", "--topic", output, "--target-topic", "a.{topic}").expect(0);
        process(10, 20);
        run("backup", "--topics-regex", topic + "-.*").expect(0);
        run("restore", "--topic", input, "--target-topic", "a.{topic}", "--groups-regex", "")
                .expect(0);

        assertThat(run("restore-groups", "--target-topic", "a.{topic}").expect(0))
                .contains("is replayed up to offset 10 of 20");
        assertThat(offsets(kafka, topic)).containsEntry("a." + input + "-0", 10L);
    }

    @Test
    void aPointInTimeTakesTheCheckpointBeforeItAndANewerGroupReadsFromTheStart() throws IOException {
        createTopics();
        process(0, 10);
        run("backup", "--topics-regex", topic + "-.*").expect(0);
        long between = Archive.open(folder).checkpoints().times().last();
        process(10, 20);
        run("backup", "--topics-regex", topic + "-.*").expect(0);
        run("restore", "--target-topic", "a.{topic}", "--to-time", between).expect(0);
        assertThat(offsets(kafka, topic)).containsEntry("a." + input + "-0", 10L);

        archived(input)
                .keepGroups(new GroupSnapshot(
                        System.currentTimeMillis(),
                        Map.of(topic + "new", Map.of(0, new GroupSnapshot.Commit(15, "")))));
        assertThat(run("restore", "--target-topic", "b.{topic}").expect(0))
                .contains("newer than the last complete checkpoint");
        assertThat(offsets(kafka, topic)).containsEntry("b." + input + "-0", 20L);
        assertThat(offsets(kafka, topic + "new")).containsOnly(Map.entry("b." + input + "-0", 0L));
    }

    @Test
    @Tag("long")
    void aBackupWhoseCheckpointKafkaMakesVoidTakesAnother() throws IOException {
        createTopics();
        process(0, 100);
        Archive archive = Archive.openOrCreate(folder);
        CompletableFuture<Run> backup;
        try (Cluster cluster = Cluster.connect(Map.of("bootstrap.servers", Shared.servers()));
                ArchiveWriter other = archive.writer(WriterOptions.DEFAULTS)) {
            other.open(archive.ensureTopic(
                            cluster.describe(List.of(output)).get(output).toMetadata())
                    .partition(0));
            String servers = Shared.servers();
            backup = CompletableFuture.supplyAsync(() -> inProcess(servers, "backup", "--topics-regex", topic + "-.*"));
            await().pollInterval(Duration.ofMillis(10))
                    .until(() -> !archive.checkpoints().times().isEmpty());
            Clients.get(kafka.admin()
                    .deleteRecords(Map.of(new TopicPartition(output, 0), RecordsToDelete.beforeOffset(50)))
                    .all());
        }
        backup.join().expect(0);
        assertThat(run("ls", "--checkpoints").expect(0))
                .contains(
                        "void: Kafka deleted offsets 0 to 49 of " + output + "/partition-0",
                        "The newest complete one is");
    }

    private void createTopics() throws IOException {
        kafka.createTopic(input, 1, Map.of("retention.ms", "-1"));
        kafka.createTopic(output, 1, Map.of("retention.ms", "-1"));
    }

    /** As an application does: the output, and then the offset. */
    private void process(int from, int to) throws IOException {
        List<Message> records = aged(Duration.ofDays(30), messages(from, to, 1));
        kafka.send(input, records);
        kafka.send(output, records);
        kafka.commit(topic, input, Map.of(0, (long) to));
    }

    private ConnectorFile bothTopics() throws IOException {
        return sink().with("topics", input + "," + output).with("snapshot.interval.ms", 200);
    }

    /** How many of the inputs before the restored group's offset have no restored output. */
    private long skipped(String prefix) throws IOException {
        Set<ByteBuffer> written = kafka.read(prefix + output).stream()
                .map(message -> ByteBuffer.wrap(message.content().key()))
                .collect(Collectors.toSet());
        return kafka.read(prefix + input).stream()
                .limit(offsets(kafka, topic).get(prefix + input + "-0"))
                .filter(message ->
                        !written.contains(ByteBuffer.wrap(message.content().key())))
                .count();
    }

    private long addCheckpointAtLastStableOffsets() throws IOException {
        Checkpoints checkpoints = Archive.open(folder).checkpoints();
        Checkpoint last = checkpoints.read(checkpoints.times().last()).orElseThrow();
        List<Checkpoint.Topic> parts = new ArrayList<>();
        try (KafkaConsumer<byte[], byte[]> committed = kafka.consumer(Map.of())) {
            for (Checkpoint.Topic part : last.topics()) {
                TopicPartition partition = new TopicPartition(part.name(), 0);
                OffsetRange stable = new OffsetRange(
                        0, committed.endOffsets(List.of(partition)).get(partition));
                parts.add(new Checkpoint.Topic(
                        part.name(), part.generation(), part.topicId(), List.of(stable), part.groups()));
            }
        }
        return checkpoints.add(new Checkpoint(last.time(), parts)).time();
    }

    private ConsumerGroupMetadata groupOf(String group) {
        try (KafkaConsumer<byte[], byte[]> consumer = kafka.consumer(Map.of("group.id", group))) {
            return consumer.groupMetadata();
        }
    }

    private ArchivedTopic archived(String name) throws IOException {
        return Archive.open(folder).topic(name).orElseThrow();
    }

    private long snapshotOffset() throws IOException {
        return archived(input)
                .groupsAt(Long.MAX_VALUE)
                .orElseThrow()
                .groups()
                .get(topic)
                .get(0)
                .offset();
    }

    private static double checkpointAge(String sink) throws IOException {
        return Shared.worker().process().metrics().stream()
                .filter(line -> line.contains('"' + sink + '"') && line.contains("checkpoint_age_seconds"))
                .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
                .findFirst()
                .orElseThrow();
    }
}
