package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.core.cluster.Cluster;
import io.logreel.core.recovery.ArchivedGroups;
import io.logreel.core.replay.Bounds;
import io.logreel.core.replay.Delivery;
import io.logreel.core.replay.Generations;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.core.replay.Selection;
import io.logreel.core.replay.TargetName;
import io.logreel.core.replay.Throttle;
import io.logreel.storage.Archive;
import io.logreel.wire.restore.Restore;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.junit.jupiter.api.Test;

/** Topics that are not what they seem, and groups that are not where they should be. */
class TargetsIT extends Scenario {
    @Test
    void connectsTopicsAreKnownByTheirRecordsAndAUsersTopicOfSuchANameComesBack() throws IOException {
        Shared.worker();
        String users = topic + "-device-connect-status";
        kafka.createTopic(users, 1, Map.of("cleanup.policy", "compact"));
        kafka.send(users, messages(0, 10, 1));
        String regex = topic + ".*|logreel-connect-configs|__consumer_offsets";

        assertThat(run("backup", "--topics-regex", regex).expect(0))
                .contains("own topics: __consumer_offsets, logreel-connect-configs.", "10 new records from 1 topic");
        kafka.deleteTopic(users);
        run("restore").expect(0);
        assertSame(kafka.read(users), messages(0, 10, 1));
        assertThat(run("restore", "--append", "--target-topic", "logreel-connect-configs")
                        .expect(2))
                .contains("never writes");

        start(sink().without("topics").with("topics.regex", regex));
        awaitLog(
                "topics.regex matches Connect's own topics [logreel-connect-configs]. A worker's config topic can hold passwords");
        awaitLog("\"topics.regex\": \"(?!(logreel-connect-configs)$)(" + regex + ")\"");
    }

    @Test
    void aTopicThatIsAutoCreatedAfterThePlanIsCheckedLikeAnyThatExists() throws IOException {
        archive(topic, 1, aged(Duration.ofDays(30), messages(0, 3000, 1)));
        Archive archive = Archive.open(folder);
        ReplayPlan plan = ReplayPlan.of(
                archive,
                new Selection(List.of(topic), Selection.EVERY_TOPIC, Generations.Named.UNSPECIFIED, List.of()),
                Bounds.ALL,
                new TargetName("{topic}"),
                Delivery.EXACT);
        kafka = Shared.second().kafka();
        try (Cluster cluster = Cluster.connect(
                        Map.of("bootstrap.servers", Shared.second().servers()));
                KafkaProducer<byte[], byte[]> application = kafka.producer(Map.of())) {
            Restore restore = new Restore(
                    cluster,
                    archive,
                    plan,
                    new Restore.Options(
                            false,
                            0,
                            false,
                            Optional.empty(),
                            new ArchivedGroups.Request(group -> true, Long.MAX_VALUE, ArchivedGroups.Source.CHECKPOINT),
                            Restore.Shape.ARCHIVED));
            application.partitionsFor(topic);

            assertThatThrownBy(() -> restore.write(Throttle.none(), records -> {}))
                    .hasMessageContainingAll("auto-creation", "set retention.ms=-1", "No record was written");
        }
        assertThat(written(topic)).isZero();
    }

    @Test
    void theOriginalTopicIsKnownByItsIdAndNobodyIsToldToDeleteIt() throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages(0, 10, 1));
        run("backup", "--topic", topic).expect(0);
        kafka.send(topic, messages(10, 11, 1));

        assertThat(run("restore").expect(1))
                .contains("the original topic", "--target-topic")
                .doesNotContainIgnoringCase("delete");
        assertSame(kafka.read(topic), messages(0, 11, 1));
    }

    @Test
    void aGroupThatIsLeftBehindOrUnsetIsNamed() throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, aged(Duration.ofDays(2), messages(0, 10, 1)));
        kafka.commit(topic, topic, Map.of(0, 5L));
        run("backup", "--topic", topic).expect(0);
        run("restore", "--target-topic", "copy.{topic}").expect(0);
        kafka.send(topic, messages(10, 20, 1));
        kafka.commit(topic, topic, Map.of(0, 15L));
        run("backup", "--topic", topic).expect(0);

        assertThat(run("restore", "--target-topic", "copy.{topic}").expect(1))
                .contains("BEHIND", "5 -> 15", "Restored 10 records");
        run("restore", "--target-topic", "copy.{topic}", "--execute").expect(0);
        assertThat(offsets(kafka, topic)).containsEntry("copy." + topic + "-0", 15L);
        kafka.commit(topic, "copy." + topic, Map.of(0, 18L));
        assertThat(run("restore", "--target-topic", "copy.{topic}").expect(0)).doesNotContain("BEHIND");

        assertThat(run(
                                "restore",
                                "--target-topic",
                                "early.{topic}",
                                "--to-time",
                                NOW - Duration.ofDays(1).toMillis())
                        .expect(0))
                .contains("from before --to-time, so these are not set: group '" + topic + "'", "Restored 10 records");
    }
}
