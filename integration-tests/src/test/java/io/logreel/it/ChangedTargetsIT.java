package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.examples.local.Clients;
import io.logreel.examples.local.HeldRequest;
import io.logreel.examples.local.KafkaProxy;
import io.logreel.examples.local.Message;
import io.logreel.examples.local.Wait;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Topics that others write, reconfigure or delete from, before or during a restore. */
class ChangedTargetsIT extends RestoreScenario {
    private static final List<Message> OLD = aged(MONTH, messages(0, 1000, 1));

    private KafkaProxy proxy;
    private String source;

    @BeforeEach
    void findProxy() throws IOException {
        proxy = Shared.proxy();
    }

    @AfterEach
    void resetProxy() throws IOException {
        Shared.proxy().reset();
    }

    /** The broker has not yet looked for records to delete. */
    @Test
    void aRestoreFailsIfRetentionIsPutBackWhileItWrites() throws IOException {
        archiveWithGroup(OLD);
        HeldRequest last = proxy.before(withRecord(999), () -> kafka.setConfig(topic, "retention.ms", DAY_MS));

        Run restore = startRestore(proxy.bootstrapServers()).finish();

        last.awaitHandled();
        assertFailedWithoutGroup(restore, "retention.ms=" + DAY_MS, "NOT finished");
    }

    @Tag("long")
    @Test
    void aRestoreFailsIfRecordsAreDeletedWhileItWrites() throws IOException {
        archiveWithGroup(OLD);
        HeldRequest last = proxy.before(withRecord(999), () -> deleteOnceWritten(321));

        Run restore = startRestore(proxy.bootstrapServers()).finish();

        last.awaitHandled();
        assertFailedWithoutGroup(restore, "Kafka has deleted", "321", "delete the topic", "NOT finished");
    }

    @Test
    void aRestoreNamesWhatWasDeletedFromATopicThatHadEveryRecord() throws IOException {
        archiveWithGroup(OLD);
        kafka.createTopic(topic, 1, KEPT);
        kafka.send(topic, OLD);
        deleteRecordsBefore(900);

        assertFailedWithoutGroup(
                startRestore(Shared.servers()).finish(), "Kafka has deleted", "900", "delete the topic");
        assertThat(written(topic)).isEqualTo(1000);
    }

    @Test
    void theSourceFailsIfRetentionIsPutBackDuringTheReplay() throws IOException {
        assertThat(failureOfAReplay(() -> kafka.setConfig(topic, "retention.ms", DAY_MS)))
                .contains("retention.ms=" + DAY_MS);
    }

    @Tag("long")
    @Test
    void theSourceFailsIfRecordsAreDeletedDuringTheReplay() throws IOException {
        assertThat(failureOfAReplay(() -> deleteOnceWritten(321)))
                .contains("Kafka has deleted", "another target topic");
    }

    @Tag("long")
    @Test
    void theSourceFailsIfItsTopicIsCompactedDuringTheReplay() throws IOException {
        assertThat(failureOfAReplay(() -> kafka.setConfig(topic, "cleanup.policy", "compact")))
                .contains("cleanup.policy=compact");
    }

    @Tag("long")
    @Test
    void aRestartDoesNotMakeTheSourceForgetReplacedTimestamps() throws IOException {
        assertThat(failureOfAReplay(() -> kafka.setConfig(topic, "message.timestamp.type", "LogAppendTime")))
                .contains("LogAppendTime");

        assertThat(failureAfterARestart()).contains("LogAppendTime");
        assertThat(offsets(kafka, topic)).isEmpty();
    }

    @Tag("long")
    @Test
    void aSourceThatIsRestartedMuchLaterTellsNobodyToDeleteItsTopic() throws IOException {
        archiveWithGroup(OLD);
        source = start(source().with("restore.groups", true));
        await().until(() -> !offsets(kafka, topic).isEmpty());
        kafka.send(topic, messages("live", 0, 2000, 1));
        deleteRecordsBefore(1500);
        Clients.get(kafka.admin().deleteConsumerGroups(List.of(topic)).all());

        assertThat(failureAfterARestart()).contains("Kafka has deleted").doesNotContain("delete the topic");
    }

