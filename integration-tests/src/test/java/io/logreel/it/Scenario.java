package io.logreel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.examples.local.Checkout;
import io.logreel.examples.local.Clients;
import io.logreel.examples.local.ConnectRest;
import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.Message;
import io.logreel.examples.local.Wait;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.NoArchiveException;
import io.logreel.storage.model.RecordHeader;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** What a test on the shared cluster starts from: a topic name and an archive folder of its own. */
abstract class Scenario {
    static final long NOW = System.currentTimeMillis();
    private static final AtomicInteger NEXT = new AtomicInteger();

    @TempDir
    Path scratch;

    final String topic = "t" + NEXT.incrementAndGet() + "x";
    Path folder;
    Clients kafka;

    /** Whether a command in this process takes its output for a terminal. */
    boolean onTerminal;

    private final Set<String> connectors = new HashSet<>();

    @BeforeEach
    void connect() throws IOException {
        folder = scratch.resolve("the archive");
        kafka = Shared.kafka();
    }

    @AfterEach
    void deleteConnectors() throws IOException {
        for (String connector : List.copyOf(connectors)) {
            delete(connector);
        }
    }

    static byte[] bytes(String text) {
        return text.getBytes(UTF_8);
    }

    /** Numbered from {@code from} to {@code to}, and dealt out over the partitions. */
    static List<Message> messages(int from, int to, int partitions) {
        return messages("value", from, to, partitions);
    }

    static List<Message> messages(String label, int from, int to, int partitions) {
        return IntStream.range(from, to)
                .mapToObj(i -> Message.of(
                        i % partitions,
                        NOW + i,
                        bytes("key-" + i),
                        bytes(label + "-" + i),
                        new RecordHeader("n", bytes("00" + i))))
                .toList();
    }

    static ConnectRest rest() throws IOException {
        return Shared.worker().rest();
    }

    ConnectorFile sink() throws IOException {
        return ConnectorFile.shipped("archive-sink.json", folder, Shared.servers(), topic)
                .named("sink-" + topic)
                .with("commit.interval.ms", 100);
    }

    ConnectorFile source() throws IOException {
        return ConnectorFile.shipped("replay-source-exactly-once.json", folder, Shared.servers(), topic)
                .named("source-" + topic);
    }

    /** The built command, on this test's archive. */
    Run logreel(String command, Object... options) throws IOException {
        return Run.of(commandLine(command, options));
    }

    /** The command in this process, which saves starting one. What Logreel logs is not in the result. */
    Run inProcess(String servers, String command, Object... options) {
        return Run.inProcess(
                onTerminal,
                Stream.of(
                                Stream.of(command, folder),
                                Stream.of(options),
                                servers.isEmpty() ? Stream.of() : Stream.of("--bootstrap-server", servers))
                        .flatMap(part -> part)
                        .map(String::valueOf)
                        .toList());
    }

    /** In this process, on the shared cluster. */
    Run run(String command, Object... options) throws IOException {
        return inProcess(Set.of("ls", "verify", "erase").contains(command) ? "" : Shared.servers(), command, options);
    }

    /** By partition, such as {@code orders-0}. */
    static Map<String, Long> offsets(Clients cluster, String group) throws IOException {
        return Clients.get(cluster.admin().listConsumerGroupOffsets(group).partitionsToOffsetAndMetadata())
                .entrySet()
                .stream()
                .collect(Collectors.toMap(
                        entry -> entry.getKey().toString(),
                        entry -> entry.getValue().offset()));
    }

    /** The same messages, dated this long ago. */
    static List<Message> aged(Duration age, List<Message> messages) {
        return messages.stream()
                .map(message -> Message.of(
                        message.partition(),
                        message.content().timestamp() - age.toMillis(),
                        message.content().key(),
                        message.content().value(),
                        message.content().headers().toArray(RecordHeader[]::new)))
                .toList();
    }

    /** The sum of the topic's end offsets. */
    long written(String name) throws IOException {
        return kafka.endOffsets(name).values().stream()
                .mapToLong(Long::longValue)
                .sum();
    }

    /** Waits for a complete checkpoint that is taken after this call. */
    Checkpoint awaitCheckpoint() {
        long now = System.currentTimeMillis();
        return await().ignoreExceptionsInstanceOf(NoArchiveException.class)
                .until(() -> Archive.open(folder).checkpoints().newestCompleteAfter(now + 200), Optional::isPresent)
                .orElseThrow();
    }

    ProcessBuilder commandLine(String command, Object... options) {
        return new ProcessBuilder(
                Stream.concat(Stream.of(Checkout.home().resolve("bin/logreel"), command, folder), Stream.of(options))
                        .map(String::valueOf)
                        .toList());
    }

    /** On the shared worker. */
    String start(ConnectorFile connector) throws IOException {
        rest().create(connector);
        connectors.add(connector.name());
        return connector.name();
    }

