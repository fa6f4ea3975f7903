package io.logreel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.examples.local.Checkout;
import io.logreel.examples.local.ChildProcess;
import io.logreel.examples.local.Clients;
import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.LocalCluster;
import io.logreel.examples.local.LocalWorker;
import io.logreel.examples.local.Message;
import io.logreel.examples.local.OrderCounter;
import io.logreel.examples.local.OrderFlow;
import io.logreel.examples.local.Wait;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.Checkpoints;
import io.logreel.storage.model.Checkpoint;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.ElectionType;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.quota.ClientQuotaAlteration;
import org.apache.kafka.common.quota.ClientQuotaEntity;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Three brokers, three replicas of which two must be in sync, and records that are weeks old. */
@Tag("long")
class SeveralBrokersIT extends Scenario {
    private static final Duration WEEKS = Duration.ofDays(21);
    private static final Map<String, String> KEPT = Map.of("retention.ms", "-1", "min.insync.replicas", "2");

    private static LocalCluster cluster;
    private static Clients clients;

    @BeforeAll
    static void startCluster() throws IOException {
        cluster = LocalCluster.start(Shared.FOLDER.resolve("three"));
        clients = new Clients(cluster.bootstrapServers());
    }

    @AfterAll
    static void stopCluster() {
        clients.close();
        cluster.close();
    }

    @BeforeEach
    void restartBrokers() throws IOException {
        kafka = clients;
        cluster.restartKilled();
    }

    /** One kill serves all four, each of which is at work on a partition that the broker leads. */
    @Test
    void aLeaderIsKilledDuringTheSinkABackupAnExactlyOnceReplayAndARestore() throws Exception {
        List<Message> old = aged(WEEKS, messages(0, 60_000, 2));
        for (String name : List.of(topic, "replayed", "restored")) {
            kafka.createTopic(new NewTopic(name, Map.of(0, List.of(2, 3, 1), 1, List.of(3, 1, 2))).configs(KEPT));
        }
        kafka.send(topic, old);
        kafka.commit(topic, topic, Map.of(0, 12_345L));
        onCluster("backup", "--topic", topic).expect(0);
        limitSlowClients("consumer_byte_rate", 60_000.0);
        Path bySink = scratch.resolve("by the sink");
        Path byBackup = scratch.resolve("by backup");
        try (LocalWorker worker = Shared.newWorker("three-worker", "three", cluster)) {
            Path slow = Files.writeString(
                    scratch.resolve("slow.properties"), "client.id=slow\nmax.partition.fetch.bytes=20000");
            CompletableFuture<Run> backup = later(() -> Run.of(
                    Checkout.home().resolve("bin/logreel"),
                    "backup",
                    byBackup,
                    "--bootstrap-server",
                    cluster.bootstrapServers(),
                    "--command-config",
                    slow,
                    "--topic",
                    topic));
            await().ignoreExceptions().until(() -> endOf(byBackup) > 0);
            worker.rest()
                    .create(ConnectorFile.shipped("archive-sink.json", bySink, cluster.bootstrapServers(), topic)
                            .with("consumer.override.client.id", "slow")
                            .with("consumer.override.max.partition.fetch.bytes", 20_000)
                            .with("snapshot.interval.ms", "1s"));
            worker.rest()
                    .create(ConnectorFile.shipped(
                                    "replay-source-exactly-once.json", folder, cluster.bootstrapServers(), topic)
                            .with("target.topic", "replayed")
                            .with("rate.records", 5000));
            await().until(() -> written("replayed") > 0);
            CompletableFuture<Run> restore =
                    later(() -> onCluster("restore", "--target-topic", "restored", "--rate-records", 5000));
            await().ignoreExceptions().until(() -> endOf(bySink) > 0 && endOf(byBackup) > 0 && written("restored") > 0);

            assertThat(List.of(endOf(bySink), endOf(byBackup), endOf("replayed"), endOf("restored")))
                    .allMatch(end -> end < 30_000);
            cluster.broker(2).close();
            limitSlowClients("consumer_byte_rate", null);

            backup.get().expect(0);
            restore.get().expect(0);
            Wait.until("the replay and the sink", () -> {
                worker.rest().checkNotFailed("logreel-replay");
                worker.rest().checkNotFailed("logreel-archive");
                return worker.process().log().contains("Replay complete")
                        && Archive.open(bySink)
                                .checkpoints()
                                .newestCompleteAfter(0)
                                .isPresent();
            });
        }
        for (Path archive : List.of(bySink, byBackup)) {
            assertThat(Archive.open(archive).topics()).hasSize(1);
            assertSame(read(Archive.open(archive).topics().get(0)), old);
        }
        assertSame(kafka.read("replayed"), old);
        assertSame(kafka.read("restored"), old);
        assertThat(offsets(kafka, topic)).containsEntry("restored-0", 12_345L);
    }

