package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.examples.local.HeldRequest;
import io.logreel.examples.local.Message;
import io.logreel.examples.local.ProducedBatches;
import io.logreel.examples.local.Wait;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.assertj.core.api.InstanceOfAssertFactories;
import org.junit.jupiter.api.AfterEach;

/** Restores of one partition through {@code bin/logreel}, in batches of a few dozen records. */
abstract class RestoreScenario extends Scenario {
    static final Duration MONTH = Duration.ofDays(30);
    static final Map<String, String> KEPT = Map.of("retention.ms", "-1");
    static final String DAY_MS = "86400000";

    private final List<Process> started = new ArrayList<>();

    /** A command that may still be running. */
    record Running(Process process, Path out, Path err) {
        Run finish() throws IOException {
            Wait.until("the restore to end", () -> !process.isAlive());
            return new Run(process.exitValue(), Files.readString(out), Files.readString(err));
        }

        void kill() {
            process.destroyForcibly().onExit().join();
        }

        void awaitSending(HeldRequest request) throws IOException {
            await().until(() -> request.hasArrived() || !process.isAlive());
            assertThat(request.hasArrived())
                    .as(
                            "the chosen request, of a restore that printed:%n%s%s",
                            Files.readString(out), Files.readString(err))
                    .isTrue();
        }
    }

    @AfterEach
    void killRestores() {
        started.forEach(process -> process.destroyForcibly().onExit().join());
    }

    static Predicate<ProducedBatches> withRecord(int number) {
        return batches -> batches.keys().contains("key-" + number);
    }

    /** With a group that has the topic's name, and has read 950 records. */
    void archiveWithGroup(List<Message> messages) throws IOException {
        archiveInSmallBatches(messages)
                .keepGroups(new GroupSnapshot(1, Map.of(topic, Map.of(0, new GroupSnapshot.Commit(950, "")))));
    }

    ArchivedTopic archiveInSmallBatches(List<Message> messages) throws IOException {
        return archive(TopicMetadata.of(topic, 1), WriterOptions.DEFAULTS.withChangesetBytes(1024), messages);
    }

    Running startRestore(String servers, Object... options) throws IOException {
        return startRestore(Duration.ofSeconds(30), servers, options);
    }

    Running startRestore(Duration requestTimeout, String servers, Object... options) throws IOException {
        Path files = Files.createTempDirectory(scratch, "restore");
        Path properties = Files.writeString(
                files.resolve("client.properties"), "batch.size=2048\nrequest.timeout.ms=" + requestTimeout.toMillis());
        ProcessBuilder command = commandLine("restore", options);
        command.command(Stream.concat(
                        command.command().stream(),
                        Stream.of("--bootstrap-server", servers, "--command-config", properties.toString()))
                .toList());
        Process process = command.redirectOutput(files.resolve("out").toFile())
                .redirectError(files.resolve("err").toFile())
                .start();
        started.add(process);
        return new Running(process, files.resolve("out"), files.resolve("err"));
    }

    static void assertProven(Run restore) {
        restore.expect(0);
        assertThat(restore.out().lines().toList())
                .last(InstanceOfAssertFactories.STRING)
                .startsWith("Restored ")
                .contains("Checked the first offset, end and configs of");
    }

    /** The records come first, since a wrong number says more than a wrong last line. */
    void assertRestored(Run restore, List<Message> expected) throws IOException {
        restore.expect(0);
        assertSame(kafka.read(topic), expected);
        assertProven(restore);
    }

    void assertFailedWithoutGroup(Run restore, String... words) throws IOException {
        assertThat(restore.expect(1)).contains(words);
        assertThat(offsets(kafka, topic)).isEmpty();
    }

    /** A refusal writes nothing, and names the topic. */
    void assertRestoredOrRefused(Run restore, long endIfRestored, long endIfRefused) throws IOException {
        assertThat(written(topic))
                .as("the end, after a restore that printed:%n%s%s", restore.out(), restore.err())
                .isEqualTo(restore.status() == 0 ? endIfRestored : endIfRefused);
        if (restore.status() == 0) {
            assertProven(restore);
        } else {
            assertThat(restore.expect(1)).contains(topic).doesNotContain("Restored ");
        }
    }

    /** A year of events with 10 keys, so that segments roll by the default segment.ms. The last has a key of its own. */
    static List<Message> updates() {
        return IntStream.range(0, 1000)
                .mapToObj(i -> Message.of(
                        0,
                        NOW - Duration.ofHours(8).toMillis() * (1000 - i),
                        bytes("key-" + (i == 999 ? i : i % 10)),
                        bytes("value-" + i)))
                .toList();
    }

    Path properties(String text) throws IOException {
        return Files.writeString(Files.createTempFile(scratch, "client", ".properties"), text);
    }
}
