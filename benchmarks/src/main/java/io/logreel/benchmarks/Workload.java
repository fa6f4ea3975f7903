package io.logreel.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.logreel.examples.local.Clients;
import io.logreel.examples.local.Message;
import io.logreel.examples.local.SampleEvents;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.function.LongUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;

/** So many records, made by going round and round a sample of events, and dealt out over the partitions in turn. */
record Workload(List<ArchivedRecord> sample, int records, int partitions) {
    static Workload of(List<byte[]> events, int records, int partitions) {
        return new Workload(
                SampleEvents.toMessages(events, 1).stream()
                        .map(Message::content)
                        .toList(),
                records,
                partitions);
    }

    Workload sized(int newRecords, int newPartitions) {
        return new Workload(sample, newRecords, newPartitions);
    }

    /** With this timestamp at offset 0. */
    Workload from(long time) {
        return new Workload(
                sample.stream()
                        .map(event -> ArchivedRecord.of(0, time, event.key(), event.value()))
                        .toList(),
                records,
                partitions);
    }

    /** The same events cut into pieces, so that key and value have 100 bytes together. */
    Workload small() {
        List<ArchivedRecord> pieces = new ArrayList<>();
        for (ArchivedRecord event : sample) {
            byte[] key = Arrays.copyOf(requireNonNull(event.key()), 10);
            byte[] value = requireNonNull(event.value());
            for (int start = 0; start + 90 <= value.length; start += 90) {
                pieces.add(ArchivedRecord.of(0, event.timestamp(), key, Arrays.copyOfRange(value, start, start + 90)));
            }
        }
        return new Workload(pieces, records, partitions);
    }

    /** A partition goes through the whole sample before it repeats, or repeats would flatter the compression. */
    ArchivedRecord record(int partition, long offset) {
        ArchivedRecord event = sample.get((int) ((offset + partition * 211L) % sample.size()));
        return ArchivedRecord.of(offset, sample.get(0).timestamp() + offset / 100, event.key(), event.value());
    }

    /** Of keys and values. */
    long bytes() {
        return LongStream.range(0, records)
                .map(i -> record((int) (i % partitions), i / partitions).size())
                .sum();
    }

    void produce(Clients kafka, String topic) throws IOException {
        kafka.createTopic(topic, partitions, Map.of());
        send(kafka, topic);
        if (kafka.endOffsets(topic).values().stream().mapToLong(Long::longValue).sum() != records) {
            throw new IOException("The broker did not take all of the workload");
        }
    }

    /** A key and a value on alternate lines, for the baselines. */
    Path writeSample(Path folder) throws IOException {
        return Files.write(
                folder.resolve("events"),
                sample.stream()
                        .flatMap(event -> Stream.of(event.key(), event.value()))
                        .map(bytes -> new String(bytes, UTF_8))
                        .toList());
    }

    /** From {@link #writeSample}. */
    static Workload readSample(Path file) throws IOException {
        List<String> lines = Files.readAllLines(file);
        long now = System.currentTimeMillis();
        return new Workload(
                IntStream.range(0, lines.size() / 2)
                        .mapToObj(i -> ArchivedRecord.of(
                                0,
                                now,
                                lines.get(2 * i).getBytes(UTF_8),
                                lines.get(2 * i + 1).getBytes(UTF_8)))
                        .toList(),
                0,
                1);
    }

    void send(Clients kafka, String topic) {
        try (KafkaProducer<byte[], byte[]> producer = kafka.producer(Map.of(
                "batch.size", partitions > 100 ? "15000" : "262144", "linger.ms", partitions > 100 ? "200" : "20"))) {
            for (int i = 0; i < records; i++) {
                ArchivedRecord record = record(i % partitions, i / partitions);
                Future<RecordMetadata> unused = producer.send(
                        new ProducerRecord<>(topic, i % partitions, record.timestamp(), record.key(), record.value()));
            }
        }
    }

    ArchivedTopic archive(Path folder, String topic, WriterOptions options) throws IOException {
        return archive(folder, topic, options, ordinal -> ordinal);
    }

    /** @param offsets gives each of a partition's records its offset */
    ArchivedTopic archive(Path folder, String topic, WriterOptions options, LongUnaryOperator offsets)
            throws IOException {
        Archive archive = Archive.openOrCreate(folder);
        ArchivedTopic archived = archive.ensureTopic(TopicMetadata.of(topic, partitions));
        try (ArchiveWriter writer = archive.writer(options)) {
            for (ArchivedPartition partition : archived.partitions()) {
                PartitionWriter appender = writer.open(partition);
                for (long i = partition.number(); i < records; i += partitions) {
                    appender.append(record(partition.number(), i / partitions).at(offsets.applyAsLong(i / partitions)));
                }
            }
        }
        return archived;
    }
}
