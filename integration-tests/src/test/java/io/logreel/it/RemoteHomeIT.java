package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.logreel.examples.local.Checkout;
import io.logreel.examples.local.Clients;
import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.HttpRelay;
import io.logreel.examples.local.Message;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The sink and the commands that write, where the remote is the archive. */
class RemoteHomeIT extends RemoteHomeScenario {
    @Test
    void twoTasksArchiveEachRecordOnceUnderAPolicyWithoutDeletesAndTheirKeyOpensNoRecord() throws IOException {
        Set<String> forbidden = ConcurrentHashMap.newKeySet();
        relay.handleWith((request, client) -> {
            if (request.is("DELETE", "")
                    || (request.is("PUT", "") && !request.head().contains("If-None-Match"))) {
                forbidden.add(request.head().lines().findFirst().orElseThrow());
                refuse(client, "403 AccessDenied");
            } else {
                request.forwardTo(client);
            }
        });
        kafka.createTopic(topic, 4, Map.of());
        kafka.send(topic, messages(0, 400, 4));
        kafka.commit(topic, topic, Map.of(0, 77L));
        ConnectorFile sink = homeSink().with("tasks.max", 2).with("snapshot.interval.ms", "1s");
        start(sink);
        await().until(() -> checkedCommits() == 400);
        await().untilAsserted(
                        () -> assertThat(taskMetric("disk_bytes")).hasSize(2).allMatch(bytes -> bytes > 0));
        assertThat(taskMetric("remote_failing")).containsExactly(0.0, 0.0);
        assertThat(taskMetric("remote_age_seconds")).hasSize(2).allMatch(age -> age >= 0);

        delete(sink.name());
        kafka.send(topic, messages(400, 800, 4));
        relay.requests().clear();
        start(sink.with("archive.dir", scratch.resolve("a new disk")));
        await().until(() -> checkedCommits() == 800);
        assertThat(relay.requests()).noneMatch(request -> request.matches("GET [^?]*/records/.*"));
        awaitPushed(messages(0, 800, 4));
        awaitRemoteCheckpoint();
        delete(sink.name());
        assertThat(forbidden).isEmpty();

        Run refused = withKey(sinkKey, "cat");
        assertThat(refused.status()).isNotZero();
        assertThat(refused.out()).isEmpty();
        assertThat(refused.err()).contains(publicKey);
        kafka.deleteTopic(topic);
        onRemote("restore", "--bootstrap-server", Shared.servers()).expect(0);
        assertSame(kafka.read(topic), messages(0, 800, 4));
        assertThat(offsets(kafka, topic)).containsEntry(topic + "-0", 77L);
    }

    @Test
    void deletedRecordsLeaveAGapAndARecreatedTopicStartsAGeneration() throws IOException {
        useFolderAsRemote();
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages(0, 10, 1));
        asWriter("backup", "--topic", topic).expect(0);
        kafka.send(topic, messages(10, 30, 1));
        deleteRecordsBefore(20);

        start(homeSink());
        List<Message> old = concat(messages(0, 10, 1), messages(20, 30, 1));
        awaitPushed(old);
        assertThat(gaps()).containsExactly(new Gap(new OffsetRange(10, 20), Gap.Cause.DELETED));
        await().until(() -> taskMetric("gaps").equals(List.of(1.0)));

