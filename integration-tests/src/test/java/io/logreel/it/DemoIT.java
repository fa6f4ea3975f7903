package io.logreel.it;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.examples.demo.Demo;
import io.logreel.examples.local.Checkout;
import io.logreel.storage.Archive;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DemoIT {
    @TempDir
    Path scratch;

    @Test
    void theDemoProvesARoundTripAndCleansUpWhenStopped() throws Exception {
        Path input = Files.write(
                scratch.resolve("my events.txt"),
                "\ufeff{\"id\":\"a\"}\r\n\r\nnot JSON, größer\r\n{\"id\":7}".getBytes(UTF_16LE));
        Path output = scratch.resolve("output");
        Process demo = demo("--input", input.toString(), "--keep-running")
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            await().atMost(Duration.ofMinutes(3))
                    .until(() -> !demo.isAlive() || Files.readString(output).contains("--data"));
            assertThat(Files.readString(output))
                    .contains(
                            "All 3 records came back exactly",
                            "3 records in 4 partitions",
                            "OK: 3 records",
                            "curl -s http://127.0.0.1:");
            List<ProcessHandle> children = demo.descendants().toList();
            assertThat(children).hasSize(2);

            demo.destroy();
            demo.waitFor();

            assertThat(children).noneMatch(ProcessHandle::isAlive);
            Matcher archive = Pattern.compile("Archive: .* in (.*)").matcher(Files.readString(output));
            assertThat(archive.find()).isTrue();
            assertThat(Scenario.read(
                            Archive.open(Path.of(archive.group(1))).topics().get(0)))
                    .extracting(message -> new String(message.content().value(), UTF_8))
                    .containsExactlyInAnyOrder("{\"id\":\"a\"}", "not JSON, größer", "{\"id\":7}");
            assertThat(Path.of(archive.group(1)).resolveSibling("cluster")).doesNotExist();
        } finally {
            demo.destroyForcibly();
        }
    }

    @Test
    @Tag("long")
    void aDestroyedClusterIsRebuiltFromABucketWithItsGroups() throws IOException {
        assertThat(Run.of(demo("--disaster", "--remote")).expect(0))
                .contains(
                        "the bucket is now the only copy",
                        "logreel restore s3://",
                        "All 3 topics are back exactly, and all 3 groups resume",
                        "Stopping at the exactly-once checkpoint",
                        "Of 400 days in the archive, the new cluster has what the old one had: 140 clicks")
                .containsPattern("Every one of the [0-9,]{5,} restored orders is in the output exactly once");
    }

    @Test
    @Tag("long")
    void workersThatShareOnlyABucketLoseNothingThatWasPushed() throws IOException {
        assertThat(Run.of(demo("--workers", "3")).expect(0))
                .contains(
                        "and deleting its disk",
                        "Its partitions have moved. Waking it",
                        "the bucket is now the only copy",
                        "logreel restore s3://",
                        "all 2 groups resume at their first unread record")
                .containsPattern("All [0-9,]{3,} pushed records are back exactly once");
    }

    @Test
    void tooFewWorkersAreRefusedBeforeAnythingStarts() throws IOException {
        assertThat(Run.of(demo("--workers", "2")).expect(2))
                .contains("from 3 to 9")
                .doesNotContain("Starting");
    }

    @Test
    void aBadInputIsNamedBeforeAnythingStarts() throws IOException {
        Path input = Files.write(scratch.resolve("latin.txt"), "fine\ngröße\n".getBytes(ISO_8859_1));
        assertThat(Run.of(demo("--input", input.toString())).expect(2))
                .contains("Line 2", "UTF-8")
                .doesNotContain("Starting");
    }

    /** Not through the script, which would start a build within this build. */
    private ProcessBuilder demo(String... args) {
        Path target = Checkout.home().resolve("examples/target");
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Dlogreel.home=" + Checkout.home(),
                "-Djava.io.tmpdir=" + scratch,
                "-Dorg.slf4j.simpleLogger.defaultLogLevel=error",
                "-cp",
                target + "/*:" + target + "/lib/*",
                Demo.class.getName()));
        command.addAll(List.of(args));
        return new ProcessBuilder(command);
    }
}