    /** A broker that starts again has forgotten a producer of old records, and would take a batch twice. */
    @Test
    void theOnlyReplicaIsKilledDuringARestoreAndABackupGoesOnWithoutIt() throws Exception {
        List<Message> old = aged(Duration.ofDays(3), messages(0, 600_000, 1));
        archive("old", 1, old);
        kafka.createTopic(new NewTopic("old", Map.of(0, List.of(3))).configs(Map.of("retention.ms", "-1")));
        kafka.createTopic(new NewTopic(topic, Map.of(0, List.of(1), 1, List.of(3))));
        kafka.send(topic, messages(0, 20, 2));
        limitSlowClients("producer_byte_rate", 100_000.0);
        Path slow = Files.writeString(scratch.resolve("slow.properties"), "client.id=slow");
        CompletableFuture<Run> restore =
                later(() -> onCluster("restore", "--topic", "old", "--compression", "zstd", "--command-config", slow));
        await().pollInterval(Duration.ofMillis(10)).until(() -> written("old") > 50_000);
        cluster.broker(3).close();
        assertThat(restore).isNotDone();
        limitSlowClients("producer_byte_rate", null);

        await().until(() -> leaderOf(topic, 1) == null);
        assertThat(onCluster("backup", "--topic", topic).expect(1))
                .contains("Archived 10 new records", topic + "-1 is NOT archived. It has no leader.");
        cluster.restartKilled();

        restore.get().expect(0);
        assertSame(kafka.read("old"), old);
    }

    @Test
    void aRestoreWaitsWhileAPartitionIsBelowItsMinimumAndTheOthersFinish() throws Exception {
        List<Message> old = aged(WEEKS, messages(0, 20_000, 2));
        archive(topic, 2, old);
        kafka.createTopic(new NewTopic(topic, Map.of(0, List.of(1, 2, 3), 1, List.of(1, 2, 3))).configs(KEPT));
        archive(topic + "b", 1, messages(0, 20_000, 1));
        kafka.createTopic(new NewTopic(topic + "b", Map.of(0, List.of(1))));
        Path shortTimeouts = Files.writeString(
                scratch.resolve("client.properties"),
                "request.timeout.ms=2000\ndefault.api.timeout.ms=6000\ndelivery.timeout.ms=6000");
        String one = cluster.broker(1).bootstrapServers();
        CompletableFuture<Run> first =
                later(() -> inProcess(one, "restore", "--rate-records", 15_000, "--command-config", shortTimeouts));
        await().pollInterval(Duration.ofMillis(10)).until(() -> written(topic) > 0);
        // The leader appends what it is sent next, and cannot replicate it: its log ends beyond its high watermark.
        cluster.broker(2).close();
        cluster.broker(3).close();

        assertThat(first.get().expect(1)).contains("Run the restore again to finish " + topic + ".");
        assertThat(written(topic + "b")).isEqualTo(20_000);

        CompletableFuture<Run> second = later(() -> inProcess(one, "restore"));
        cluster.broker(2).restart();
        second.get().expect(0);
        assertSame(kafka.read(topic), old);
    }

