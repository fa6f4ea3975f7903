package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.examples.local.Clients;
import io.logreel.examples.local.HeldRequest;
import io.logreel.examples.local.Jvm;
import io.logreel.examples.local.KafkaProxy;
import io.logreel.examples.local.LocalBroker;
import io.logreel.examples.local.LocalCluster;
import io.logreel.examples.local.Message;
import io.logreel.examples.local.Wait;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.TopicSettings;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.NewPartitionReassignment;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.TopicPartitionInfo;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Three brokers that apply retention at once, and replicate through their proxies so that a follower can be made to lag. */
@Tag("long")
class ReplicatedTargetsIT extends RestoreScenario {
    private static LocalCluster cluster;
    private static Clients clients;

    @BeforeAll
    static void startCluster() throws IOException {
        cluster = LocalCluster.start(
                Shared.FOLDER.resolve("replicated"),
                Jvm.quick().withOptions("-Xmx512m"),
                Map.of(
                        "inter.broker.listener.name",
                        LocalBroker.PROXIED,
                        "replica.lag.time.max.ms",
                        "60000",
                        "replica.fetch.max.bytes",
                        "1024",
                        "min.insync.replicas",
                        "1",
                        "log.initial.task.delay.ms",
                        "0",
                        "log.retention.check.interval.ms",
                        "200"));
        clients = new Clients(cluster.bootstrapServers());
    }

    @AfterAll
    static void stopCluster() {
        clients.close();
        cluster.close();
    }

    @BeforeEach
    void useCluster() throws IOException {
        kafka = clients;
        cluster.restartKilled();
        cluster.broker(1).proxy().setLatency(Duration.ZERO);
    }

    @Test
    void aRestoreFailsWithTheCauseIfRetentionIsPutBackAndDeletesRecords() throws IOException {
        archiveWithGroup(aged(MONTH, messages(0, 2000, 1)));
        kafka.createTopic(new NewTopic(topic, Map.of(0, List.of(1))).configs(KEPT));
        KafkaProxy proxy = cluster.broker(1).proxy();
        HeldRequest last = proxy.before(withRecord(1999), () -> {
            kafka.setConfig(topic, "retention.ms", DAY_MS);
            Wait.until("retention", () -> kafka.read(topic).isEmpty());
        });

        Run restore = startRestore(proxy.bootstrapServers()).finish();

        last.awaitHandled();
        assertFailedWithoutGroup(
                restore, "Kafka has deleted", "retention.ms=" + DAY_MS, "delete the topic", "NOT finished");
    }

    /** The high watermark moves all the time, but through another producer's records, which lie before the last batch. */
    @Test
    void anAppendThatWasKilledWhileAFollowerLagsIsNotRepeated() throws IOException {
        List<Message> old = aged(MONTH, messages(0, 1000, 1));
        archiveInSmallBatches(old);
        kafka.createTopic(new NewTopic(topic, Map.of(0, List.of(1, 2))).configs(KEPT));
        Message other = Message.of(0, NOW, null, new byte[2000]);
        kafka.send(topic, List.of(other));
        KafkaProxy proxy = cluster.broker(1).proxy();
        AtomicLong beforeLastBatch = new AtomicLong(Long.MAX_VALUE);
        proxy.before(withRecord(999), () -> {
            // The follower gets one batch in a fetch, so it needs 20 seconds for these.
            proxy.setLatency(Duration.ofMillis(200));
            try (KafkaProducer<byte[], byte[]> producer = kafka.producer(Map.of("acks", "1", "batch.size", "0"))) {
                Clients.send(producer, topic, Collections.nCopies(100, other));
            }
            beforeLastBatch.set(leadersBytes());
        });
        Running first = startRestore(proxy.bootstrapServers(), "--append");
        await().until(() -> leadersBytes() > beforeLastBatch.get());
        first.kill();
        long killedAt = leadersBytes();
        assertThat(written(topic)).as("the high watermark").isLessThan(1101);

        Running second = startRestore(cluster.bootstrapServers(), "--append");
        await().until(() -> !second.process().isAlive() || leadersBytes() > killedAt || written(topic) == 1101);
        proxy.setLatency(Duration.ZERO);

        Run run = second.finish();
        await().until(() -> written(topic) >= 1101);
        assertRestoredOrRefused(run, 1101, 1101);
        assertSame(
                kafka.read(topic).stream()
                        .filter(message -> !message.equals(other))
                        .toList(),
                old);
    }

