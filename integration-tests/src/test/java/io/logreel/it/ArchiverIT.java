package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.connect.sink.ArchiveSinkTask;
import io.logreel.core.backup.Archiver;
import io.logreel.core.cluster.Cluster;
import io.logreel.examples.local.Message;
import io.logreel.storage.Archive;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.sink.SinkRecord;
import org.apache.kafka.connect.sink.SinkTask;
import org.apache.kafka.connect.sink.SinkTaskContext;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Delivers records to an archiver by hand, in orders that a worker produces only by chance. The cluster is real. */
class ArchiverIT extends Scenario implements Archiver.ConsumerControl {
    private final Map<TopicPartition, Long> resumed = new HashMap<>();
    private TopicPartition first;
    private Cluster cluster;

    @BeforeEach
    void createTopic() throws IOException {
        kafka.createTopic(topic, 2, Map.of());
        first = new TopicPartition(topic, 0);
        cluster = Cluster.connect(Map.of("bootstrap.servers", Shared.servers()));
    }

    @AfterEach
    void disconnect() {
        cluster.close();
    }

    @Override
    public void pause(TopicPartition partition) {
        resumed.remove(partition);
    }

    @Override
    public void resumeAt(TopicPartition partition, long offset) {
        resumed.put(partition, offset);
    }

    @Test
    void recordsDeliveredAgainAreAddedOnce() throws IOException {
        kafka.send(topic, messages(0, 111, 1));
        try (Archiver archiver = open()) {
            archiver.accept(first, delivery("value", 0, 101));
            archiver.accept(first, delivery("value", 90, 111));
            archiver.maintain();
            awaitResumed(archiver);
            archiver.accept(first, delivery("value", resumed.get(first).intValue(), 111));
        }
        awaitArchived(messages(0, 111, 1));
        assertThat(Archive.open(folder).topics()).hasSize(1);
    }

    @Test
    void onlyDurableOffsetsAreReported() throws IOException {
        kafka.send(topic, messages(0, 10, 1));
        try (Archiver archiver = open()) {
            archiver.accept(first, delivery("value", 0, 10));
            assertThat(archiver.durableOffset(first)).hasValue(0);
            archiver.commit();
            assertThat(archiver.durableOffset(first)).hasValue(10);
            assertThat(archiver.durableOffset(new TopicPartition(topic, 1))).isEmpty();
        }
    }

    @Test
    void recordsOfARecreatedTopicAreNeverCommittedToTheOldOne() throws IOException {
        kafka.send(topic, messages("old", 0, 5, 1));
        try (Archiver archiver = open()) {
            archiver.accept(first, delivery("old", 0, 5));
            archiver.commit();
            kafka.deleteTopic(topic);
            kafka.createTopic(topic, 1, Map.of());
            kafka.send(topic, messages("new", 0, 9, 1));

            archiver.accept(first, delivery("new", 5, 9));
            archiver.commit();

            awaitGenerationTwo(archiver);
            archiver.accept(first, delivery("new", 0, 9));
        }
        assertSame(read(Archive.open(folder).topics().get(0)), messages("old", 0, 5, 1));
        awaitArchived(messages("new", 0, 9, 1));
    }

    /** What an unclean leader election leaves: the same id, and a log that is shorter, or has grown another end. */
    @ParameterizedTest
    @ValueSource(ints = {7, 10, 15})
    void aTopicThatWentBackwardsStartsAGeneration(int kafkasEnd) throws IOException {
        List<Message> inKafka = concat(messages("value", 0, 5, 1), messages("other", 5, kafkasEnd, 1));
        kafka.send(topic, inKafka);
        archive(cluster.describe(List.of(topic)).get(topic).toMetadata(), WriterOptions.DEFAULTS, messages(0, 10, 1));

        try (Archiver archiver = open()) {
            // A log that is shorter is found before any record is asked for.
            if (kafkasEnd >= 10) {
                archiver.accept(first, delivery("other", resumed.get(first).intValue(), kafkasEnd));
            }
            awaitGenerationTwo(archiver);
            archiver.accept(first, delivery("value", 0, 5));
            archiver.accept(first, delivery("other", 5, kafkasEnd));
        }

        assertSame(read(Archive.open(folder).topics().get(0)), messages(0, 10, 1));
        awaitArchived(inKafka);
    }