    @Test
    void anUncleanElectionStartsAGenerationAndBothKeepTheirRecords() throws IOException {
        kafka.createTopic(new NewTopic(topic, Map.of(0, List.of(2, 3)))
                .configs(Map.of("retention.ms", "-1", "min.insync.replicas", "1")));
        List<Message> common = aged(WEEKS, messages(0, 10, 1));
        List<Message> lost = aged(WEEKS, messages("lost", 10, 20, 1));
        List<Message> later = aged(WEEKS, messages("later", 10, 30, 1));
        kafka.send(topic, common);
        cluster.broker(3).process().stop();
        kafka.send(topic, lost);
        onCluster("backup", "--topic", topic).expect(0);
        cluster.broker(2).close();
        cluster.broker(3).restart();
        await().ignoreExceptions().until(() -> {
            // It is refused as not needed while broker 2 counts as alive, and again once it has worked.
            kafka.admin()
                    .electLeaders(ElectionType.UNCLEAN, Set.of(new TopicPartition(topic, 0)))
                    .partitions()
                    .get();
            return leaderOf(topic, 0).id() == 3;
        });
        kafka.send(topic, later);

        onCluster("backup", "--topic", topic).expect(0);

        List<ArchivedTopic> generations = Archive.open(folder).topics();
        assertThat(generations).hasSize(2);
        assertSame(read(generations.get(0)), concat(common, lost));
        assertSame(read(generations.get(1)), concat(common, later));
    }

    /** The checkpoints are of one run, before, during and after a rebalance. */
    @Test
    void theCheckpointsOfAKafkaStreamsApplicationAreEachExact() throws Exception {
        int audited = Integer.getInteger("logreel.checkpoints", 6);
        kafka.createTopic(topic + "-customers", 3, Map.of("cleanup.policy", "compact"));
        kafka.send(
                topic + "-customers",
                List.of(Message.of(0, NOW - WEEKS.toMillis() * 2, bytes("customer-1"), bytes("north"))));
        String[] settings = {
            "processing.guarantee=exactly_once_v2",
            "num.stream.threads=2",
            "commit.interval.ms=600",
            "replication.factor=3",
            "repartition.purge.interval.ms=600000",
            "consumer.heartbeat.interval.ms=300"
        };
        try (OrderFlow orders = new OrderFlow(kafka, topic, 300);
                ChildProcess first = OrderCounter.start(
                        WindowedOrders.class, scratch.resolve("first"), cluster.bootstrapServers(), topic, settings)) {
            await().until(() -> written(topic + "-out") > 100);
            onCluster("backup", "--topics-regex", topic + "-.*").expect(0);
            try (ChildProcess second = OrderCounter.start(
                    WindowedOrders.class, scratch.resolve("second"), cluster.bootstrapServers(), topic, settings)) {
                int afterRebalance = 0;
                for (int taken = 0; completeExactCheckpoints().size() <= audited || afterRebalance < 3; taken++) {
                    assertThat(taken)
                            .as("rounds before the second instance had work")
                            .isLessThan(100);
                    onCluster("checkpoint", "--max-wait", "60s").expect(0);
                    onCluster("backup", "--topics-regex", topic + "-.*", "--max-wait", "60s")
                            .expect(0);
                    afterRebalance += membersWithWork() > 2 ? 1 : 0;
                }
            }
        }

        List<Long> all = completeExactCheckpoints();
        Set<Integer> outputs = new HashSet<>();
        for (int index = 0; index < audited; index++) {
            long id = all.get(1 + index * (all.size() - 2) / (audited - 1));
            inProcess(Shared.servers(), "restore", "--checkpoint", id, "--target-topic", id + ".{topic}")
                    .expect(0);
            outputs.add(audit(Shared.kafka(), id + "." + topic));
        }
        assertThat(outputs).hasSizeGreaterThan(audited / 4);
    }

