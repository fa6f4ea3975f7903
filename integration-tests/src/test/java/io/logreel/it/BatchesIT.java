package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.core.cluster.Cluster;
import io.logreel.examples.local.Message;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.TopicSettings;
import io.logreel.storage.model.WriterOptions;
import io.logreel.wire.net.BatchFetcher;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.record.internal.RecordBatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a restore sends: the codec, the stored batches, and the ones that it has to rebuild. */
class BatchesIT extends Scenario {
    private static final int HEADER_BYTES = 61;

    @ParameterizedTest
    @ValueSource(strings = {"none", "gzip", "snappy", "lz4", "zstd"})
    void aTopicComesBackInTheCodecThatItsProducersUsed(String codec) throws IOException {
        kafka.createTopic(topic, 2, Map.of());
        try (KafkaProducer<byte[], byte[]> producer =
                kafka.producer(Map.of("compression.type", codec, "transactional.id", topic))) {
            producer.initTransactions();
            for (int from = 0; from < 3000; from += 1000) {
                sendInTransaction(producer, messages(from, from + 1000, 2), true);
            }
        }
        run("backup", "--topic", topic).expect(0);
        // A run that meets only an uncompressed batch does not forget the codec.
        kafka.send(topic, messages(3000, 3400, 2));
        run("backup", "--topic", topic).expect(0);

        assertThat(run("restore", "--target-topic", "copy.{topic}").expect(0)).contains("Compression: " + codec + ".");

        assertSame(kafka.read("copy." + topic), messages(0, 3400, 2));
        assertThat(codecsOf("copy." + topic)).containsOnly(codec);
    }

    @Test
    void theOptionGoesBeforeTheClientPropertyAndAnUnknownCodecIsNone() throws IOException {
        archive(topic, 1, messages(0, 20_000, 1));
        Path gzip = Files.writeString(scratch.resolve("client.properties"), "compression.type=gzip");

        String plan = run("restore", "--target-topic", "a.{topic}").expect(0);
        run("restore", "--target-topic", "b.{topic}", "--command-config", gzip).expect(0);
        run("restore", "--target-topic", "c.{topic}", "--command-config", gzip, "--compression", "zstd")
                .expect(0);

        assertThat(Stream.of("a.", "b.", "c.").map(prefix -> codecsOf(prefix + topic)))
                .containsExactly(Set.of("none"), Set.of("gzip"), Set.of("zstd"));
        List<Double> estimates = Pattern.compile("about ([0-9.]+) KiB")
                .matcher(plan)
                .results()
                .map(found -> Double.parseDouble(found.group(1)) * 1024)
                .toList();
        assertThat(estimates.get(0))
                .isCloseTo(bytesOf("a." + topic), org.assertj.core.data.Percentage.withPercentage(15));
        assertThat(estimates.get(1))
                .isCloseTo(bytesOf("c." + topic), org.assertj.core.data.Percentage.withPercentage(15));
    }

    @Test
    void theSinkLearnsTheCodecFromTheTopicsConfigAndTheSourceGivesTheLineForIt() throws IOException {
        kafka.createTopic(topic, 1, Map.of("compression.type", "lz4"));
        kafka.send(topic, messages(0, 100, 1));
        start(sink().with("snapshot.interval.ms", 200));
        awaitCheckpoint();

        run("restore", "--target-topic", "copy.{topic}").expect(0);
        start(source().with("target.topic", "replayed.{topic}"));

        assertThat(codecsOf("copy." + topic)).containsOnly("lz4");
        awaitLog("To get the codec that the topics had, add \"producer.override.compression.type\": \"lz4\".");
    }

    @Test
    void changesetsGoAsTheyAreStoredButAtTheEdgesOfARange() throws IOException {
        archive(topic, 1, messages(0, 40_000, 1));
        PartitionSnapshot snapshot = partition(0).snapshot();
        ByteBuffer log =
                ByteBuffer.wrap(Files.readAllBytes(snapshot.segments().get(0).log()));
        List<ByteBuffer> stored = snapshot.changesets(0, snapshot.changesetCount()).stream()
                .map(changeset ->
                        log.slice(changeset.position() + HEADER_BYTES, changeset.storedBytes() - HEADER_BYTES))
                .toList();

        run("restore", "--compression", "zstd", "--from-offset", 10, "--to-offset", 39_990)
                .expect(0);

        assertSame(kafka.read(topic), messages(10, 39_990, 1));
        assertThat(stored).hasSizeGreaterThan(4);
        assertThat(batchesOf(topic).stream().map(batch -> {
                    ByteBuffer bytes = ByteBuffer.allocate(batch.sizeInBytes());
                    batch.writeTo(bytes);
                    return bytes.position(HEADER_BYTES);
                }))
                .hasSameSizeAs(stored)
                .containsSequence(stored.subList(1, stored.size() - 1));
    }

