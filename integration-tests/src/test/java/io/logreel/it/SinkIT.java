package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.logreel.examples.local.Clients;
import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.Message;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordHeader;
import io.logreel.storage.model.SegmentInfo;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class SinkIT extends Scenario {
    @Test
    void onlyCommittedRecordsAreArchivedAtTheirOwnOffsets() throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        try (KafkaProducer<byte[], byte[]> producer = transactional("a")) {
            sendInTransaction(producer, messages(0, 10, 1), true);
            sendInTransaction(producer, messages(10, 20, 1), false);
            producer.beginTransaction();
            Clients.send(producer, topic, messages(20, 30, 1));
            start(sink());
            awaitArchived(messages(0, 10, 1));
            await().until(() -> partition(0).snapshot().offsets().to() == 22);
            awaitArchived(messages(0, 10, 1));

            producer.commitTransaction();
        }
        awaitArchived(concat(messages(0, 10, 1), messages(20, 30, 1)));
        assertThat(records(partition(0)).get(10).offset()).isEqualTo(22);
        assertThat(partition(0).gaps()).isEmpty();
    }

    @Test
    void theArchiveAndNotTheGroupDecidesWhereToResume() throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages(0, 100, 1));
        TopicPartition partition = new TopicPartition(topic, 0);
        String group = "connect-" + sink().name();
        Clients.get(kafka.admin()
                .alterConsumerGroupOffsets(group, Map.of(partition, new OffsetAndMetadata(50)))
                .all());

        String sink = start(sink());

        awaitArchived(messages(0, 100, 1));
        await().until(() ->
                Clients.get(kafka.admin().listConsumerGroupOffsets(group).partitionsToOffsetAndMetadata())
                                .get(partition)
                                .offset()
                        == 100);
        rest().call("PUT", "/connectors/" + sink + "/stop", null);
        await().untilAsserted(
                        () -> assertThatThrownBy(() -> rest().call("DELETE", "/connectors/" + sink + "/offsets", null))
                                .hasMessageContaining("The archive decides"));
    }

    @Test
    void anIdleTaskRollsOnTime() throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages(0, 3, 1));
        start(sink().with("segment.ms", "1s"));
        awaitArchived(messages(0, 3, 1));
        await().untilAsserted(() -> assertThat(partition(0).snapshot().segments())
                .extracting(SegmentInfo::sealed)
                .containsExactly(true, false));
    }

    @Test
    void aPartitionLockedElsewhereWaitsWhileTheOthersGoOn() throws IOException {
        kafka.createTopic(topic, 2, Map.of());
        kafka.send(topic, messages(0, 10, 2));
        String first = start(sink());
        awaitArchived(messages(0, 10, 2));
        delete(first);
        kafka.send(topic, messages(10, 20, 2));

        try (ArchiveWriter outsider = Archive.open(folder).writer(WriterOptions.DEFAULTS)) {
            outsider.open(partition(0));
            start(sink());
            await().until(() -> partition(1).snapshot().recordCount() == 10);
            awaitLog(topic + "-0 waits");
            assertThat(partition(0).snapshot().recordCount()).isEqualTo(5);
        }
        awaitArchived(messages(0, 20, 2));
    }

    @Test
    @Tag("long")
    void rebalancesDoubleNothing() throws IOException {
        kafka.createTopic(topic, 6, Map.of());
        start(sink().with("segment.bytes", "20KiB"));
        int sent = 0;
        for (int tasks : new int[] {3, 1, 4}) {
            rest().put(sink().with("tasks.max", tasks).with("segment.bytes", "20KiB"));
            kafka.send(topic, messages(sent, sent + 20_000, 6));
            sent += 20_000;
        }
        awaitArchived(messages(0, sent, 6));
        assertThat(Archive.open(folder).topics()).hasSize(1);
    }

    @Test
    void aTopicRecreatedUnderARunningSinkStartsAGenerationWhileOthersCarryOn() throws IOException {
        String other = topic + "-other";
        kafka.createTopic(topic, 2, Map.of());
        kafka.createTopic(other, 1, Map.of());
        kafka.send(topic, messages("old", 0, 6, 2));
        String sink = start(sink().with("topics", topic + "," + other));
        awaitArchived(messages("old", 0, 6, 2));

        // Frozen, it wakes to a topic that has already grown past its offsets.
        Shared.worker().process().signal("STOP");
        try {
            kafka.deleteTopic(topic);
            kafka.createTopic(topic, 3, Map.of());
            kafka.send(topic, messages("new", 0, 60, 3));
            kafka.send(other, messages(0, 5, 1));
        } finally {
            Shared.worker().process().signal("CONT");
        }

        awaitArchived(messages("new", 0, 60, 3));
        assertSame(read(Archive.open(folder).topics(topic::equals).get(0)), messages("old", 0, 6, 2));
        await().until(() ->
                read(Archive.open(folder).topic(other).orElseThrow()).size() == 5);
        rest().checkNotFailed(sink);
    }

    @Test
    @Tag("long")
    void aTopicRecreatedWhileTheSinkWasStoppedStartsAGeneration() throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages("old", 0, 20, 1));
        String first = start(sink());
        awaitArchived(messages("old", 0, 20, 1));
        delete(first);
        kafka.deleteTopic(topic);
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages("new", 0, 5, 1));

        start(sink());

        awaitArchived(messages("new", 0, 5, 1));
        assertThat(Archive.open(folder).topics())
                .extracting(ArchivedTopic::toString)
                .containsExactly(topic, topic + "~2");
        assertSame(read(Archive.open(folder).topics().get(0)), messages("old", 0, 20, 1));
    }

    @Test
    void offsetsDeletedBeforeTheyWereArchivedAreAGapAndMarkersAreNot() throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages(0, 5, 1));
        deleteRecordsBefore(5);
        try (KafkaProducer<byte[], byte[]> producer = transactional("a")) {
            sendInTransaction(producer, messages(5, 10, 1), true);
        }
        String first = start(sink());
        awaitArchived(messages(5, 10, 1));
        await().until(() -> partition(0).snapshot().offsets().to() == 11);
        delete(first);
        kafka.send(topic, messages(11, 30, 1));
        deleteRecordsBefore(20);

        start(sink());

        awaitArchived(concat(messages(5, 10, 1), messages(20, 30, 1)));
        assertThat(partition(0).gaps()).containsExactly(new Gap(new OffsetRange(11, 20), Gap.Cause.DELETED));
        awaitLog("Gap in " + topic + "/partition-0 at offsets 11 to 19");
    }

    @Test
    @Tag("long")
    void aFullDiskFailsTheTaskAndARestartCarriesOn() throws IOException {
        try (SmallDisk disk = new SmallDisk(folder, "400k")) {
            kafka.createTopic(topic, 2, Map.of());
            kafka.send(topic, messages(0, 100, 2));
            String sink = start(sink().with("compression", "none"));
            awaitArchived(messages(0, 100, 2));
            kafka.send(topic, messages(100, 30_000, 2));

            assertThat(awaitFailure(sink)).contains("No space left on device", topic + "/partition-");
            assertThat(read(partition(0).topic())).containsAll(messages(0, 100, 2));

            disk.remount("size=20m");
            rest().call("POST", "/connectors/" + sink + "/restart?includeTasks=true", null);
            awaitArchived(messages(0, 30_000, 2));
            delete(sink);
        }
    }

    @Test
    void aTaskThatFindsAnotherArchiveFails() throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages(0, 3, 1));
        String sink = start(sink());
        awaitArchived(messages(0, 3, 1));
        UUID expected = Archive.open(folder).id();
        Files.move(folder, scratch.resolve("unmounted"));
        UUID found = Archive.openOrCreate(folder).id();

        rest().call("POST", "/connectors/" + sink + "/tasks/0/restart", null);

        await().untilAsserted(() ->
                assertThat(awaitFailure(sink)).contains(expected.toString(), found.toString(), "shared volume"));
        assertThat(Archive.open(folder).topics()).isEmpty();
    }

    @Test
    void theWorkerRefusesAConfigThatWouldAlterData() throws IOException {
        ConnectorFile careless = sink().without("header.converter")
                .without("consumer.override.isolation.level")
                .with("compresion", "lz4");
        assertThatThrownBy(() -> rest().create(careless))
                .hasMessageContainingAll(
                        "400", "header.converter", "consumer.override.isolation.level", "did you mean 'compression'");
        assertThat(folder).doesNotExist();
    }

    @Test
    void transformsRunOnceExactnessIsGivenUp() throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, List.of(Message.of(0, NOW, null, bytes("v"))));
        start(sink().with("exact.copy", " False ")
                .with("transforms", "mark")
                .with("transforms.mark.type", "org.apache.kafka.connect.transforms.InsertHeader")
                .with("transforms.mark.header", "via")
                .with("transforms.mark.value.literal", "backup"));
        awaitArchived(List.of(Message.of(0, NOW, null, bytes("v"), new RecordHeader("via", bytes("backup")))));
    }
}
