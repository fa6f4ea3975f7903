package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.examples.local.Clients;
import io.logreel.examples.local.Jvm;
import io.logreel.examples.local.LocalBroker;
import io.logreel.examples.local.Message;
import io.logreel.storage.Archive;
import io.logreel.storage.model.ArchivedRecord;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;

/** Import from, and export to, the folders of a real broker. */
class BrokerFoldersIT extends Scenario {
    @Test
    void aDeadBrokersDiskIsImportedAndGivenBackWithItsOffsets() throws IOException {
        try (LocalBroker broker = LocalBroker.start(
                        Shared.FOLDER.resolve("dying"),
                        Jvm.quick(),
                        Map.of(
                                "log.initial.task.delay.ms",
                                "0",
                                "log.flush.start.offset.checkpoint.interval.ms",
                                "100"));
                Clients own = new Clients(broker.bootstrapServers())) {
            kafka = own;
            KafkaProducer<byte[], byte[]> producer = fill();
            await().until(() -> Files.readString(broker.dataFolder().resolve("log-start-offset-checkpoint"))
                    .contains(topic + " 0 7"));
            List<ConsumerRecord<byte[], byte[]>> expected = kafka.consume(topic, Map.of());
            List<Message> stamped = kafka.read("stamped");
            Map<TopicPartition, Long> ends = kafka.endOffsets(topic);
            broker.close();
            producer.close(Duration.ZERO);
            Path lastLog = logsIn(broker.dataFolder().resolve("stamped-0")).get(0);
            Files.write(lastLog, Arrays.copyOf(Files.readAllBytes(lastLog), 70), StandardOpenOption.APPEND);

            assertThat(logreel("import", "--format", "kafka-log", broker.dataFolder())
                            .expect(0))
                    .contains(
                            "10 records of aborted transactions, 3 records of undecided",
                            "unfinished last batch of 70 B")
                    .doesNotContain("__");
            assertSame(
                    read(partition(0).topic()),
                    expected.stream().map(Message::of).toList());
            assertThat(records(partition(0)))
                    .extracting(ArchivedRecord::offset)
                    .isEqualTo(expected.stream()
                            .filter(record -> record.partition() == 0)
                            .map(ConsumerRecord::offset)
                            .toList());
            assertSame(read(Archive.open(folder).topic("stamped").orElseThrow()), stamped);
            assertThat(logreel(
                                    "import",
                                    "--format",
                                    "kafka-log",
                                    broker.dataFolder().resolve(topic + "-1"))
                            .expect(0))
                    .contains("imported 0 records");
            logreel("verify").expect(0);
            checkDamageIsRefused(broker.dataFolder().resolve(topic + "-0"));

            giveBack(broker, expected, ends);
        }
    }

    private void giveBack(
            LocalBroker broker, List<ConsumerRecord<byte[], byte[]>> expected, Map<TopicPartition, Long> ends)
            throws IOException {
        broker.restart();
        // Ends the open transaction, or its marker would go into the new topic.
        transactional("").close();
        kafka.deleteTopic(topic);
        kafka.createTopic(topic, 2, Map.of("retention.ms", "-1"));
        broker.process().stop();
        Run.of(
                        "sh",
                        "-ec",
                        DocsScript.script(
                                "command.md",
                                "Giving a topic back to a broker",
                                Map.of(
                                        "/var/lib/logreel",
                                        folder,
                                        "/tmp/export",
                                        scratch.resolve("export"),
                                        "/var/lib/kafka",
                                        broker.dataFolder(),
                                        "orders",
                                        topic)))
                .expect(0);
        broker.restart();

        await().ignoreExceptions().until(() -> kafka.endOffsets(topic).equals(ends));
        assertThat(describe(kafka.consume(topic, Map.of()))).isEqualTo(describe(expected));
        try (KafkaConsumer<byte[], byte[]> consumer = kafka.consumer(Map.of("group.id", "old"))) {
            consumer.commitSync(Map.of(
                    new TopicPartition(topic, 0),
                    new OffsetAndMetadata(5000),
                    new TopicPartition(topic, 1),
                    new OffsetAndMetadata(ends.get(new TopicPartition(topic, 1)))));
        }
        kafka.send(topic, messages("after", 1, 2, 2));
        List<ConsumerRecord<byte[], byte[]>> resumed = kafka.consume(topic, Map.of("group.id", "old"));
        assertThat(describe(resumed.subList(0, resumed.size() - 1)))
                .isEqualTo(describe(expected.stream()
                        .filter(record -> record.partition() == 0 && record.offset() >= 5000)
                        .toList()));
        assertThat(resumed.get(resumed.size() - 1).offset()).isEqualTo(ends.get(new TopicPartition(topic, 1)));
    }

    /** Returns a producer with a transaction still open. */
    private KafkaProducer<byte[], byte[]> fill() throws IOException {
        kafka.createTopic(topic, 2, Map.of("retention.ms", "-1", "segment.ms", "1"));
        kafka.createTopic("stamped", 1, Map.of("message.timestamp.type", "LogAppendTime"));
        kafka.send("stamped", messages(0, 5, 1));
        int from = 0;
        for (String codec : List.of("none", "gzip", "snappy", "lz4", "zstd")) {
            try (KafkaProducer<byte[], byte[]> producer =
                    kafka.producer(Map.of("compression.type", codec, "linger.ms", "50", "batch.size", "200000"))) {
                Clients.send(producer, topic, messages(from, from + 4000, 2));
            }
            from += 4000;
        }
        KafkaProducer<byte[], byte[]> producer = transactional("");
        sendInTransaction(producer, messages("aborted", 0, 10, 2), false);
        sendInTransaction(producer, messages("committed", 0, 10, 2), true);
        sendInTransaction(producer, messages("aborted", 0, 10, 2), false);
        producer.beginTransaction();
        Clients.send(producer, topic, messages("undecided", 0, 6, 2));
        deleteRecordsBefore(7);
        return producer;
    }

    private void checkDamageIsRefused(Path partition) throws IOException {
        Path copy = Files.createDirectories(scratch.resolve("damaged-0"));
        for (Path log : logsIn(partition)) {
            Files.copy(log, copy.resolve(log.getFileName()));
        }
        flipBit(logsIn(copy).get(0), 200);
        assertThat(logreel("import", "--format", "kafka-log", copy).expect(1))
                .contains("NOT imported from offset 0", "fails its checksum");
    }

    private static List<Path> logsIn(Path partition) throws IOException {
        try (Stream<Path> files = Files.list(partition)) {
            return files.filter(file -> file.toString().endsWith(".log"))
                    .sorted()
                    .toList();
        }
    }

    private static List<Map.Entry<Long, Message>> describe(List<ConsumerRecord<byte[], byte[]>> records) {
        return records.stream()
                .map(record -> Map.entry(record.offset(), Message.of(record)))
                .toList();
    }
}