    @Tag("long")
    @Test
    void anAppendThatWasKilledIsNotRepeatedAfterTheCleanerHasRun() throws IOException {
        archiveInSmallBatches(IntStream.range(0, 10_000)
                .mapToObj(i -> Message.of(0, NOW + i, bytes("key-" + (i == 5000 ? i : i % 100)), bytes("value-" + i)))
                .toList());
        kafka.createTopic(topic, 1, Map.of("cleanup.policy", "compact", "min.cleanable.dirty.ratio", "0"));
        kafka.send(topic, List.of(Message.of(0, NOW, bytes("other"), bytes("before"))));
        HeldRequest middle = proxy.hold(withRecord(5000));
        Running first = startRestore(proxy.bootstrapServers(), "--append", "--keep-cleanup-policy");
        first.awaitSending(middle);
        first.kill();
        middle.deliver();
        // The cleaner leaves the active segment alone, and a later timestamp starts a new one.
        kafka.setConfig(topic, "segment.ms", "30000");
        kafka.send(topic, List.of(Message.of(0, NOW + 60_000, bytes("other"), bytes("between"))));
        await().until(() -> kafka.read(topic).size() < 200);
        long end = written(topic);

        Run second = startRestore(Shared.servers(), "--append", "--keep-cleanup-policy")
                .finish();

        assertRestoredOrRefused(second, 10_002, end);
    }

    @Test
    void anAppendWithNewTimestampsDoesNotTakeSimilarRecordsForItsOwn() throws IOException {
        archiveInSmallBatches(messages(0, 100, 1));
        kafka.createTopic(topic, 1, KEPT);
        kafka.send(topic, aged(Duration.ofHours(1), concat(messages("other", 0, 5, 1), messages(0, 60, 1))));

        assertRestoredOrRefused(
                startRestore(Shared.servers(), "--append", "--timestamps", "now")
                        .finish(),
                165,
                65);
    }

    @Test
    void anAppendWorksWhileAPlainProducerWrites() throws IOException {
        archiveInSmallBatches(OLD);
        kafka.createTopic(topic, 1, KEPT);
        try (OtherWriter other = new OtherWriter()) {
            other.start();
            assertAppended(startRestore(Shared.servers(), "--append").finish());
        }
    }

    @Tag("long")
    @ParameterizedTest(name = "before record {0}")
    @ValueSource(ints = {0, 500})
    void anAppendToAnEmptyTopicWorksThoughAPlainProducerBeginsToWrite(int record) throws IOException {
        archiveInSmallBatches(OLD);
        kafka.createTopic(topic, 1, KEPT);
        try (OtherWriter other = new OtherWriter()) {
            HeldRequest request = proxy.before(withRecord(record), other::start);
            Run restore = startRestore(proxy.bootstrapServers(), "--append").finish();
            request.awaitHandled();
            assertAppended(restore);
        }
    }

    private void assertAppended(Run restore) throws IOException {
        restore.expect(0);
        assertSame(
                kafka.read(topic).stream()
                        .filter(message -> message.content().key() != null)
                        .toList(),
                OLD);
        assertProven(restore);
    }

    private void deleteOnceWritten(long records) throws IOException {
        Wait.until("the records to delete", () -> written(topic) >= records);
        deleteRecordsBefore(records);
    }

    private String failureAfterARestart() throws IOException {
        rest().call("POST", "/connectors/" + source + "/restart", null);
        await().until(() -> rest().failure(source)
                .filter(text -> text.contains("only delete the connector"))
                .isPresent());
        return awaitFailure(source);
    }

    private String failureOfAReplay(KafkaProxy.Action beforeTheLastRecord) throws IOException {
        archiveWithGroup(OLD);
        HeldRequest last = proxy.before(withRecord(999), beforeTheLastRecord);
        source = start(source().with("restore.groups", true)
                .with("producer.override.bootstrap.servers", proxy.bootstrapServers())
                .with("producer.override.batch.size", 2048));
        last.awaitHandled();

        await().until(() ->
                rest().failure(source).isPresent() || !offsets(kafka, topic).isEmpty());
        assertThat(offsets(kafka, topic)).isEmpty();
        assertThat(rest().status(source).path("connector").path("state").asText())
                .isEqualTo("FAILED");
        return awaitFailure(source);
    }

    /** Writes a record without a key every millisecond, and no transactions. */
    private final class OtherWriter implements AutoCloseable {
        private final KafkaProducer<byte[], byte[]> producer = kafka.producer(Map.of("linger.ms", "0"));
        private final ScheduledExecutorService thread = Executors.newSingleThreadScheduledExecutor();

        void start() throws IOException {
            ProducerRecord<byte[], byte[]> record = new ProducerRecord<>(topic, bytes("other"));
            Clients.get(producer.send(record));
            thread.scheduleWithFixedDelay(() -> producer.send(record), 0, 1, TimeUnit.MILLISECONDS);
        }

        @Override
        public void close() {
            thread.shutdown();
            producer.close();
        }
    }
}
