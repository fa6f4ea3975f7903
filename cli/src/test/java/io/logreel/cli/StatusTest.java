package io.logreel.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.BackupMarker;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.PushState;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class StatusTest extends CommandScenario {
    private static final long NOW = System.currentTimeMillis();
    private static final long HOUR = Duration.ofHours(1).toMillis();

    private Archive opened;

    @BeforeEach
    void archiveTwoTopics() throws IOException {
        opened = Archive.openOrCreate(archive);
        for (String name : List.of("orders", "prices")) {
            try (ArchiveWriter writer = opened.writer(WriterOptions.DEFAULTS.withChangesetBytes(200))) {
                PartitionWriter appender =
                        writer.open(opened.ensureTopic(new TopicMetadata(name, name + "-id", "cluster", 1, null))
                                .partition(0));
                for (int offset = 0; offset < 960; offset++) {
                    appender.append(
                            ArchivedRecord.of(offset, NOW - 96 * HOUR + offset * HOUR / 10, null, new byte[20]));
                }
            }
        }
    }

    @Test
    void eachTopicIsAsCurrentAsItsNewestCompleteCheckpoint() throws IOException {
        assertThat(run(0, "status")).startsWith("UNKNOWN");
        run(1, "status", "--max-age", "30d");
        checkpoint(NOW - 3 * HOUR, Checkpoint.Kind.EXACTLY_ONCE, 900, "orders", "prices");
        checkpoint(NOW - HOUR, Checkpoint.Kind.AT_LEAST_ONCE, 960, "orders");
        checkpoint(NOW, Checkpoint.Kind.AT_LEAST_ONCE, 2000, "orders", "prices");
        // It must not need the logs.
        Files.write(partition("orders").snapshot().segments().get(0).log(), new byte[0]);

        assertThat(run(0, "status", "--max-age", "4h"))
                .startsWith("OK: every archived topic was complete 3h 0m ago")
                .containsPattern("exactly-once checkpoint +" + (NOW - 3 * HOUR))
                .containsPattern("at-least-once checkpoint +" + (NOW - HOUR))
                .containsPattern("prices +3h 0m ago +960 .*\norders +1h 0m ago")
                .contains("archived up to offset 960 of 2000");
        assertThat(run(1, "status", "--max-age", "2h")).startsWith("ATTENTION").contains("within 2h 0m: prices.");
        run(0, "status", "--max-age", "2h", "--exclude-topics-regex", "pri.*");

        JsonNode json = new ObjectMapper().readTree(run(0, "status", "--json"));
        assertThat(json.at("/topics/1/completeAt").asLong()).isEqualTo(NOW - 3 * HOUR);
        assertThat(json.get("bytesOfLastDay").asDouble()
                        / json.get("storedBytes").asDouble())
                .isBetween(0.23, 0.27);
    }

    @Test
    void aRemotesBytesOfTheLastDayComeFromItsSegmentsTimes() throws IOException {
        String remote = "file://" + archive.resolveSibling("remote");
        run(0, "push", remote);

        JsonNode json = new ObjectMapper().readTree(runOn(remote, 0, "status", "--json"));
        assertThat(json.get("bytesOfLastDay").asDouble()
                        / json.get("storedBytes").asDouble())
                .isBetween(0.23, 0.27);
    }

    @Test
    void aBackupThatDidNotFinishIsNamedUntilALaterOneHas() throws IOException {
        checkpoint(NOW - HOUR, Checkpoint.Kind.AT_LEAST_ONCE, 960, "orders", "prices");
        byte[] begun;
        try (BackupMarker running = opened.beginBackup()) {
            assertThat(run(0, "status")).containsPattern("Last backup +running");
            begun = Files.readAllBytes(archive.resolve("backup.json"));
        }
        assertThat(run(1, "status")).contains("left something undone");
        Files.write(archive.resolve("backup.json"), begun);
        assertThat(run(1, "status")).startsWith("ATTENTION").contains("did not finish");
        assertThat(run(0, "ls")).contains("did not finish");

        try (BackupMarker again = opened.beginBackup()) {
            again.finished();
        }
        assertThat(run(0, "status")).startsWith("OK");
    }

    @Test
    void gapsDamageAndAnOldRemoteShow() throws IOException {
        checkpoint(NOW, Checkpoint.Kind.AT_LEAST_ONCE, 960, "orders", "prices");
        partition("orders").recordGap(new Gap(new OffsetRange(5, 9), Gap.Cause.DAMAGED));
        opened.recordPush(new PushState("s3://backups/kafka", 4, NOW - 2 * HOUR, Map.of()));

        assertThat(run(0, "status"))
                .contains("but for 1 earlier gap", "s3://backups/kafka, version 4, complete 2h 0m ago");
        assertThat(run(1, "status", "--max-age", "1h")).contains("has had no complete push");
        Files.delete(partition("prices").path().resolve("00000000000000000000.conf"));
        assertThat(run(1, "status")).contains("Damage in");
    }

    @Test
    void groupsAreListedWithTheirLag() throws IOException {
        partition("orders")
                .topic()
                .keepGroups(new GroupSnapshot(
                        NOW,
                        Map.of("bill\u001bing", Map.of(0, new GroupSnapshot.Commit(900, ""))),
                        Map.of("workers", Map.of(0, new GroupSnapshot.Commit(960, "")))));

        assertThat(run(0, "ls", "--groups"))
                .containsPattern("bill\\\\u001bing +consumer +orders +0 +900 +60 ")
                .containsPattern("workers +share +orders +0 +960 +0 ");
        assertThat(new ObjectMapper()
                        .readTree(run(0, "ls", "--groups", "--json"))
                        .at("/groups/0/lag")
                        .asLong())
                .isEqualTo(60);
    }

    @Test
    void thePageOfAThousandTopicsOpensInChromiumAndNamesStayText() throws Exception {
        String hostile = "<script>document.title='run'</script><img src=x>";
        partition("orders")
                .topic()
                .keepGroups(new GroupSnapshot(NOW, Map.of(hostile, Map.of(0, new GroupSnapshot.Commit(900, "")))));
        partition("orders").recordGap(new Gap(new OffsetRange(480, 490), Gap.Cause.DAMAGED));
        checkpoint(NOW - 24 * HOUR, Checkpoint.Kind.AT_LEAST_ONCE, 700, "orders", "prices");
        opened.ensureTopics(IntStream.range(0, 998)
                .mapToObj(number -> TopicMetadata.of("topic-" + number, 1))
                .toList());
        Path page = scratch.resolve("status.html");
        onTerminal = true;
        assertThat(run(0, "status", "--html", page).lines()).hasSizeLessThanOrEqualTo(24);
        assertThat(Files.readString(page))
                .containsPattern("class=gap d='M(18|19|20|21)[0-9] ")
                .containsPattern("class=checkpoint d='M(28|29|30|31)[0-9] ")
                .doesNotContain("<script", "<img", "<link", "url(", "://");

        org.junit.jupiter.api.Assumptions.assumeTrue(
                new ProcessBuilder("sh", "-c", "command -v chromium").start().waitFor() == 0,
                "Chromium is not installed");
        List<String> command = new ArrayList<>(List.of(
                "chromium",
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--host-resolver-rules=MAP * ~NOTFOUND",
                "--user-data-dir=" + scratch.resolve("profile"),
                "--dump-dom",
                page.toUri().toString()));
        if (System.getProperty("user.name").equals("root")) {
            command.add("--no-sandbox");
        }
        Process browser = new ProcessBuilder(command)
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start();
        String dom = new String(browser.getInputStream().readAllBytes(), UTF_8);
        assertThat(browser.waitFor()).isZero();
        // AssertJ's containsSubsequence takes a minute on a page of this size.
        assertThat(dom)
                .containsPattern("(?s)<h1>UNKNOWN.*topic-997.*<svg.*id=\"groups\""
                        + ".*&lt;script&gt;document\\.title='run'&lt;/script&gt;.*>60<")
                .doesNotContain("<script", "<img");
        assertThat(dom.split("<tr>", -1)).hasSize(1 + 1001 + 2);
    }

    private void checkpoint(long time, Checkpoint.Kind kind, long end, String... topics) throws IOException {
        opened.checkpoints()
                .add(new Checkpoint(
                        time,
                        Stream.of(topics)
                                .map(name -> new Checkpoint.Topic(
                                        name,
                                        1,
                                        name + "-id",
                                        List.of(new OffsetRange(0, end)),
                                        new GroupSnapshot(time, Map.of())))
                                .toList(),
                        kind,
                        ""));
    }
}