    /** Returns once its tasks have stopped. */
    void delete(String connector) throws IOException {
        rest().call("PUT", "/connectors/" + connector + "/stop", null);
        await().until(() -> rest().status(connector)
                        .path("connector")
                        .path("state")
                        .asText()
                        .equals("STOPPED")
                && rest().status(connector).path("tasks").isEmpty());
        rest().delete(connector);
        await().until(() -> rest().status(connector).isEmpty());
        connectors.remove(connector);
    }

    String awaitFailure(String connector) throws IOException {
        ConnectRest rest = rest();
        return await().until(() -> rest.failure(connector), Optional::isPresent).orElseThrow();
    }

    void awaitComplete(String source, int partitions) throws IOException {
        Wait.until("the replay", () -> {
            rest().checkNotFailed(source);
            return rest().completePartitions(source) >= partitions;
        });
    }

    void awaitLog(String text) {
        await().until(() -> Shared.worker().process().log().contains(text));
    }

    ArchivedPartition partition(int number) throws IOException {
        return Archive.open(folder).topic(topic).orElseThrow().partition(number);
    }

    /** Waits until the topic's latest generation holds just these. */
    void awaitArchived(List<Message> expected) {
        await().ignoreExceptionsInstanceOf(NoArchiveException.class).untilAsserted(() -> {
            Optional<ArchivedTopic> latest = Archive.open(folder).topic(topic);
            assertThat(latest).isPresent();
            assertSame(read(latest.get()), expected);
        });
    }

    /** Writes an archive without a cluster. Each partition's offsets count from 0. */
    ArchivedTopic archive(String name, int partitions, List<Message> messages) throws IOException {
        return archive(TopicMetadata.of(name, partitions), WriterOptions.DEFAULTS, messages);
    }

    ArchivedTopic archive(TopicMetadata metadata, WriterOptions options, List<Message> messages) throws IOException {
        Archive archive = Archive.openOrCreate(folder);
        ArchivedTopic archived = archive.ensureTopic(metadata);
        try (ArchiveWriter writer = archive.writer(options.withoutCommitInterval())) {
            Map<Integer, PartitionWriter> open = new HashMap<>();
            for (Message message : messages) {
                if (!open.containsKey(message.partition())) {
                    open.put(message.partition(), writer.open(archived.partition(message.partition())));
                }
                PartitionWriter appender = open.get(message.partition());
                ArchivedRecord record = message.content();
                appender.append(new ArchivedRecord(
                        appender.endOffset(),
                        record.timestamp(),
                        record.timestampType(),
                        record.key(),
                        record.value(),
                        record.headers()));
            }
        }
        return archived;
    }

    static List<Message> read(ArchivedTopic archived) throws IOException {
        List<Message> messages = new ArrayList<>();
        for (ArchivedPartition partition : archived.partitions()) {
            records(partition).forEach(record -> messages.add(new Message(partition.number(), record)));
        }
        return messages;
    }

    static List<ArchivedRecord> records(ArchivedPartition partition) throws IOException {
        List<ArchivedRecord> records = new ArrayList<>();
        try (RecordCursor cursor = partition.snapshot().read()) {
            while (cursor.next()) {
                records.add(cursor.record());
            }
        }
        return records;
    }

    /** Without printing a million records when they differ. */
    static void assertSame(List<Message> found, List<Message> expected) {
        assertThat(found.size()).as("the number of records").isEqualTo(expected.size());
        assertThat(Arrays.mismatch(
                        found.toArray(), Message.byPartition(expected).toArray()))
                .as("the first difference")
                .isEqualTo(-1);
    }

    @SafeVarargs
    static List<Message> concat(List<Message>... parts) {
        return Stream.of(parts).flatMap(List::stream).toList();
    }

    KafkaProducer<byte[], byte[]> transactional(String name) {
        KafkaProducer<byte[], byte[]> producer = kafka.producer(Map.of("transactional.id", topic + name));
        producer.initTransactions();
        return producer;
    }

    void sendInTransaction(KafkaProducer<byte[], byte[]> producer, List<Message> messages, boolean commit)
            throws IOException {
        producer.beginTransaction();
        Clients.send(producer, topic, messages);
        if (commit) {
            producer.commitTransaction();
        } else {
            producer.abortTransaction();
        }
    }

    void deleteRecordsBefore(long offset) throws IOException {
        Clients.get(kafka.admin()
                .deleteRecords(Map.of(new TopicPartition(topic, 0), RecordsToDelete.beforeOffset(offset)))
                .all());
    }

    static Map<Path, String> filesIn(Path root) throws IOException {
        try (Stream<Path> files = Files.walk(root)) {
            return files.collect(Collectors.toMap(
                    file -> file,
                    file -> file.toFile().length() + " " + file.toFile().lastModified()));
        }
    }

    static void flipBit(Path file, long position) throws IOException {
        byte[] contents = Files.readAllBytes(file);
        contents[(int) position] ^= 1;
        Files.write(file, contents);
    }
}
