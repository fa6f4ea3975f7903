package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.examples.local.Clients;
import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.LocalWorker;
import io.logreel.examples.local.Message;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.kafka.clients.admin.ListShareGroupOffsetsSpec;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.KafkaShareConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Streams groups are in {@link CheckpointsIT}, with their application. */
class GroupKindsIT extends Scenario {
    @ParameterizedTest
    @ValueSource(strings = {"classic", "consumer"})
    void aConsumerGroupOfEitherProtocolGoesOnWhereItWas(String protocol) throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages(0, 100, 1));
        Map<String, String> settings = Map.of("group.id", topic, "group.protocol", protocol, "max.poll.records", "10");
        try (KafkaConsumer<byte[], byte[]> consumer = kafka.consumer(settings)) {
            consumer.subscribe(List.of(topic));
            await().until(() -> consumer.poll(Duration.ofMillis(100)).count() == 10);
            consumer.commitSync();
            run("backup", "--topic", topic).expect(0);
        }
        inProcess(Shared.second().servers(), "restore").expect(0);
        try (KafkaConsumer<byte[], byte[]> consumer = Shared.second().kafka().consumer(settings)) {
            consumer.subscribe(List.of(topic));
            assertThat(await().until(() -> consumer.poll(Duration.ofMillis(100)), records -> !records.isEmpty())
                            .iterator()
                            .next()
                            .offset())
                    .isEqualTo(10);
        }
    }

    @Test
    void aShareGroupGetsItsNinetyUnreadRecords() throws IOException {
        shareGroupAtTen();
        run("backup", "--topic", topic).expect(0);

        assertThat(inProcess(Shared.second().servers(), "restore").expect(0))
                .contains("Share group '" + topic + "': set in 1 partition");

        List<Message> read = new ArrayList<>();
        try (KafkaShareConsumer<byte[], byte[]> consumer =
                shareConsumer(Shared.second().servers())) {
            await().until(() -> {
                consumer.poll(Duration.ofMillis(100)).forEach(record -> read.add(Message.of(record)));
                return read.size() >= 91;
            });
            consumer.commitSync();
            // One more acknowledgement, with which the broker stores the new start offset.
            Shared.second().kafka().send(topic, messages(100, 101, 1));
            await().until(() -> !consumer.poll(Duration.ofMillis(100)).isEmpty());
            consumer.commitSync();
            assertThat(inProcess(Shared.second().servers(), "restore-groups", "--execute")
                            .expect(1))
                    .contains("it has live members");
        }
        assertSame(read, messages(9, 100, 1));
    }

    /** Both need a worker of Kafka 3.9. */
    @Test
    void theOldestWorkerNamesAShareGroupThatItLeavesOutAndRefusesBatchesThatItCouldNotSplit() throws IOException {
        shareGroupAtTen();
        try (LocalWorker worker =
                LocalWorker.standalone(scratch.resolve("worker"), Shared.OLDEST, Shared.servers(), Map.of())) {
            worker.rest().create(sink());
            await().until(() -> worker.process().log().contains("Leaving out the share group '" + topic + "'"));

            String large = topic + "-large";
            archive(large, 1, messages(0, 20_000, 1));
            kafka.createTopic(large, 1, Map.of("max.message.bytes", "100000"));
            ConnectorFile source = ConnectorFile.shipped("replay-source.json", folder, Shared.servers(), large);
            worker.rest().create(source);
            assertThat(await().until(() -> worker.rest().failure(source.name()), Optional::isPresent)
                            .orElseThrow())
                    .contains("max.message.bytes=100000", "\"producer.override.batch.size\": \"100000\"");
            assertThat(written(large)).isZero();

            worker.rest().create(source.named("smaller").with("producer.override.batch.size", 100_000));
            await().until(() -> worker.process().log().contains("Replay complete"));
            assertSame(kafka.read(large), messages(0, 20_000, 1));
        }
    }

    @Test
    void aGroupWithoutANameIsSkippedWithAWarningAndAnEmptyRegexSelectsNone() throws IOException {
        // A cluster whose every backup has that warning would spoil the other tests.
        kafka = Shared.second().kafka();
        String servers = Shared.second().servers();
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages(0, 10, 1));
        kafka.commit("", topic, Map.of(0, 3L));
        kafka.commit(topic, topic, Map.of(0, 4L));

        assertThat(logreel("backup", "--bootstrap-server", servers, "--topic", topic, "--groups-regex", "")
                        .expect(0))
                .doesNotContain("empty");
        assertThat(partition(0).topic().groupsAt(Long.MAX_VALUE)).isEmpty();
        assertThat(logreel("backup", "--bootstrap-server", servers, "--topic", topic)
                        .expect(0))
                .contains("a group whose name is empty");
        inProcess(servers, "restore", "--target-topic", "none.{topic}", "--groups-regex", "")
                .expect(0);
        inProcess(servers, "restore", "--target-topic", "all.{topic}").expect(0);
        assertThat(offsets(kafka, topic))
                .containsOnly(Map.entry(topic + "-0", 4L), Map.entry("all." + topic + "-0", 4L));
    }

    private void shareGroupAtTen() throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        TopicPartition partition = new TopicPartition(topic, 0);
        Clients.get(kafka.admin()
                .alterShareGroupOffsets(topic, Map.of(partition, 0L))
                .all());
        // In two steps: a broker stores a new start offset only with the acknowledgement after it.
        try (KafkaShareConsumer<byte[], byte[]> consumer = shareConsumer(Shared.servers())) {
            AtomicInteger read = new AtomicInteger();
            for (int upTo : List.of(9, 10)) {
                kafka.send(topic, messages(read.get(), upTo, 1));
                await().until(() ->
                        read.addAndGet(consumer.poll(Duration.ofMillis(100)).count()) == upTo);
                consumer.commitSync();
            }
        }
        kafka.send(topic, messages(10, 100, 1));
        await().until(() -> Clients.get(kafka.admin()
                                .listShareGroupOffsets(Map.of(topic, new ListShareGroupOffsetsSpec()))
                                .partitionsToOffsetInfo(topic))
                        .get(partition)
                        .startOffset()
                == 9);
    }

    private KafkaShareConsumer<byte[], byte[]> shareConsumer(String servers) {
        KafkaShareConsumer<byte[], byte[]> consumer = new KafkaShareConsumer<>(
                Map.of("bootstrap.servers", servers, "group.id", topic),
                new ByteArrayDeserializer(),
                new ByteArrayDeserializer());
        consumer.subscribe(List.of(topic));
        return consumer;
    }
}
