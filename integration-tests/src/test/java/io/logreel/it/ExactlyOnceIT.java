package io.logreel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.core.Parse;
import io.logreel.examples.local.Clients;
import io.logreel.examples.local.ConnectorFile;
import io.logreel.storage.Archive;
import io.logreel.storage.Checkpoints;
import io.logreel.storage.model.Checkpoint;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.resource.ResourceType;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Exactly-once checkpoints, with hand-written consume-transform-produce loops. */
class ExactlyOnceIT extends Scenario {
    private final String input = topic + "-in";
    private final String output = topic + "-out";
    private final String both = topic + "-.*";

    @BeforeEach
    void createTopics() throws IOException {
        kafka.createTopic(input, 3, Map.of("retention.ms", "-1"));
        kafka.createTopic(output, 1, Map.of("retention.ms", "-1"));
    }

    /** Three loops write into one partition, so that their transactions overlap there. */
    @Test
    void everyWayOfReplayingGivesJustWhatACheckpointBesideASinkHolds() throws Exception {
        kafka.send(input, aged(Duration.ofDays(21), messages(0, 30_000, 3)));
        String sink = start(sink().with("topics", input + "," + output).with("snapshot.interval.ms", 500));
        awaitCheckpoint();
        AtomicBoolean running = new AtomicBoolean(true);
        List<CompletableFuture<Void>> loops = IntStream.range(0, 3)
                .mapToObj(number ->
                        CompletableFuture.runAsync(() -> loop(number, running), work -> new Thread(work).start()))
                .toList();
        Checkpoint cut;
        try {
            await().until(() -> written(output) > 300);
            cut = await().until(
                            () -> {
                                assertThat(run("checkpoint").expect(0)).contains("is exactly-once");
                                return newest();
                            },
                            taken -> taken.topics().stream()
                                    .anyMatch(part -> !part.leftOut().isEmpty()));
        } finally {
            running.set(false);
            loops.forEach(CompletableFuture::join);
        }
        awaitCheckpoint();
        delete(sink);

        // The first run writes only the output's beginning, as if it had been killed.
        run("restore", "--topic", output, "--to-offset", 100, "--target-topic", "a.{topic}", "--groups-regex", "")
                .expect(0);
        assertThat(run("restore", "--checkpoint", "latest", "--target-topic", "a.{topic}", "--compression", "zstd")
                        .expect(0))
                .containsPattern(
                        "exactly-once checkpoint " + cut.time() + " .* leaves out [1-9][0-9,]* newer archived record")
                .contains("continue");
        assertThat(run("restore", "--checkpoint", "latest", "--target-topic", "a.{topic}")
                        .expect(0))
                .contains("Restored 0 records");
        run("compare", "--checkpoint", "latest", "--target-topic", "a.{topic}").expect(0);
        run("compare", "--target-topic", "a.{topic}").expect(1);
        checkExact("a.");

        ConnectorFile source = source().with("topics", input + "," + output)
                .with("checkpoint", "latest")
                .with("target.topic", "b.{topic}");
        awaitComplete(start(source), 4);
        run("restore-groups", "--checkpoint", cut.time(), "--target-topic", "b.{topic}")
                .expect(0);
        checkExact("b.");
        rest().put(source.without("checkpoint"));
        assertThat(awaitFailure(source.name())).contains("up to the checkpoint " + cut.time());

        assertThat(run(
                                "restore",
                                "--checkpoint",
                                "latest",
                                "--topic",
                                output,
                                "--target-topic",
                                "c.{topic}",
                                "--dry-run")
                        .expect(0))
                .contains("Warning: Some or all of '" + input + "' is left out");
    }

