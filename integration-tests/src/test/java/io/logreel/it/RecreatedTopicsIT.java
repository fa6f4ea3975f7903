package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.logreel.examples.local.Clients;
import io.logreel.storage.Archive;
import java.io.IOException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Topics and groups that were deleted while the archive went on. */
class RecreatedTopicsIT extends Scenario {
    private static final String SKIPS = "SKIPS 2 records";

    @Test
    void theLostPolicyAndTheRecordsThatAGroupSkipsAreNamed() throws IOException {
        recreateUnderAGroupAt(3);
        kafka.deleteTopic(topic);

        assertThat(run("restore", "--generation", "all", "--dry-run").expect(1))
                .contains(SKIPS, "2 from offset 3 of " + topic + "/partition-0")
                .contains("generation 1 had others: cleanup.policy=compact, not delete")
                .doesNotContain("All checks have passed");
        Run restore = run("restore", "--generation", "all", "--json");
        assertThat(restore.expect(1)).contains(SKIPS, "Restored 9 records");
        JsonNode result = new ObjectMapper().readTree(restore.out());
        assertThat(result.at("/ok").asBoolean(true)).isFalse();
        assertThat(result.at("/skippedInput/0/records").asLong()).isEqualTo(2);
        assertThat(offsets(kafka, topic)).containsEntry(topic + "-0", 6L);
        assertThat(run("restore-groups", "--generation", "all").expect(1)).contains(SKIPS);

        String advice = restore.err().replaceFirst("(?s).*afterwards with (.*?--execute).*", "$1");
        run("restore-groups", (Object[]) advice.replace("'", "").split(" ")).expect(0);
        assertThat(offsets(kafka, topic)).containsEntry(topic + "-0", 3L);
    }

    @Test
    void aGroupThatHadReadEverythingSkipsNothingAndAChosenPolicyIsNotLost() throws IOException {
        recreateUnderAGroupAt(5);
        kafka.deleteTopic(topic);

        assertThat(run("restore", "--generation", "all", "--config", "cleanup.policy=compact")
                        .expect(0))
                .doesNotContain("SKIPS", "had others");
    }

    @Test
    void theSourceFailsIfAGroupSkipsInput() throws IOException {
        recreateUnderAGroupAt(3);
        kafka.deleteTopic(topic);

        String source = start(
                source().with("generation", "all").with("restore.groups", true).with("restore.settings", true));

        assertThat(awaitFailure(source)).contains(SKIPS);
        awaitLog(topic + ": the configs of generation 2 count, and generation 1 had others: cleanup.policy=compact");
    }

    @Test
    void theTopicThatReplacedAGenerationIsNotItsOriginal() throws IOException {
        recreateUnderAGroupAt(5);

        assertThat(run("restore", "--generation", "1").expect(1))
                .contains("archived as generation 2", "--target-topic")
                .doesNotContain("original", "delete it");
    }

    @Test
    void generationsAreDescribedWellEnoughToChoose() throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages(0, 5, 1));
        run("backup", "--topic", topic).expect(0);
        kafka.deleteTopic(topic);
        kafka.createTopic(topic, 1, Map.of());
        run("backup", "--topic", topic).expect(0);

        String[] expected = {
            "Generation 1 has 5 records, dated " + Instant.ofEpochMilli(NOW).truncatedTo(ChronoUnit.SECONDS),
            "deleted and created again",
            "Generation 2 has no records"
        };
        assertThat(run("restore").expect(2)).contains(expected);
        assertThat(run("restore", "--generation", "3").expect(2)).contains(expected);
        assertThatThrownBy(() -> start(source())).hasMessageContainingAll(expected);
    }

    @Test
    void aDeletedGroupIsNamedWithItsCheckpointAndComesBackByName() throws IOException {
        long checkpoint = deleteAGroupBetweenBackups();
        String named = "group '" + topic + "', which is in the checkpoint " + checkpoint;

        assertThat(run("restore", "--dry-run", "--groups-regex", "").expect(0)).doesNotContain("expired");
        Run restore = run("restore", "--json");
        assertThat(restore.expect(0)).contains(named, "'logreel restore-groups'", "--group NAME");
        assertThat(new ObjectMapper()
                        .readTree(restore.out())
                        .at("/deletedGroups/0/checkpoint")
                        .asLong())
                .isEqualTo(checkpoint);
        assertThat(offsets(kafka, topic)).isEmpty();

        assertThat(run("restore-groups", "--group", topic).expect(0))
                .contains("come from the checkpoint " + checkpoint)
                .doesNotContain("Not exact", "Not restored");
        assertThat(offsets(kafka, topic)).isEqualTo(Map.of(topic + "-0", 4L));
    }

    @Test
    void theSourceNamesADeletedGroup() throws IOException {
        long checkpoint = deleteAGroupBetweenBackups();
        start(source().with("restore.groups", true));

        awaitLog("group '" + topic + "', which is in the checkpoint " + checkpoint);
    }

    private long deleteAGroupBetweenBackups() throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages(0, 5, 1));
        for (long offset : List.of(2L, 4L)) {
            kafka.commit(topic, topic, Map.of(0, offset));
            run("backup", "--topic", topic).expect(0);
        }
        long checkpoint = Archive.open(folder).checkpoints().times().last();
        Clients.get(kafka.admin().deleteConsumerGroups(List.of(topic)).all());
        kafka.send(topic, messages(5, 8, 1));
        run("backup", "--topic", topic).expect(0);
        kafka.deleteTopic(topic);
        return checkpoint;
    }

    /** Five records in a compacted topic, and then four in one with defaults, of which the group reads one. */
    private void recreateUnderAGroupAt(long offset) throws IOException {
        kafka.createTopic(topic, 1, Map.of("cleanup.policy", "compact"));
        kafka.send(topic, messages(0, 5, 1));
        kafka.commit(topic, topic, Map.of(0, offset));
        run("backup", "--topic", topic).expect(0);
        kafka.deleteTopic(topic);
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages(5, 9, 1));
        kafka.commit(topic, topic, Map.of(0, 1L));
        run("backup", "--topic", topic).expect(0);
    }
}