    /** One is void if the archive was ten seconds behind on a changelog, as it can be on a slow machine. */
    private List<Long> completeExactCheckpoints() throws IOException {
        Checkpoints checkpoints = Archive.open(folder).checkpoints();
        List<Long> complete = new ArrayList<>();
        for (long time : checkpoints.times(Checkpoint.Kind.EXACTLY_ONCE)) {
            if (checkpoints.statusOfKind(checkpoints.read(time).orElseThrow()).isComplete()) {
                complete.add(time);
            }
        }
        return complete;
    }

    private long membersWithWork() throws IOException {
        return Clients.get(kafka.admin().describeConsumerGroups(List.of(topic)).all()).get(topic).members().stream()
                .filter(member -> !member.assignment().topicPartitions().isEmpty())
                .count();
    }

    /** Each stage has just what the stage before it has consumed, and the state agrees. Returns the number of outputs. */
    private int audit(Clients restored, String name) throws IOException {
        Map<String, Long> committed = offsets(restored, topic);
        Predicate<ConsumerRecord<byte[], byte[]>> consumed =
                record -> record.offset() < committed.getOrDefault(record.topic() + "-" + record.partition(), 0L);
        List<ConsumerRecord<byte[], byte[]>> moved = restored.consume(name + "-by-customer-repartition", Map.of());
        List<ConsumerRecord<byte[], byte[]>> output = restored.consume(name + "-out", Map.of());
        assertThat(sorted(moved.stream().map(ConsumerRecord::value)))
                .isEqualTo(sorted(restored.consume(name + "-in", Map.of()).stream()
                        .filter(consumed)
                        .map(ConsumerRecord::key)));
        assertThat(sorted(output.stream().map(ConsumerRecord::key)))
                .isEqualTo(sorted(moved.stream().filter(consumed).map(ConsumerRecord::value)));
        Map<ByteBuffer, Long> counts = new HashMap<>();
        restored.consume(name + "-counts-changelog", Map.of())
                .forEach(record -> counts.put(
                        ByteBuffer.wrap(record.key()),
                        ByteBuffer.wrap(record.value()).getLong()));
        assertThat(counts.values().stream().mapToLong(Long::longValue).sum()).isEqualTo(output.size());
        return output.size();
    }

    private static List<String> sorted(Stream<byte[]> ids) {
        return ids.map(id -> new String(id, UTF_8)).sorted().toList();
    }

    private void limitSlowClients(String quota, Double bytesPerSecond) throws IOException {
        Clients.get(kafka.admin()
                .alterClientQuotas(List.of(new ClientQuotaAlteration(
                        new ClientQuotaEntity(Map.of(ClientQuotaEntity.CLIENT_ID, "slow")),
                        List.of(new ClientQuotaAlteration.Op(quota, bytesPerSecond)))))
                .all());
    }

    private Run onCluster(String command, Object... options) {
        return inProcess(cluster.bootstrapServers(), command, options);
    }

    private Node leaderOf(String name, int partition) throws IOException {
        Node leader = Clients.get(kafka.admin().describeTopics(List.of(name)).allTopicNames())
                .get(name)
                .partitions()
                .get(partition)
                .leader();
        return leader == null || leader.isEmpty() ? null : leader;
    }

    private long endOf(Path archive) throws IOException {
        return Archive.open(archive).topic(topic).orElseThrow().partition(0).endOffset();
    }

    private long endOf(String name) throws IOException {
        return kafka.endOffsets(name).get(new TopicPartition(name, 0));
    }

    private static CompletableFuture<Run> later(Callable<Run> command) {
        return CompletableFuture.supplyAsync(
                () -> {
                    try {
                        return command.call();
                    } catch (Exception e) {
                        throw new CompletionException(e);
                    }
                },
                work -> new Thread(work).start());
    }
}