    @Test
    void latestGoesByTheTimeAndWithoutOneTheOthersAreListed() throws IOException {
        kafka.send(input, messages(0, 9, 3));
        try (KafkaProducer<byte[], byte[]> hanging = transactional("")) {
            hanging.beginTransaction();
            Clients.send(hanging, output, messages(0, 1, 1));
            assertThat(run("backup", "--topics-regex", both, "--max-wait", "200ms")
                            .expect(0))
                    .contains("is only at-least-once", "find-hanging");
            assertThat(run("checkpoint", "--max-wait", "200ms").expect(1)).contains("is only at-least-once");
            hanging.abortTransaction();
        }
        assertThat(run("restore", "--checkpoint", "latest").expect(1))
                .contains("no complete exactly-once checkpoint", "(at-least-once, complete)");
        assertThat(run("ls", "--checkpoints").expect(0)).contains("did not end in time");

        run("backup", "--topics-regex", both).expect(0);
        long first = newest().time();
        kafka.send(input, aged(Duration.ofDays(21), messages(9, 18, 3)));
        run("backup", "--topics-regex", both).expect(0);
        assertThat(run("restore", "--checkpoint", "latest", "--to-time", first, "--target-topic", "a.{topic}")
                        .expect(0))
                .contains("leaves out 9 newer");
        assertSame(kafka.read("a." + input), messages(0, 9, 3));
        run("restore", "--checkpoint", first - 1).expect(2);
        run("restore", "--checkpoint", "latest", "--from-offset", 1).expect(2);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = ';',
            value = {
                "purge --before-offset 10 --execute; were purged",
                "truncate --partition 1 --to-offset 20 --execute; is archived up to offset 20 of 100",
                "erase --key key-4 --execute; were erased",
                "compact --latest-per-key --execute; compacted away",
                "repair --execute; are lost",
                "compact; ''"
            })
    void aCheckpointThatMaintenanceHasChangedSaysSo(String command, String reason) throws IOException {
        kafka.send(input, concat(messages(0, 150, 3), messages(0, 150, 3)));
        run("backup", "--topics-regex", both, "--changeset-bytes", 200, "--segment-bytes", 400)
                .expect(0);
        long id = newest().time();
        if (command.startsWith("repair")) {
            flipBit(
                    Archive.open(folder)
                            .topic(input)
                            .orElseThrow()
                            .partition(0)
                            .snapshot()
                            .segments()
                            .get(1)
                            .log(),
                    70);
        }
        List<String> words = Parse.list(command.replace(' ', ',') + ",--topic," + input);
        inProcess("", words.get(0), words.subList(1, words.size()).toArray()).expect(0);

        Run restore = run("restore", "--checkpoint", id, "--target-topic", "a.{topic}", "--dry-run");
        assertThat(restore.expect(reason.isEmpty() ? 0 : 1)).contains(reason);
        assertThat(run("ls", "--checkpoints").expect(0))
                .contains(reason.isEmpty() ? "The newest complete one" : reason);
        if (!command.startsWith("repair")) {
            run("backup", "--topics-regex", both).expect(0);
            run("restore", "--checkpoint", "latest", "--target-topic", "a.{topic}", "--dry-run")
                    .expect(0);
        }
    }

    @Test
    void withoutTheRightToReadTheOffsetsTopicItIsAtLeastOnce() throws IOException {
        SecureBroker secure = Shared.second();
        secure.grantAsDocumented("limited", 1);
        secure.deny("limited", ResourceType.TOPIC, "__consumer_offsets", AclOperation.ALL);
        secure.kafka().createTopic(topic, 1, Map.of());
        secure.kafka().commit(topic, topic, Map.of(0, 0L));

        assertThat(inProcess(
                                "",
                                "backup",
                                "--topic",
                                topic,
                                "--group",
                                topic,
                                "--command-config",
                                secure.loginFile(scratch, "limited", SecureBroker.PASSWORD))
                        .expect(0))
                .contains(
                        "is only at-least-once",
                        "It needs Describe and Read on the archived topics and on __consumer_offsets");
    }

    /** Copies one partition of the input to the output. Every seventh transaction is aborted, and done again. */
    private void loop(int number, AtomicBoolean running) {
        TopicPartition partition = new TopicPartition(input, number);
        try (KafkaProducer<byte[], byte[]> producer = transactional("-" + number);
                KafkaConsumer<byte[], byte[]> consumer =
                        kafka.consumer(Map.of("group.id", topic, "max.poll.records", "5"))) {
            consumer.assign(List.of(partition));
            for (int round = 1; running.get(); round++) {
                long from = consumer.position(partition);
                producer.beginTransaction();
                for (ConsumerRecord<byte[], byte[]> record : consumer.poll(Duration.ofMillis(50))) {
                    Clients.get(producer.send(
                            new ProducerRecord<>(output, 0, record.timestamp(), record.key(), record.value())));
                }
                producer.sendOffsetsToTransaction(
                        Map.of(partition, new OffsetAndMetadata(consumer.position(partition), "round " + round)),
                        consumer.groupMetadata());
                if (round % 7 == 0) {
                    producer.abortTransaction();
                    consumer.seek(partition, from);
                } else {
                    producer.commitTransaction();
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The output and the input that the group has yet to read are, together, each input once. */
    private void checkExact(String prefix) throws IOException {
        List<String> keys = Stream.concat(
                        kafka.consume(prefix + output, Map.of()).stream(),
                        kafka.consume(prefix + input, Map.of("group.id", topic)).stream())
                .map(record -> new String(record.key(), UTF_8))
                .toList();
        assertThat(List.of(keys.size(), Set.copyOf(keys).size())).containsOnly(30_000);
        assertThat(kafka.read(prefix + output).size()).isGreaterThan(100);
    }

    private Checkpoint newest() throws IOException {
        Checkpoints checkpoints = Archive.open(folder).checkpoints();
        return checkpoints
                .read(checkpoints.times(Checkpoint.Kind.EXACTLY_ONCE).last())
                .orElseThrow();
    }
}
