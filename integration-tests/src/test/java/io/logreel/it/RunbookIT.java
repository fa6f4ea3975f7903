package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.examples.local.Message;
import io.logreel.storage.Archive;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.utils.Utils;
import org.junit.jupiter.api.Test;

/** The runbook's commands for one topic on a living cluster. {@link RecoveryIT} runs those for a lost cluster. */
class RunbookIT extends Scenario {
    private static final long BAD_FROM = NOW - Duration.ofMinutes(50).toMillis();
    private static final long BAD_UNTIL = NOW - Duration.ofMinutes(20).toMillis();

    private final List<Message> before = aged(Duration.ofHours(1), messages(0, 10, 1));
    private final List<Message> bad = aged(Duration.ofMinutes(30), messages("bad", 5, 15, 1));

    @Test
    void aDeletedTopicThatAProducerCreatedAgainComesBackBesideTheRunningSink() throws IOException {
        kafka.createTopic(topic, 3, Map.of("cleanup.policy", "compact"));
        List<Message> old = messages(0, 9, 3);
        kafka.send(topic, old);
        kafka.commit(topic, topic, Map.of(0, 2L, 1, 1L));
        start(sink().with("snapshot.interval.ms", 1000).with("consumer.override.metadata.max.age.ms", 500));
        awaitArchived(old);
        awaitCheckpoint();

        kafka.deleteTopic(topic);
        kafka.createTopic(topic, 1, Map.of());
        List<Message> newer = messages("newer", 20, 26, 1);
        kafka.send(topic, newer);
        awaitArchived(newer);
        awaitCheckpoint();
        assertThat(run("restore", "--topic", topic, "--generation", 1, "--retained")
                        .expect(1))
                .contains("Nothing was written");
        kafka.deleteTopic(topic);
        await().until(() -> offsets(kafka, topic).isEmpty());

        runbook("One topic was deleted");
        assertSame(kafka.read(topic), old);
        await().until(() -> Archive.open(folder).topics().size() == 3);
        awaitCheckpoint();
        assertThat(runbook("One topic was deleted")).contains("nothing to write");
        runbook("If a producer has created it again");

        List<Message> all = concat(
                old,
                newer.stream()
                        .map(message -> new Message(
                                Utils.toPositive(Utils.murmur2(message.content().key())) % 3, message.content()))
                        .toList());
        assertSame(kafka.read(topic), all);
        assertThat(kafka.configs(topic)).isEqualTo(Map.of("cleanup.policy", "compact"));
        assertThat(offsets(kafka, topic)).isEqualTo(Map.of(topic + "-0", 2L, topic + "-1", 1L));
        awaitArchived(all);
    }

    @Test
    void badDataInACompactedTopicIsRolledBack() throws IOException {
        kafka.createTopic(topic, 1, Map.of("cleanup.policy", "compact"));
        kafka.send(topic, before);
        Map<String, List<Object>> good = RollbackIT.table(kafka, topic);
        kafka.send(topic, bad);
        start(sink());
        awaitArchived(concat(before, bad));

        assertThat(runbook("In a compacted topic")).contains("Wrote 5 old values and 5 tombstones");
        assertThat(RollbackIT.table(kafka, topic)).isEqualTo(good);
    }

    @Test
    void badDataInAnotherTopicIsLeftOutOfACopy() throws IOException {
        List<Message> after = messages(20, 25, 1);
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, concat(before, bad, after));
        kafka.commit(topic, topic, Map.of(0, 22L));
        run("backup", "--topic", topic).expect(0);

        runbook("In any other topic");

        assertSame(kafka.read("clean." + topic), concat(before, after));
        assertThat(offsets(kafka, topic)).isEqualTo(Map.of(topic + "-0", 22L, "clean." + topic + "-0", 12L));
    }

    private String runbook(String heading) throws IOException {
        Map<String, Object> names = Map.of(
                "/var/lib/logreel", folder,
                "kafka:9092", Shared.servers(),
                "orders", topic,
                "2026-03-01T12:00:00Z", BAD_FROM,
                "2026-03-01T12:30:00Z", BAD_UNTIL);
        return Run.of("sh", "-ec", DocsScript.script("recovery.md", heading, names))
                .expect(0);
    }
}
