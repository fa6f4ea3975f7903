package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.Message;
import io.logreel.storage.Archive;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** An archive that holds far more than its cluster does. */
class RetainedIT extends Scenario {
    /** In one segment, so that the log cleaner leaves the history for the archive to get. */
    private static final Map<String, String> COMPACTED = Map.of(
            "cleanup.policy",
            "compact",
            "segment.ms",
            String.valueOf(Duration.ofDays(1000).toMillis()));

    private final String table = topic + "-table";
    private final String gone = topic + "-gone";
    private final String all = topic + ".*";

    /** A year old but for the last 2,000, which are all that Kafka keeps. */
    private final List<Message> events =
            concat(aged(Duration.ofDays(365), messages(0, 6000, 1)), messages(6000, 8000, 1));

    /** Five keys that were written once, 300 days ago, one that was deleted, and 100 busy ones. */
    private final List<Message> updates = IntStream.range(0, 3000)
            .mapToObj(n -> Message.of(
                    0,
                    NOW - Duration.ofDays(300).toMillis() * (2999 - n) / 2999,
                    bytes(n < 6 ? "old-" + n : n == 50 ? "old-5" : "busy-" + n % 100),
                    n == 50 ? null : bytes("value-" + n)))
            .toList();

    /** With a group that has yet to read the last 300. */
    private final List<Message> held = concat(updates.subList(0, 5), updates.subList(2600, 3000));

    @Test
    void aRetainedRestoreGivesTheClusterAsItWasAndAPlainOneSaysWhatElseItWrites() throws IOException {
        long before = age();
        assertThat(restore("plain", "--dry-run").expect(0))
                .contains("6,010 records that Kafka had already deleted", "the deleted " + gone, "--retained")
                .doesNotContain("No checkpoint has all");
        assertThat(restore("week", "--dry-run", "--from-time", "now-7d").expect(0))
                .containsPattern("Warning: .*compacted " + table + ",.*MISSING.*--retained");

        assertThat(restore("a", "--retained").expect(0))
                .contains("6,000 archived records that Kafka had deleted", gone + " (10 records")
                .doesNotContain("held back", "Warning");
        checkRestored("a.");
        assertThat(kafka.configs("a." + topic)).isEqualTo(kafka.configs(topic));
        assertThat(restore("a", "--retained").expect(0)).contains("Restored 0 records");
        assertThat(selected("compare", "a", "--retained").expect(0)).contains("equals the archive: 405 records");
        selected("compare", "a").expect(1);
        assertThat(selected("restore-groups", "a", "--retained").expect(0)).contains("has its offsets already");
        assertThat(run(
                                "translate",
                                "--retained",
                                "--target-topic",
                                "a.{topic}",
                                "--topic",
                                table,
                                "--partition",
                                0,
                                "--offset",
                                2750)
                        .expect(0))
                .startsWith("155\n");

        restore("b", "--retained", "--checkpoint", "latest").expect(0);
        checkRestored("b.");
        restore("c", "--retained", "--to-time", before).expect(0);
        assertSame(kafka.read("c." + topic), events);
        assertThat(kafka.read("c." + gone)).hasSize(10);
        run("restore", "--retained", "--topic", gone).expect(0);
        assertThat(kafka.read(gone)).hasSize(10);

        // Once the restored topic is archived itself, a second run must not take that for what was lost.
        run("backup", "--topics-regex", all).expect(0);
        assertThat(run("restore", "--retained", "--topic", gone).expect(1)).contains("this very topic", "--generation");
        assertThat(run("restore", "--retained", "--topic", gone, "--generation", 1)
                        .expect(0))
                .contains("Restored 0 records");
    }

    @Test
    void aRetainedRestoreResumesWithinATableAndByTheSameCheckpoint() throws IOException {
        age();
        long id = Archive.open(folder).checkpoints().times().last();
        kafka.createTopic("a." + table, 1, Map.of("retention.ms", "-1"));
        kafka.send("a." + table, held.subList(0, 50));
        kafka.commit(topic, table, Map.of(0, 3000L));
        run("backup", "--topics-regex", all).expect(0);

        assertThat(restore("a", "--retained").expect(1)).contains("do not match the archive", "--retained-at");
        assertThat(restore("a", "--retained-at", id).expect(0)).contains("Restored 2,355 records");
        checkRestored("a.");
    }

