package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.examples.local.Clients;
import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.Message;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.quota.ClientQuotaAlteration;
import org.apache.kafka.common.quota.ClientQuotaEntity;
import org.apache.kafka.common.resource.ResourceType;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** One part of the work is refused or slow, and the rest gets done. */
class PartialFailureIT extends Scenario {
    @Test
    void aNamedTopicThatIsGoneIsNamedAndTheOtherIsArchived() throws IOException {
        fill(topic, Map.of());
        assertThat(run("backup", "--topic", topic, "--topic", "gone").expect(1))
                .contains("has no topic 'gone'", "Archived 10 new records");
        assertSame(read(partition(0).topic()), messages(0, 10, 1));
        run("backup", "--topic", "gone").expect(2);
    }

    @Test
    void aPartitionWhoseFilesAreDamagedIsNamedAndTheOthersAreArchived() throws IOException {
        fill(topic, Map.of());
        fill(topic + "b", Map.of());
        run("backup", "--topics-regex", topic + ".*").expect(0);
        flipBit(partition(0).path().resolve("00000000000000000000.conf"), 40);
        kafka.send(topic + "b", messages(10, 20, 1));
        assertThat(run("backup", "--topics-regex", topic + ".*").expect(1))
                .contains(topic + "-0 is NOT archived. Damage", "Archived 10 new records");
    }

    @Test
    void denialsOnSomeTopicsCostTheOthersNothing() throws IOException {
        SecureBroker secure = Shared.second();
        secure.grantAsDocumented("backup", 1);
        kafka = secure.kafka();
        for (String name : List.of("a", "b", "c", "d")) {
            fill(topic + name, Map.of("segment.bytes", "5000000"));
        }
        secure.deny("backup", ResourceType.TOPIC, topic + "b", AclOperation.DESCRIBE_CONFIGS);
        secure.deny("backup", ResourceType.TOPIC, topic + "c", AclOperation.READ);

        assertThat(inProcess(
                                "",
                                "backup",
                                "--command-config",
                                secure.loginFile(scratch, "backup", SecureBroker.PASSWORD),
                                "--topics-regex",
                                topic + ".")
                        .expect(1))
                .contains(
                        "Archived 30 new records",
                        "read the configs of the topic " + topic + "b",
                        topic + "c-0 is NOT archived",
                        "lacks an ACL");
        assertThat(Archive.open(folder).topics())
                .filteredOn(archived -> archived.metadata().settings() != null)
                .extracting(ArchivedTopic::name)
                .containsExactly(topic + "a", topic + "c", topic + "d");
    }

    @Test
    @Tag("long")
    void aRefusedPolicyChangeAffectsOnlyThatTopicWhichCanStillBeRestored() throws IOException {
        String compacted = topic + "-a-fixed";
        fill(compacted, Map.of("cleanup.policy", "compact"));
        fill(topic + "-b-fixed", Map.of("segment.bytes", "5000000"));
        fill(topic + "-c", Map.of("cleanup.policy", "compact"));
        run("backup", "--topics-regex", topic + ".*").expect(0);
        String servers = Shared.second().servers();
        Clients hosted = Shared.second().kafka();

        assertThat(inProcess(servers, "restore").expect(1))
                .containsOnlyOnce("NOT its own configs")
                .contains(compacted + " has its records", "--keep-cleanup-policy");
        await().untilAsserted(
                        () -> assertThat(hosted.configs(topic + "-c")).isEqualTo(Map.of("cleanup.policy", "compact")));
        assertThat(hosted.configs(topic + "-b-fixed"))
                .isEqualTo(Map.of("segment.bytes", "5000000", "cleanup.policy", "delete"));

        hosted.deleteTopic(compacted);
        inProcess(servers, "restore", "--keep-cleanup-policy").expect(0);
        await().untilAsserted(
                        () -> assertThat(hosted.configs(compacted)).isEqualTo(Map.of("cleanup.policy", "compact")));
        assertSame(hosted.read(compacted), messages(0, 10, 1));
    }

    @Test
    @Tag("long")
    void aRestoreUnderAProduceQuotaSlowsDownAndFinishes() throws IOException {
        List<Message> archived = IntStream.range(0, 600)
                .mapToObj(i -> Message.of(i % 3, NOW, bytes("key-" + i), new byte[10_000]))
                .toList();
        archive(topic, 3, archived);
        Clients.get(kafka.admin()
                .alterClientQuotas(List.of(new ClientQuotaAlteration(
                        new ClientQuotaEntity(Map.of(ClientQuotaEntity.CLIENT_ID, topic)),
                        List.of(new ClientQuotaAlteration.Op("producer_byte_rate", 300_000.0)))))
                .all());
        // The records wait in the producer for longer than this, as they do for longer than a minute in a large
        // restore.
        Path shortTimeouts = Files.writeString(
                scratch.resolve("client.properties"),
                "client.id=" + topic + "\nrequest.timeout.ms=3000\ndelivery.timeout.ms=4000");
        run("restore", "--command-config", shortTimeouts).expect(0);
        assertSame(kafka.read(topic), archived);
    }

    @Test
    void aReplayThroughARouterWorksOrFailsWithTheRemedy() throws IOException {
        archive(topic, 2, aged(Duration.ofDays(30), messages(0, 10, 2)));
        ConnectorFile routed = source().with("exact.copy", false)
                .with("transforms", "stamp,route")
                .with("transforms.stamp.type", "org.apache.kafka.connect.transforms.DropHeaders")
                .with("transforms.stamp.headers", "none")
                .with("transforms.route.type", "org.apache.kafka.connect.transforms.RegexRouter")
                .with("transforms.route.regex", "(.*)");

        awaitComplete(start(routed.with("transforms.route.replacement", "routed.$1")), 2);
        assertSame(kafka.read("routed." + topic), aged(Duration.ofDays(30), messages(0, 10, 2)));
        assertThat(kafka.configs("routed." + topic)).containsEntry("retention.ms", "-1");

        // As auto-creation leaves it.
        kafka.createTopic("narrow." + topic, 1, Map.of());
        assertThat(awaitFailure(
                        start(routed.named("narrow-" + topic).with("transforms.route.replacement", "narrow.$1"))))
                .contains("which has only 1. Give it at least 2 partitions, or use target.topic");
    }

    private void fill(String name, Map<String, String> configs) throws IOException {
        kafka.createTopic(name, 1, configs);
        kafka.send(name, messages(0, 10, 1));
    }
}
