package io.logreel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.logreel.examples.local.Checkout;
import io.logreel.examples.local.Message;
import io.logreel.storage.Archive;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** What a machine does to an archive, and what a task must not do to its worker. */
@Tag("long")
class MachineFaultsIT extends Scenario {
    @Test
    void aReadOnlyArchiveIsReplayedAndAVanishedMountIsNotWrittenBeneath() throws IOException {
        kafka.createTopic(topic, 1, Map.of());
        kafka.send(topic, messages(0, 100, 1));
        try (SmallDisk disk = new SmallDisk(folder, "16m")) {
            String sink = start(sink());
            awaitArchived(messages(0, 100, 1));
            delete(sink);
            await().ignoreExceptions().untilAsserted(() -> disk.remount("ro"));
            awaitComplete(start(source().with("target.topic", "copy.{topic}")), 1);
            assertSame(kafka.read("copy." + topic), messages(0, 100, 1));
            logreel("verify").expect(0);
            assertThat(logreel("compact").expect(1)).contains("Read-only file system");
            assertThatThrownBy(() -> start(sink())).hasMessageContaining("Read-only file system");

            disk.remount("rw");
            start(sink());
            kafka.send(topic, messages(100, 110, 1));
            awaitArchived(messages(0, 110, 1));
            disk.close();
            kafka.send(topic, messages(110, 120, 1));
            assertThat(awaitFailure(sink)).contains("still mounted");
            rest().call("POST", "/connectors/" + sink + "/tasks/0/restart", null);
            await().until(() -> rest().failure(sink)
                    .filter(trace -> trace.contains("Expected the archive"))
                    .isPresent());
            assertThat(folder).isEmptyDirectory();
        }
    }

    @Test
    void aLogCutShortUnderAReplayFailsTheTaskAndNotTheWorker() throws IOException {
        archive(
                TopicMetadata.of(topic, 1),
                WriterOptions.DEFAULTS
                        .withChangesetBytes(2000)
                        .withSegmentBytes(400_000)
                        .withCompression(Compression.NONE),
                messages(0, 20_000, 1));
        String source = start(source().with("rate.records", 1000));
        await().ignoreExceptions()
                .until(() -> kafka.endOffsets(topic).values().iterator().next() > 0);
        Files.write(partition(0).snapshot().segments().get(0).log(), new byte[0]);
        assertThat(awaitFailure(source)).contains("is cut off");
        Shared.worker().process().checkAlive();
    }

    @Test
    void aHundredTaskRestartsLeakNoThreadDescriptorOrMapping() throws IOException {
        Path process = Path.of("/proc/" + Shared.worker().process().pid());
        assumeTrue(Files.isDirectory(process), "This takes Linux's /proc");
        kafka.createTopic(topic, 2, Map.of());
        kafka.send(topic, messages(0, 100, 2));
        Archive.openOrCreate(folder);
        List<String> connectors = List.of(
                start(sink().with("consumer.override.fetch.max.wait.ms", 20)),
                start(source().without("topics")
                        .with("topics.regex", topic)
                        .with("follow", true)
                        .with("target.topic", "copy.{topic}")));
        await().ignoreExceptions().until(() -> kafka.read("copy." + topic).size() == 100);
        Map<String, Long> before = footprint(process);
        for (int i = 0; i < 100; i++) {
            String connector = connectors.get(i % 2);
            rest().call("POST", "/connectors/" + connector + "/tasks/0/restart", null);
            String bean =
                    i % 2 == 0 ? "sink_partition, connector=\"" + connector : "source_task, connector=\"" + connector;
            await().pollDelay(Duration.ZERO)
                    .pollInterval(Duration.ofMillis(20))
                    .until(() -> Shared.worker().process().metrics().stream().anyMatch(line -> line.contains(bean)));
        }
        kafka.send(topic, messages(100, 200, 2));
        await().untilAsserted(() -> assertSame(kafka.read("copy." + topic), messages(0, 200, 2)));
        // Pools and connections vary a little. A leak would show fifty times over.
        await().untilAsserted(() -> footprint(process)
                .forEach((what, count) -> assertThat(count).as(what).isLessThan(before.get(what) + 25)));
        for (String connector : connectors) {
            delete(connector);
        }
        await().untilAsserted(() -> assertThat(footprint(process))
                .containsEntry("our threads", 0L)
                .containsEntry("archive descriptors", 0L)
                .containsEntry("archive mappings", 0L));
        assertThat(Shared.worker().process().metrics()).noneMatch(line -> line.contains(topic));
    }

    @Test
    void aPlainCopyCanBeIncompleteAndTheDocumentedOneIsIntact() throws Exception {
        WriterOptions rolling = WriterOptions.DEFAULTS.withSegmentBytes(2000);
        archive(TopicMetadata.of(topic, 1), rolling, messages(0, 100, 1));
        Path torn = scratch.resolve("torn");
        Run.of("cp", "-Rp", folder, torn).expect(0);
        archive(TopicMetadata.of(topic, 1), rolling, messages(100, 1000, 1));
        // As a copy that listed the folder before a roll, and got to this header after it.
        Path header = partition(0).path().resolve("00000000000000000000.conf");
        Files.copy(header, torn.resolve(folder.relativize(header)), StandardCopyOption.REPLACE_EXISTING);
        assertThat(Run.of(Checkout.home().resolve("bin/logreel"), "verify", torn)
                        .expect(1))
                .contains("the segment is missing");

        AtomicBoolean writing = new AtomicBoolean(true);
        FutureTask<Void> writer = new FutureTask<>(() -> {
            for (int next = 1000; writing.get(); next += 20) {
                archive(TopicMetadata.of(topic, 1), rolling.withSegmentBytes(30_000), messages(next, next + 20, 1));
            }
            return null;
        });
        new Thread(writer).start();
        try {
            Run.of(
                            "sh",
                            "-ec",
                            DocsScript.script(
                                    "remote.md",
                                    "A second disk",
                                    Map.of("/var/lib/logreel", folder, "/mnt/offsite", scratch)))
                    .expect(0);
        } finally {
            writing.set(false);
            writer.get();
        }
        Run.of(
                        Checkout.home().resolve("bin/logreel"),
                        "pull",
                        "file://" + scratch.resolve("kafka"),
                        scratch.resolve("new"))
                .expect(0);
        List<Message> copied =
                read(Archive.open(scratch.resolve("new")).topic(topic).orElseThrow());
        assertSame(copied, messages(0, Math.max(1000, copied.size()), 1));
    }

    private Map<String, Long> footprint(Path process) throws IOException {
        List<String> threads =
                Run.of("sh", "-c", "cat $0/task/*/comm", process).out().lines().toList();
        List<String> descriptors =
                Run.of("ls", "-l", process.resolve("fd")).out().lines().toList();
        List<String> mappings = Files.readAllLines(process.resolve("maps"));
        return Map.of(
                "threads",
                threads.stream()
                        .filter(name -> !name.matches("(qtp|pool-|connector-thr).*"))
                        .count(),
                "descriptors",
                (long) descriptors.size(),
                "file mappings",
                mappings.stream().filter(line -> line.contains("/")).count(),
                "our threads",
                threads.stream().filter(name -> name.startsWith("logreel")).count(),
                "archive descriptors",
                descriptors.stream()
                        .filter(line -> line.contains(folder.toString()))
                        .count(),
                "archive mappings",
                mappings.stream()
                        .filter(line -> line.contains(folder.toString()))
                        .count());
    }
}
