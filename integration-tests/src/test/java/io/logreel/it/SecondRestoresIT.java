package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.examples.local.HeldRequest;
import io.logreel.examples.local.KafkaProxy;
import io.logreel.examples.local.Message;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.TopicSettings;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Restores into topics that a restore has written before. */
@Tag("long")
class SecondRestoresIT extends RestoreScenario {
    private KafkaProxy proxy;

    @BeforeEach
    void findProxy() throws IOException {
        proxy = Shared.proxy();
    }

    @AfterEach
    void resetProxy() throws IOException {
        Shared.proxy().reset();
    }

    @Test
    void aTopicThatWasCompactedByMistakeIsNotTakenForRestored() throws IOException {
        archiveAs("id", updates());
        proxy.before(withRecord(999), () -> kafka.setConfig(topic, "cleanup.policy", "compact"));
        assertThat(startRestore(proxy.bootstrapServers()).finish().expect(1))
                .contains("cleanup.policy=compact", "gone already");
        assertThat(run("restore").expect(1)).contains("cleanup.policy=compact");
        await().until(() -> kafka.read(topic).size() < 1000);
        kafka.setConfig(topic, "cleanup.policy", "delete");

        assertThat(run("restore").expect(1)).contains("lacks the record at offset 0", "delete the topic");
    }

    @Test
    void topicsOfOneNameFromTwoClustersCanBeAppended() throws IOException {
        archiveAs("east", messages("east", 0, 100, 1));
        run("restore").expect(0);
        folder = scratch.resolve("west");
        archiveAs("west", messages("west", 0, 100, 1));

        assertRestored(run("restore", "--append"), concat(messages("east", 0, 100, 1), messages("west", 0, 100, 1)));
    }

    @Test
    void nobodyIsToldToDeleteATopicThatHasGoneOnSinceItsRestore() throws IOException {
        archiveInSmallBatches(messages(0, 1000, 1));
        startRestore(Shared.servers()).finish().expect(0);
        kafka.send(topic, messages("live", 0, 500, 1));
        deleteRecordsBefore(300);

        assertThat(run("restore", "--append").expect(1))
                .contains("Kafka has deleted 300", "another target topic")
                .doesNotContain("delete the topic");
    }

    @Test
    void anOriginalTopicThatHasSurvivedMayBeWrittenMeanwhile() throws IOException {
        String lost = topic + "lost";
        kafka.createTopic(topic, 1, KEPT);
        kafka.createTopic(lost, 1, KEPT);
        kafka.send(topic, messages(0, 10, 1));
        kafka.send(lost, messages(0, 1000, 1));
        run("backup", "--topic", topic, "--topic", lost).expect(0);
        kafka.deleteTopic(lost);
        HeldRequest last = proxy.before(withRecord(999), () -> kafka.send(topic, messages("live", 0, 1, 1)));

        assertProven(inProcess(proxy.bootstrapServers(), "restore"));

        last.awaitHandled();
        assertSame(kafka.read(lost), messages(0, 1000, 1));
    }

    @Test
    void newTimestampsAreFinishedAfterAnotherWriterThatHasEveryRecordSoFar() throws IOException {
        archiveInSmallBatches(aged(MONTH, messages(0, 100, 1)));
        kafka.createTopic(topic, 1, KEPT);
        kafka.send(topic, messages(0, 60, 1));

        assertProven(run("restore", "--timestamps", "now"));
        assertThat(written(topic)).isEqualTo(100);
    }

    @Test
    void newTimestampsAreNotAddedToRecordsThatOnlyEndAlike() throws IOException {
        archiveInSmallBatches(aged(MONTH, messages(0, 100, 1)));
        kafka.createTopic(topic, 1, KEPT);
        kafka.send(topic, concat(messages("other", 0, 5, 1), messages(5, 60, 1)));

        assertThat(run("restore", "--timestamps", "now").expect(1)).contains("do not match");
        assertThat(written(topic)).isEqualTo(60);
    }

    @Test
    void asManyRecordsOfOtherTimesAreNotTakenForThePlans() throws IOException {
        archiveInSmallBatches(messages(0, 100, 1));
        run("restore", "--skip-time", between(10, 20)).expect(0);

        assertThat(run("restore", "--skip-time", between(50, 60)).expect(1)).contains("do not match");
    }

    @Test
    void otherOptionsThatChooseTheSameRecordsFinishARestore() throws IOException {
        archiveInSmallBatches(messages(0, 1000, 1));
        run("restore", "--to-offset", 600, "--skip-time", between(-20, -10)).expect(0);

        assertRestored(run("restore"), messages(0, 1000, 1));
    }

    @Test
    void anAppendThatBeginsLaterIsRefusedOnceTheCleanerHasRun() throws IOException {
        archiveInSmallBatches(updates());
        kafka.createTopic(topic, 1, Map.of("cleanup.policy", "compact", "min.cleanable.dirty.ratio", "0"));
        startRestore(Shared.servers(), "--append", "--to-offset", 600).finish().expect(0);
        await().until(() -> kafka.read(topic).size() < 200);

        assertThat(run("restore", "--append", "--from-offset", 100).expect(1)).contains("other options");
        assertThat(written(topic)).isEqualTo(600);
        assertProven(run("restore", "--append", "--from-offset", 600));
        assertThat(written(topic)).isEqualTo(1000);
    }

    private static String between(long fromMs, long toMs) {
        return Instant.ofEpochMilli(NOW + fromMs) + ".." + Instant.ofEpochMilli(NOW + toMs);
    }

    private void archiveAs(String topicId, List<Message> messages) throws IOException {
        TopicSettings settings = new TopicSettings(1, Map.of("retention.ms", "-1", "cleanup.policy", "delete"));
        archive(
                new TopicMetadata(topic, topicId, "old", 1, settings),
                WriterOptions.DEFAULTS.withChangesetBytes(1024),
                messages);
    }
}