        kafka.deleteTopic(topic);
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages("new", 0, 60, 1));
        awaitPushed(messages("new", 0, 60, 1));
        assertSame(inRemote(archive -> read(archive.topics(topic::equals).get(0))), old);
    }

    @Test
    void avroSchemasReachTheRemoteWithTheirRecords() throws IOException {
        useFolderAsRemote();
        kafka.createTopic(topic, 2, Map.of());
        kafka.send(topic, List.of(json(0, "int32", "7"), json(1, "string", "\"seven\"")));
        start(withRemote(ConnectorFile.shipped("archive-sink-avro.json", folder, Shared.servers(), topic))
                .with("archive.home", "remote")
                .with("tasks.max", 2));
        await().until(() -> checkedCommits() == 2);

        assertThat(onRemote("cat", "--decode", "avro").expect(0)).contains("{\"n\":7}", "{\"n\":\"seven\"}");
    }

    @Test
    void theRetentionAppliesToTheRemoteAndTheSinkStillResumesAtTheEnd() throws IOException {
        useFolderAsRemote();
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages(0, 500, 1));
        ConnectorFile sink = homeSink().with("segment.ms", "200ms").with("retention.ms", 1);
        start(sink);
        await().until(() -> checkedCommits() == 500);
        awaitInRemote(archive -> latest(archive).partition(0).snapshot().offsets(), new OffsetRange(500, 500)::equals);
        delete(sink.name());

        kafka.send(topic, messages(500, 510, 1));
        start(sink.with("retention.ms", -1));
        awaitPushed(messages(500, 510, 1));
        assertThat(gaps()).isEmpty();
    }

    @Test
    void purgeEraseAndPruneRunBesideTheSink() throws IOException {
        useFolderAsRemote();
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages(0, 3000, 1));
        String sink = start(homeSink().with("segment.bytes", "8KiB").with("changeset.bytes", "4KiB"));
        awaitPushed(messages(0, 3000, 1));

        onRemote("purge", "--before-offset", 2900, "--execute").expect(0);
        int start = inRemote(archive ->
                (int) latest(archive).partition(0).snapshot().offsets().from());
        assertThat(start).isBetween(1, 2900);
        kafka.send(topic, messages(3000, 3500, 1));
        onRemote("erase", "--key", "key-2999", "--execute").expect(0);
        kafka.send(topic, messages(3500, 4000, 1));
        command("prune", url, "--keep", "0s", "--execute").expect(0);
        kafka.send(topic, messages(4000, 4500, 1));

        awaitPushed(concat(messages(start, 2999, 1), messages(3000, 4500, 1)));
        onRemote("verify").expect(0);
        rest().checkNotFailed(sink);
        assertThat(generations()).hasSize(1);
    }

    @Test
    void backupCarriesOnWithNoLastingDiskAndCheckpointAddsToTheRemote() throws IOException {
        useFolderAsRemote();
        kafka.createTopic(topic, 2, Map.of());
        kafka.send(topic, messages(0, 100, 2));
        assertThat(asWriter("backup", "--topic", topic).expect(0))
                .contains("Archived 100 new records", "is exactly-once");
        kafka.send(topic, messages(100, 130, 2));
        assertThat(asWriter("backup", "--topic", topic).expect(0)).contains("Archived 30 new records");
        assertSame(inRemote(archive -> read(latest(archive))), messages(0, 130, 2));

        kafka.commit(topic, topic, Map.of(1, 9L));
        assertThat(asWriter("checkpoint").expect(0)).contains("is exactly-once").doesNotContain("once the sink");
        onRemote("status").expect(0);
        kafka.deleteTopic(topic);
        onRemote("restore", "--bootstrap-server", Shared.servers(), "--checkpoint", "latest")
                .expect(0);
        assertSame(kafka.read(topic), messages(0, 130, 2));
        assertThat(offsets(kafka, topic)).containsEntry(topic + "-1", 9L);
    }

    @Test
    void configsThatCannotWorkAreRefusedWithTheRemedy() throws IOException {
        ConnectorFile sink = homeSink();
        Map.of(
                        sink.without("remote.identity"), "logreel keygen",
                        sink.without("remote.encrypt.to"), "alone encrypts nothing",
                        sink().with("archive.home", "remote"), "needs a remote",
                        sink.with("archive.home", "bucket"), "archive.home",
                        sink.with("archive.dir.bytes", "1KiB"), "1MiB or more",
                        sink.with("remote.identity", scratch.resolve("missing")), "remote.identity")
                .forEach((config, remedy) ->
                        assertThatThrownBy(() -> start(config)).hasMessageContaining(remedy));
        assertThat(objects).doesNotExist();
    }

    @Test
    @Tag("long")
    void whileTheBucketIsDownATaskFillsItsDiskPausesStaysInItsGroupAndThenCarriesOn() throws IOException {
        List<Message> all = large(200);
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, all.subList(0, 5));
        String sink = start(homeSink()
                .with("archive.dir.bytes", "2MiB")
                .with("consumer.override.max.poll.records", 5)
                .with("consumer.override.max.poll.interval.ms", 10_000));
        await().until(() -> checkedCommits() == 5);
        List<String> members = members();

        relay.handleWith((request, client) -> refuse(client, "503 SlowDown"));
        kafka.send(topic, all.subList(5, 200));
        // Longer than a consumer may go without a poll.
        await().until(() -> taskMetric("remote_failing").get(0) == 1
                && taskMetric("remote_age_seconds").get(0) > 15);
        assertThat(taskMetric("disk_bytes").get(0)).isBetween(2.0 * (1 << 20), 4.0 * (1 << 20));
        assertThat(Checkout.sizeOf(folder)).isLessThan(4 << 20);
        assertThat(checkedCommits()).isEqualTo(5);

        relay.handleWith(HttpRelay.Request::forwardTo);
        await().until(() -> checkedCommits() == 200);
        awaitPushed(all);
        assertThat(members()).hasSize(1).isEqualTo(members);
        assertThat(taskMetric("remote_failing")).containsExactly(0.0);
        rest().checkNotFailed(sink);
        delete(sink);
    }

    @Test
    @Tag("long")
    void anArchiveMovesFromAFolderToTheRemoteAndBackWithNothingArchivedAgain() throws IOException {
        useFolderAsRemote();
        kafka.createTopic(topic, 2, Map.of("cleanup.policy", "compact"));
        ConnectorFile inFolder =
                withRemote(sink()).with("segment.bytes", "4KiB").with("changeset.bytes", "2KiB");
        archiveJust(0, 1000, inFolder.without("remote.identity"));
        archiveJust(1000, 1500, inFolder.with("archive.home", "remote"));

        folder = scratch.resolve("pulled");
        onRemote("pull", folder, "--tail").expect(0);
        archiveJust(1500, 1700, inFolder.with("archive.dir", folder).without("remote.identity"));

        assertThat(generations()).hasSize(1);
        onRemote("verify").expect(0);
        run("verify").expect(0);
        kafka.deleteTopic(topic);
        onRemote("restore", "--bootstrap-server", Shared.servers()).expect(0);
        assertSame(kafka.read(topic), messages(0, 1700, 2));
    }

    /** Runs the sink until the remote has these too, and sees that it has written no others. */
    private void archiveJust(int from, int to, ConnectorFile sink) throws IOException {
        kafka.send(topic, messages(from, to, 2));
        start(sink);
        awaitPushed(messages(0, to, 2));
        assertThat(taskMetric("records_total")).containsExactly((double) to - from);
        delete(sink.name());
    }

    private List<ArchivedTopic> generations() throws IOException {
        return inRemote(Archive::topics);
    }

    private List<Gap> gaps() throws IOException {
        return inRemote(archive -> latest(archive).partition(0).gaps());
    }

    private List<String> members() throws IOException {
        String group = "connect-sink-" + topic;
        return Clients.get(kafka.admin().describeConsumerGroups(List.of(group)).all()).get(group).members().stream()
                .map(member -> member.consumerId())
                .toList();
    }

    private static Message json(int partition, String type, String value) {
        return Message.of(
                partition,
                NOW,
                bytes("k"),
                bytes(
                        "{\"schema\":{\"type\":\"struct\",\"fields\":[{\"type\":\"%s\",\"field\":\"n\"}]},\"payload\":{\"n\":%s}}"
                                .formatted(type, value)));
    }
}