    @Test
    void smallChangesetsAreMergedAndLargeOnesSplitToTheTopicsLimit() throws IOException {
        archive(TopicMetadata.of(topic, 1), WriterOptions.DEFAULTS.withChangesetBytes(200), messages(0, 3000, 1));
        archive(topic + "b", 1, messages(0, 20_000, 1));
        kafka.createTopic(topic + "b", 1, Map.of("max.message.bytes", "5000"));

        run("restore", "--compression", "zstd").expect(0);

        assertSame(kafka.read(topic), messages(0, 3000, 1));
        assertSame(kafka.read(topic + "b"), messages(0, 20_000, 1));
        assertThat(batchesOf(topic)).hasSize(1);
    }

    @Test
    void aRecordThatDoesNotCompressStillFitsAndOneWithoutATimestampGetsOne() throws IOException {
        byte[] noise = new byte[2_000_000];
        new Random(1).nextBytes(noise);
        archive(
                topic,
                1,
                List.of(
                        Message.of(0, NOW, null, noise),
                        Message.of(0, ArchivedRecord.NO_TIMESTAMP, null, bytes("untimed"))));
        kafka.createTopic(topic, 1, Map.of("max.message.bytes", "2000128"));

        run("restore", "--compression", "gzip").expect(0);

        List<Message> restored = kafka.read(topic);
        assertThat(restored.get(0)).isEqualTo(Message.of(0, NOW, null, noise));
        assertThat(restored.get(1).content().timestamp()).isGreaterThanOrEqualTo(NOW);
    }

    @Test
    void manyTopicsGetASummaryOnATerminalAndALineEachInAPipe() throws IOException {
        for (int number = 0; number < 30; number++) {
            archive(
                            TopicMetadata.of(topic + number, 2)
                                    .withSettings(new TopicSettings(number == 7 ? 3 : 1, Map.of("retention.ms", "-1"))),
                            WriterOptions.DEFAULTS,
                            messages(0, 10, 2))
                    .keepGroups(new GroupSnapshot(
                            1, Map.of(topic + number, Map.of(1, new GroupSnapshot.Commit(number % 5, "")))));
        }
        assertThat(run("restore", "--dry-run").expect(0).lines().filter(line -> line.endsWith("create")))
                .hasSize(30);

        onTerminal = true;
        assertThat(run("restore").expect(0))
                .containsPattern("create +30 +60 +300 +300")
                .contains(topic + "7: it had 3 replicas", "Set: 30 groups.")
                .hasLineCount(8);
        assertThat(run("compare").expect(0)).isEqualTo("30 of 30 topics equal the archive: 300 records.\n");
        for (int number = 0; number < 30; number++) {
            assertThat(offsets(kafka, topic + number)).containsOnly(Map.entry(topic + number + "-1", number % 5L));
            assertThat(kafka.configs(topic + number)).isEqualTo(Map.of("retention.ms", "-1"));
        }
    }

    private static Set<String> codecsOf(String name) {
        return batchesOf(name).stream()
                .map(batch -> batch.compressionType().name)
                .collect(Collectors.toSet());
    }

    private static double bytesOf(String name) {
        return batchesOf(name).stream().mapToLong(RecordBatch::sizeInBytes).sum();
    }

    /** Of partition 0, as the broker has them. */
    private static List<RecordBatch> batchesOf(String name) {
        try (Cluster cluster = Cluster.connect(Map.of("bootstrap.servers", Shared.servers()));
                BatchFetcher fetcher = new BatchFetcher(cluster)) {
            List<RecordBatch> batches = new ArrayList<>();
            TopicPartition first = new TopicPartition(name, 0);
            fetcher.fetch(cluster.describe(List.of(name)), Map.of(first, 0L), 4 << 20)
                    .get(first)
                    .records()
                    .batches()
                    .forEach(batches::add);
            return batches;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
