package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.DecidingConfigs;
import io.logreel.examples.local.Clients;
import io.logreel.examples.local.LocalBroker;
import io.logreel.examples.local.LocalCluster;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.CompactionState;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.TopicSettings;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.common.config.ConfigResource;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Topics that took their configs from brokers with other defaults, and of an older Kafka, than the new cluster's. */
class InheritedConfigsIT extends Scenario {
    private static final Map<String, String> INHERITED =
            Map.of("cleanup.policy", "compact", "retention.ms", "-1", "max.message.bytes", "5000000");

    private static LocalBroker oldBroker;
    private static Clients old;

    @BeforeAll
    static void startOldCluster() throws IOException {
        oldBroker = LocalBroker.start(
                Shared.FOLDER.resolve("other-defaults"),
                Shared.OLDEST,
                Map.of("log.cleanup.policy", "compact", "log.retention.ms", "-1", "message.max.bytes", "5000000"));
        old = new Clients(oldBroker.bootstrapServers());
    }

    @AfterAll
    static void stopOldCluster() {
        old.close();
        oldBroker.close();
    }

    @Test
    void aTopicGetsTheInheritedValuesThatDifferAndGoesOnInheritingTheRest() throws IOException {
        backUpFromOldCluster(Map.of("delete.retention.ms", "1234"));
        JsonNode listed = json(run("ls", "--json")).at("/topics/0");
        assertThat(listed.at("/inherited/cleanup.policy").asText()).isEqualTo("compact");
        assertThat(listed.at("/configs").size()).isOne();

        assertThat(json(run("restore", "--dry-run", "--json"))
                        .at("/topics/0/inherited/max.message.bytes")
                        .asText())
                .isEqualTo("5000000");
        assertThat(run("restore").expect(0))
                .contains("inherited", "cleanup.policy=compact", "retention.ms=-1", "max.message.bytes=5000000");

        awaitLikeOldTopic();
        assertThat(kafka.configs(topic))
                .containsAllEntriesOf(INHERITED)
                .doesNotContainKeys("retention.bytes", "message.timestamp.type", "min.insync.replicas", "segment.ms");
        assertThat(run("restore").expect(0)).doesNotContain("differs");
    }

    @Test
    void theSourceDoesTheSame() throws IOException {
        backUpFromOldCluster(Map.of());
        start(source().with("restore.settings", true));

        awaitLog(topic + ": it gets what it had inherited");
        awaitLikeOldTopic();
    }

    @Test
    void theSameClusterGetsNoOverride() throws IOException {
        backUpFromOldCluster(Map.of());

        assertThat(inProcess(oldBroker.bootstrapServers(), "restore", "--target-topic", "copy.{topic}")
                        .expect(0))
                .doesNotContain("inherited");
        await().untilAsserted(() -> assertThat(old.configs("copy." + topic)).isEmpty());
    }