    @Test
    void aJumpIsAGapOnlyIfKafkaHasDeletedThoseOffsets() throws IOException {
        kafka.send(topic, messages(0, 100, 1));
        try (Archiver archiver = open()) {
            archiver.accept(first, delivery("value", 0, 10));
            archiver.accept(first, delivery("value", 20, 30));
            archiver.commit();
            deleteRecordsBefore(60);
            archiver.accept(first, delivery("value", 60, 70));
            archiver.accept(first, delivery("value", 90, 100));
        }
        assertThat(partition(0).gaps()).extracting(Gap::offsets).containsExactly(new OffsetRange(30, 60));
    }

    @Test
    @Tag("long")
    void acceptedRecordsAreCommittedWhenTheClusterStopsAnswering() throws IOException {
        kafka.send(topic, messages(0, 10, 1));
        try (Archiver archiver = open()) {
            cluster.close();
            archiver.accept(first, delivery("value", 0, 10));
            archiver.commit();
            archiver.maintain();
            assertThat(archiver.durableOffset(first)).hasValue(10);
        }
    }

    @Test
    void aDiskThatStallsHoldsRecordsBackWithoutHoldingUpTheConsumer() throws IOException {
        kafka.send(topic, messages(0, 3000, 1));
        TopicPartition quiet = new TopicPartition(topic, 1);
        // Stands in for a stalled disk. The writer asks this clock on its disk threads before each append.
        CompletableFuture<Instant> disk = new CompletableFuture<>();
        WriterOptions options = WriterOptions.DEFAULTS
                .withoutCommitInterval()
                .withChangesetBytes(1000)
                .withBufferBytes(4000)
                .withClock(disk::join);
        try (Archiver archiver =
                new Archiver(Archive.openOrCreate(folder), options, cluster, this, Archiver.Input.EXACT)) {
            archiver.assign(List.of(first, quiet));
            try {
                archiver.accept(first, delivery("value", 0, 1000));
                archiver.accept(first, delivery("value", 1000, 2000));
                archiver.accept(first, delivery("value", 2000, 3000));
                archiver.maintain();
                assertThat(archiver.isActive(first)).isFalse();
                // A consumer that went on with the others would keep each fetch that has a paused record in it.
                assertThat(resumed).isEmpty();
            } finally {
                disk.complete(Instant.EPOCH);
            }
            awaitResumed(archiver);
            assertThat(resumed).isEqualTo(Map.of(first, 999L, quiet, 0L));
            archiver.commit();
            archiver.accept(first, delivery("value", 999, 3000));
        }
        awaitArchived(messages(0, 3000, 1));
    }

    @Test
    void aPartitionThatConnectAssignsWithoutOpeningItIsArchivedFromItsStart() throws IOException {
        kafka.send(topic, messages(0, 10, 1));
        Archive.openOrCreate(folder);
        // A real worker does this only in a race.
        SinkTaskContext context = (SinkTaskContext) java.lang.reflect.Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {SinkTaskContext.class}, (proxy, method, args) -> {
                    if (method.getName().equals("offset")) {
                        resumed.put((TopicPartition) args[0], (Long) args[1]);
                    }
                    return method.getName().equals("assignment") ? Set.of(first) : null;
                });
        SinkTask task = new ArchiveSinkTask();
        task.initialize(context);
        task.start(sink().config());
        try {
            await().until(() -> {
                task.put(List.of(new SinkRecord(
                        topic, 0, Schema.OPTIONAL_BYTES_SCHEMA, null, Schema.OPTIONAL_BYTES_SCHEMA, null, 5)));
                return resumed.containsKey(first);
            });
        } finally {
            task.stop();
        }
        assertThat(resumed).containsEntry(first, 0L);
        assertThat(records(partition(0))).isEmpty();
    }

    private Archiver open() throws IOException {
        Archiver archiver = new Archiver(
                Archive.openOrCreate(folder),
                WriterOptions.DEFAULTS.withoutCommitInterval(),
                cluster,
                this,
                Archiver.Input.EXACT);
        archiver.assign(List.of(first));
        return archiver;
    }

    private void awaitResumed(Archiver archiver) {
        await().until(() -> {
            archiver.maintain();
            return resumed.containsKey(first);
        });
    }

    private void awaitGenerationTwo(Archiver archiver) {
        await().until(() -> {
            archiver.maintain();
            return Archive.open(folder).topics().size() == 2 && resumed.containsKey(first);
        });
        assertThat(resumed).containsEntry(first, 0L);
    }

    private static List<ArchivedRecord> delivery(String label, int from, int to) {
        return IntStream.range(from, to)
                .mapToObj(offset -> {
                    ArchivedRecord record =
                            messages(label, offset, offset + 1, 1).get(0).content();
                    return new ArchivedRecord(
                            offset,
                            record.timestamp(),
                            record.timestampType(),
                            record.key(),
                            record.value(),
                            record.headers());
                })
                .toList();
    }
}