    @Test
    void theSourceDoesTheSameFromARemote() throws IOException {
        age();
        String remote = scratch.resolve("remote").toUri().toString();
        inProcess("", "push", remote).expect(0);
        String source = start(source().without("topics")
                .without("archive.dir")
                .with("remote.url", remote)
                .with("topics.regex", all)
                .with("target.topic", "a.{topic}")
                .with("retained", true)
                .with("restore.groups", true));
        awaitComplete(source, 2);
        await().until(() -> offsets(kafka, topic).containsKey("a." + table + "-0"));
        checkRestored("a.");
    }

    @Test
    void aSourceThatIsRestartedGoesByTheSameCheckpointAndNeverReplaysATopicIntoItself() throws IOException {
        List<Message> sent = messages(0, 10, 1);
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, sent);
        run("backup", "--topic", topic).expect(0);
        long first = Archive.open(folder).checkpoints().times().last();
        kafka.deleteTopic(topic);
        ConnectorFile source = source().with("retained", true);
        awaitComplete(start(source), 1);
        run("backup", "--topic", topic).expect(0);
        long second = Archive.open(folder).checkpoints().times().last();

        rest().put(source.with("retained.at", second));
        assertThat(awaitFailure(source.name())).contains("a later generation", String.valueOf(first));
        rest().put(source.without("retained.at").with("rate.records", 1000));
        await().until(() -> rest().failure(source.name()).isEmpty());
        assertThat(rest().call("GET", "/connectors/" + source.name() + "/tasks", null)
                        .findValuesAsText("retained.at"))
                .containsOnly(String.valueOf(first));
        assertSame(kafka.read(topic), sent);
    }

    @Test
    void topicsThatAreBackedUpApartAreNotTakenForDeleted() throws IOException {
        for (String name : List.of(topic, table)) {
            kafka.createTopic(name, 1, Map.of());
            kafka.send(name, messages(0, 10, 1));
            run("backup", "--topic", name).expect(0);
        }
        assertThat(restore("a", "--retained").expect(0)).contains("Restored 20 records into 2 topics");
    }

    @Test
    @Tag("long")
    void theSinksRetentionKeepsEveryKey() throws IOException {
        kafka.createTopic(topic, 1, COMPACTED);
        kafka.send(topic, updates);
        start(sink().with("retention.ms", "30d").with("segment.bytes", 4000).with("changeset.bytes", 1000));
        awaitCheckpoint();
        await().until(() -> partition(0).endOffset() == 3000
                && partition(0).snapshot().records().count() < 900);
        assertThat(restore("a", "--retained").expect(0)).doesNotContain("MISSING");
        assertSame(kafka.read("a." + topic), concat(updates.subList(0, 5), updates.subList(2900, 3000)));
        assertThat(restore("b", "--dry-run", "--to-time", "now-100d").expect(1)).contains("Retention has compacted");
    }

    @Test
    void purgeKeepsEveryKeyUnlessToldNotToAndThenTheTopicIsReadAfresh() throws IOException {
        kafka.createTopic(topic, 1, COMPACTED);
        kafka.send(topic, updates);
        Object[] backup = {"--topic", topic, "--segment-bytes", 4000, "--changeset-bytes", 1000};
        run("backup", backup).expect(0);
        String remote = scratch.resolve("remote").toUri().toString();
        inProcess("", "push", remote).expect(0);
        List<Message> last = concat(updates.subList(0, 5), updates.subList(2900, 3000));
        Path local = folder;
        for (String place : List.of(folder.toString(), remote)) {
            assertThat(at(place, "purge", "--retention-ms", "30d", "--execute").expect(0))
                    .containsPattern("removed 2,[45]\\d\\d records")
                    .contains("keep each key's last value", "--drop-keys");
            String name = place.equals(remote) ? "remote" : "folder";
            at(
                            place,
                            "restore",
                            "--retained",
                            "--target-topic",
                            name + ".{topic}",
                            "--bootstrap-server",
                            Shared.servers())
                    .expect(0);
            assertSame(kafka.read(name + "." + topic), last);
        }
        inProcess("", "status").expect(0);

        inProcess("", "purge", "--retention-ms", "30d", "--drop-keys", "--execute")
                .expect(0);
        assertThat(inProcess("", "status").expect(1)).contains("may lack keys");
        assertThat(run("ls", "--checkpoints").expect(0)).contains("void");
        assertThat(restore("a", "--dry-run").expect(0)).contains("Keys may be MISSING");
        assertThat(restore("a", "--retained").expect(1)).contains("Keys may be MISSING");

        run("backup", backup).expect(0);
        assertThat(Archive.open(local).topic(topic).orElseThrow().generation()).isEqualTo(2);
        inProcess("", "status").expect(0);
        assertThat(restore("b").expect(0)).contains("generation 2 supersedes generation 1");
        restore("c", "--retained").expect(0);
        assertSame(kafka.read("c." + topic), last);
    }

    @Test
    void aStretchOfTimeIsLeftOutByTheCommandAndTheSource() throws IOException {
        List<Message> sent = messages(0, 1000, 1);
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, sent);
        kafka.commit(topic, topic, Map.of(0, 450L));
        run("backup", "--topic", topic).expect(0);
        String bad = (NOW + 400) + ".." + Instant.ofEpochMilli(NOW + 600);
        List<Message> good = concat(sent.subList(0, 400), sent.subList(600, 1000));

        restore("a", "--skip-time", bad, "--compression", "zstd").expect(0);
        assertSame(kafka.read("a." + topic), good);
        assertThat(offsets(kafka, topic)).containsEntry("a." + topic + "-0", 400L);
        selected("compare", "a", "--skip-time", bad).expect(0);
        assertThat(restore("a", "--skip-time", "now..now-1h").expect(2)).contains("does not end after it begins");

        ConnectorFile source = source().with("target.topic", "b.{topic}").with("skip.time", bad);
        awaitComplete(start(source), 1);
        assertSame(kafka.read("b." + topic), good);
        rest().put(source.without("skip.time"));
        assertThat(awaitFailure(source.name())).contains("other times left out");
    }

    /** Returns a time at which Kafka still had everything. */
    private long age() throws IOException {
        kafka.createTopic(topic, 1, Map.of("retention.ms", "-1"));
        kafka.createTopic(table, 1, COMPACTED);
        kafka.createTopic(gone, 1, Map.of());
        kafka.send(topic, events);
        kafka.send(table, updates);
        kafka.send(gone, messages(0, 10, 1));
        run("backup", "--topics-regex", all).expect(0);
        long before = Archive.open(folder).checkpoints().times().last();
        deleteRecordsBefore(6000);
        kafka.setConfig(topic, "retention.ms", "604800000");
        kafka.deleteTopic(gone);
        kafka.commit(topic, topic, Map.of(0, 7000L));
        kafka.commit(topic, table, Map.of(0, 2700L));
        run("backup", "--topics-regex", all).expect(0);
        return before;
    }

    private void checkRestored(String prefix) throws IOException {
        assertSame(kafka.read(prefix + topic), events.subList(6000, 8000));
        assertSame(kafka.read(prefix + table), held);
        assertThat(kafka.exists(prefix + gone)).isFalse();
        assertThat(offsets(kafka, topic))
                .containsEntry(prefix + topic + "-0", 1000L)
                .containsEntry(prefix + table + "-0", 105L);
    }

    private Run restore(String prefix, Object... options) throws IOException {
        return selected("restore", prefix, options);
    }

    private Run selected(String command, String prefix, Object... options) throws IOException {
        return run(
                command,
                Stream.concat(Stream.of("--target-topic", prefix + ".{topic}"), Stream.of(options))
                        .toArray());
    }

    private Run at(String place, String command, Object... options) throws IOException {
        ProcessBuilder builder = commandLine(command, options);
        List<String> line = new ArrayList<>(builder.command());
        line.set(2, place);
        return Run.of(builder.command(line));
    }
}
