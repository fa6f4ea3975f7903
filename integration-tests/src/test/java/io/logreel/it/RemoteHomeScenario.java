package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.examples.local.Checkout;
import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.LocalBucket;
import io.logreel.examples.local.Message;
import io.logreel.remote.Remote;
import io.logreel.remote.format.Identity;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.Checkpoint;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.BeforeEach;

/** An encrypted remote that is the archive. It is in the bucket, unless the test moves it to a folder. */
abstract class RemoteHomeScenario extends BucketScenario {
    /** Opens everything. */
    Path key;

    String publicKey;

    /** Opens no record. */
    Path sinkKey;

    String url;

    interface Reading<T> {
        T from(Archive archive) throws IOException;
    }

    @BeforeEach
    void makeKeys() throws IOException {
        key = scratch.resolve("key.txt");
        sinkKey = scratch.resolve("sink-key.txt");
        publicKey = Identity.generate(key);
        Identity.generate(sinkKey);
        url = LocalBucket.url(topic);
    }

    /** Commands then run in this process, which saves starting one for each. */
    void useFolderAsRemote() throws IOException {
        objects = Files.createDirectory(scratch.resolve("objects"));
        url = "file://" + objects;
    }

    ConnectorFile homeSink() throws IOException {
        return withRemote(ConnectorFile.shipped("archive-sink-remote-home.json", folder, Shared.servers(), topic))
                .with("tasks.max", 1);
    }

    ConnectorFile withRemote(ConnectorFile sink) {
        return (isInBucket() ? LocalBucket.pointAt(relay.port(), sink, topic) : sink.without("remote.region"))
                .named("sink-" + topic)
                .with("remote.url", url)
                .with("remote.encrypt.to", publicKey)
                .with("remote.identity", sinkKey)
                .with("remote.interval.ms", 200)
                .with("commit.interval.ms", 100);
    }

    /** With the key that opens everything. */
    Run onRemote(String command, Object... options) throws IOException {
        return withKey(key, command, options);
    }

    /** As one of the remote's writers, on the shared cluster. */
    Run asWriter(String command, Object... options) throws IOException {
        return withKey(
                sinkKey,
                command,
                Stream.concat(
                                Stream.of("--encrypt-to", publicKey, "--bootstrap-server", Shared.servers()),
                                Stream.of(options))
                        .toArray());
    }

    Run withKey(Path identity, String command, Object... options) throws IOException {
        return command(Stream.concat(Stream.of(command, url, "--identity", identity), Stream.of(options))
                .toArray());
    }

    /** It reaches the bucket through the relay. */
    Run command(Object... words) throws IOException {
        List<String> line =
                new ArrayList<>(Stream.of(words).map(String::valueOf).toList());
        if (!isInBucket()) {
            return Run.inProcess(false, line);
        }
        line.add(0, Checkout.home().resolve("bin/logreel").toString());
        ProcessBuilder builder = new ProcessBuilder(line);
        builder.environment().putAll(LocalBucket.environment(endpoint.getPort()));
        return Run.of(builder);
    }

    /** Past the relay and its faults. */
    Remote direct() throws IOException {
        return isInBucket()
                ? LocalBucket.connect(Shared.bucket().port(), topic)
                : Remote.connect(RemoteUrl.parse(url), BucketSettings.USUAL);
    }

    <T> T inRemote(Reading<T> reading) throws IOException {
        try (Remote remote = direct();
                RemoteArchive latest = remote.open(OptionalLong.empty(), Identity.read(key))) {
            return reading.from(latest.archive());
        }
    }

    <T> T awaitInRemote(Reading<T> reading, Predicate<T> wanted) throws IOException {
        try (Remote remote = direct()) {
            await().until(() -> remote.latestNumber() > 0);
        }
        return await().until(() -> inRemote(reading), wanted);
    }

    /** Waits until the topic's latest generation in the remote holds just these. */
    void awaitPushed(List<Message> expected) throws IOException {
        awaitInRemote(archive -> archive.topic(topic), Optional::isPresent);
        await().untilAsserted(() -> assertSame(inRemote(archive -> read(latest(archive))), expected));
    }

    Checkpoint awaitRemoteCheckpoint() throws IOException {
        long now = System.currentTimeMillis();
        return awaitInRemote(archive -> archive.checkpoints().newestCompleteAfter(now + 200), Optional::isPresent)
                .orElseThrow();
    }

    ArchivedTopic latest(Archive archive) throws IOException {
        return archive.topic(topic).orElseThrow();
    }

    /** The sum of the sink's committed offsets, none of which may be ahead of the remote. */
    long checkedCommits() throws IOException {
        Map<TopicPartition, Long> committed = kafka.committed("connect-sink-" + topic);
        for (Map.Entry<TopicPartition, Long> offset : committed.entrySet()) {
            if (offset.getValue() > 0) {
                long end = inRemote(archive -> latest(archive)
                        .partition(offset.getKey().partition())
                        .snapshot()
                        .offsets()
                        .to());
                assertThat(offset.getValue())
                        .as("Connect's offset of %s", offset.getKey())
                        .isLessThanOrEqualTo(end);
            }
        }
        return committed.values().stream().mapToLong(Long::longValue).sum();
    }

    /** Of each of the sink's tasks on the shared worker. */
    List<Double> taskMetric(String name) throws IOException {
        return Shared.worker().process().metrics().stream()
                .filter(line -> line.contains("type=sink_task")
                        && line.contains("sink-" + topic)
                        && line.contains(">" + name + ":"))
                .map(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
                .toList();
    }

    private boolean isInBucket() {
        return url.startsWith("s3:");
    }
}