    @Test
    void fewerReplicasThatWereAskedForAreNotBlamedOnTheCluster() throws IOException {
        List<Message> records = messages(0, 10, 1);
        archive(
                TopicMetadata.of(topic, 1).withSettings(new TopicSettings(2, Map.of())),
                WriterOptions.DEFAULTS,
                records);

        Run restore = startRestore(cluster.bootstrapServers(), "--replication-factor", 1)
                .finish();

        assertThat(restore.expect(0)).doesNotContainIgnoringCase("too few brokers");
        assertThat(describe().get(0).replicas()).hasSize(1);
        assertRestored(restore, records);
    }

    /** Partition 0 has holes at its start, within and at its end, 1 has none, and 2 has offsets but no records. */
    @Test
    void anExportedTopicIsReplicatedWithItsOffsets() throws IOException {
        Archive archive = Archive.openOrCreate(folder);
        ArchivedTopic archived = archive.ensureTopic(TopicMetadata.of(topic, 3));
        try (ArchiveWriter writer =
                archive.writer(WriterOptions.DEFAULTS.withChangesetBytes(1024).withSegmentBytes(4096))) {
            PartitionWriter holes = writer.open(archived.partition(0));
            PartitionWriter dense = writer.open(archived.partition(1));
            for (Message message : aged(MONTH, messages(0, 1000, 1))) {
                holes.append(message.content().at(100 + 3 * dense.endOffset()));
                dense.append(message.content().at(dense.endOffset()));
            }
            holes.skipTo(5000);
            writer.open(archived.partition(2)).skipTo(70);
        }
        kafka.createTopic(new NewTopic(topic, Map.of(0, List.of(2), 1, List.of(2), 2, List.of(2))).configs(KEPT));
        LocalBroker broker = cluster.broker(2);
        broker.process().stop();
        Map<String, Object> names = Map.of(
                "/var/lib/logreel",
                folder,
                "/tmp/export",
                scratch.resolve("export"),
                "/var/lib/kafka",
                broker.dataFolder(),
                "orders",
                topic);
        Run.of("sh", "-ec", DocsScript.script("command.md", "Giving a topic back to a broker", names))
                .expect(0);
        broker.restart();
        await().ignoreExceptions().until(() -> written(topic) == 6070);

        moveTo(List.of(2, 1, 3));
        moveTo(List.of(3, 1));

        await().ignoreExceptions().until(() -> written(topic) == 6070);
        List<ConsumerRecord<byte[], byte[]>> found = kafka.consume(topic, Map.of());
        assertSame(found.stream().map(Message::of).toList(), read(archived));
        assertThat(found.stream().map(ConsumerRecord::offset).toList())
                .isEqualTo(Stream.concat(records(partition(0)).stream(), records(partition(1)).stream())
                        .map(ArchivedRecord::offset)
                        .toList());
        kafka.send(topic, messages("after", 0, 3, 3));
        assertThat(written(topic)).isEqualTo(6073);
    }

    private void moveTo(List<Integer> replicas) throws IOException {
        Clients.get(kafka.admin()
                .alterPartitionReassignments(kafka.partitions(topic).stream()
                        .collect(Collectors.toMap(
                                partition -> partition,
                                partition -> Optional.of(new NewPartitionReassignment(replicas)))))
                .all());
        await().untilAsserted(() -> assertThat(describe())
                .allSatisfy(partition -> assertThat(partition.isr())
                        .extracting(Node::id)
                        .containsExactlyInAnyOrderElementsOf(replicas)));
    }

    private List<TopicPartitionInfo> describe() throws IOException {
        return Clients.get(kafka.admin().describeTopics(List.of(topic)).allTopicNames())
                .get(topic)
                .partitions();
    }

    /** With what lies beyond the high watermark. */
    private long leadersBytes() throws IOException {
        try (Stream<Path> files = Files.list(cluster.broker(1).dataFolder().resolve(topic + "-0"))) {
            return files.filter(file -> file.toString().endsWith(".log"))
                    .mapToLong(file -> file.toFile().length())
                    .sum();
        }
    }
}