    @Test
    void aPlainTopicIsNotCompactedByItsNewBrokers() throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages(0, 5, 1));
        run("backup", "--topic", topic).expect(0);

        inProcess(oldBroker.bootstrapServers(), "restore").expect(0);

        await().untilAsserted(() -> assertThat(old.configs(topic)).containsEntry("retention.ms", "604800000"));
        awaitLikeOldTopic();
    }

    @Test
    void aGivenConfigGoesFirstAndThePolicyCanBeThereFromTheStart() throws IOException {
        backUpFromOldCluster(Map.of());
        String fixed = "fixed." + topic;

        assertThat(run("restore", "--config", "max.message.bytes=2000000").expect(0))
                .doesNotContain("5000000");
        await().untilAsserted(() -> assertThat(kafka.configs(topic))
                .containsEntry("max.message.bytes", "2000000")
                .containsEntry("cleanup.policy", "compact"));
        inProcess(Shared.second().servers(), "restore", "--target-topic", fixed, "--keep-cleanup-policy")
                .expect(0);
        await().untilAsserted(
                        () -> assertThat(Shared.second().kafka().configs(fixed)).containsAllEntriesOf(INHERITED));
    }

    @Test
    void aRestoreFinishesWhatAReplayLeftWithTemporaryConfigs() throws IOException {
        backUpFromOldCluster(Map.of());
        awaitComplete(start(source().with("restore.settings", false)), 1);
        // Its transactions' markers make the topic look foreign.
        assertThat(run("restore", "--append").expect(0)).contains("nothing to write", "cleanup.policy=compact");

        awaitLikeOldTopic();
    }

    @Test
    void aTopicThatTheUserCreatedKeepsItsConfigsAndIsSaidToDiffer() throws IOException {
        backUpFromOldCluster(Map.of());
        kafka.createTopic(topic, 1, Map.of("retention.ms", "-1"));

        Run restore = run("restore", "--json");

        assertThat(restore.expect(0))
                .contains("cleanup.policy is delete and was compact")
                .doesNotContain("retention.ms is");
        assertThat(json(restore).at("/topics/0/differingConfigs/cleanup.policy").asText())
                .isEqualTo("compact");
        assertThat(kafka.configs(topic)).isEqualTo(Map.of("retention.ms", "-1"));
    }

    @Test
    void anInheritedValueIsHeldBackLikeAnyOther() throws IOException {
        Map<String, String> inherited = Map.of(
                "retention.ms", "3600000",
                "min.insync.replicas", "2",
                "max.compaction.lag.ms", "0",
                "delete.retention.ms", "1234");
        archive(
                new TopicMetadata(topic, "id", "old", 1, new TopicSettings(3, Map.of(), null, inherited)),
                WriterOptions.DEFAULTS,
                aged(Duration.ofDays(1), messages(0, 5, 1)));

        assertThat(run("restore").expect(0))
                .contains(
                        "differ: delete.retention.ms=1234.",
                        "held back: retention.ms=3600000 would delete",
                        "held back: min.insync.replicas=2 would refuse",
                        "held back: max.compaction.lag.ms=0 is refused");
        await().untilAsserted(() -> assertThat(kafka.configs(topic))
                .isEqualTo(Map.of("retention.ms", "-1", "delete.retention.ms", "1234")));
    }

    @Test
    void anEarlierReleasesArchiveShowsThatATopicWasCompacted() throws IOException {
        backUpFromOldCluster(Map.of());
        ArchivedTopic archived = partition(0).topic();
        Archive.open(folder).ensureTopic(archived.metadata().withSettings(new TopicSettings(1, Map.of())));

        assertThat(run("restore").expect(0)).contains("shows that it was compacted");
        await().untilAsserted(() -> assertThat(kafka.configs(topic)).isEqualTo(Map.of("cleanup.policy", "compact")));

        partition(0)
                .recordCompaction(
                        new CompactionState(NOW - Duration.ofDays(30).toMillis(), new OffsetRange(0, 0), false));
        assertThat(run("restore", "--target-topic", "later.{topic}").expect(0)).contains("compacted at one time");
        await().untilAsserted(() -> assertThat(kafka.configs("later." + topic)).isEmpty());
    }

    @Test
    void anEmptyTopicOfConnectsIsKnownByAnInheritedPolicyToo() throws IOException {
        String offsets = topic + ".connect-offsets";
        backUpFromOldCluster(Map.of());
        old.createTopic(offsets, 1, Map.of());
        inProcess(oldBroker.bootstrapServers(), "backup", "--topic", offsets).expect(0);

        assertThat(run("restore", "--dry-run").expect(0)).contains("own topics: " + offsets);
    }

    @Test
    @Tag("long")
    void theBrokersDefaultsCountWhereTheControllerHasOthers() throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages(0, 5, 1));
        run("backup", "--topic", topic).expect(0);
        try (LocalCluster three = LocalCluster.start(Shared.FOLDER.resolve("other-controller"));
                Clients clients = new Clients(three.bootstrapServers());
                Cluster cluster = Cluster.connect(Map.of("bootstrap.servers", three.bootstrapServers()))) {
            for (String broker : List.of("2", "3")) {
                Clients.get(clients.admin()
                        .incrementalAlterConfigs(Map.of(
                                new ConfigResource(ConfigResource.Type.BROKER, broker),
                                List.of(new AlterConfigOp(
                                        new ConfigEntry("log.cleanup.policy", "compact"), AlterConfigOp.OpType.SET))))
                        .all());
            }
            await().until(() ->
                    "compact".equals(cluster.configs().brokerDefaults().get("cleanup.policy")));

            inProcess(three.bootstrapServers(), "restore").expect(0);

            await().untilAsserted(
                            () -> assertThat(clients.configs(topic)).isEqualTo(Map.of("cleanup.policy", "delete")));
        }
    }

    private void backUpFromOldCluster(Map<String, String> configs) throws IOException {
        old.createTopic(topic, 1, configs);
        old.send(topic, messages(0, 5, 1));
        inProcess(oldBroker.bootstrapServers(), "backup", "--topic", topic).expect(0);
    }

    /** That includes the defaults that Kafka itself has changed, such as {@code message.timestamp.after.max.ms}. */
    private void awaitLikeOldTopic() throws IOException {
        await().ignoreExceptions()
                .untilAsserted(
                        () -> assertThat(deciding(Shared.servers())).isEqualTo(deciding(oldBroker.bootstrapServers())));
    }

    private Map<String, String> deciding(String servers) throws IOException {
        try (Cluster cluster = Cluster.connect(Map.of("bootstrap.servers", servers))) {
            Map<String, String> configs =
                    new HashMap<>(cluster.configs().effective(List.of(topic)).get(topic));
            configs.keySet().retainAll(DecidingConfigs.KEYS);
            return configs;
        }
    }

    private static JsonNode json(Run run) throws IOException {
        return new ObjectMapper().readTree(run.out());
    }
}
