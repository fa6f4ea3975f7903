package io.logreel.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.logreel.cli.commands.Commands;
import io.logreel.cli.terminal.Terminal;
import io.logreel.storage.model.ChangesetInfo;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.SegmentInfo;
import io.logreel.storage.text.Printable;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ReadCommandsTest extends CommandScenario {
    @Test
    void lsShowsCountsRangesAndGapsWithoutReadingALog() throws IOException {
        fill("orders", 0, 0, 1200);
        fill("orders", 2, 0, 5);
        partition("orders").recordGap(new Gap(new OffsetRange(1200, 1300), Gap.Cause.DELETED));
        for (SegmentInfo segment : partition("orders").snapshot().segments()) {
            Files.write(segment.log(), new byte[(int) segment.logBytes()]);
        }
        assertThat(run(0, "ls"))
                .containsPattern("orders +1 +0 +1,200 +0-1199 +2026-03-01T12:00:00Z +2026-03-01T12:19:59Z")
                .contains("1,205 records in 3 partitions of 1 topic", "offsets 1200 to 1299");
        assertThat(run(0, "ls", "--segments")).contains("00000000000000000000.log  sealed", "active");
        assertThat(run(0, "ls", "--json").replaceAll("\\s", ""))
                .contains(
                        "\"partition\":0,\"records\":1200",
                        "\"gaps\":[{\"fromOffset\":1200,\"toOffset\":1300,\"cause\":\"deleted\"}]");
        assertThat(run(0, "ls", "--timeline", "--partition", 0))
                .contains("estimated")
                .containsPattern("2026-03-01T12:05:00Z +(59|60|61) +#{35,}");
    }

    @Test
    void theTimelineOfASmallArchiveIsExact() {
        fill("orders", 0, 0, 100);
        fill("orders", 0, 1000, 1010);
        assertThat(run(0, "ls", "--timeline"))
                .containsPattern("12:01:00Z +40 +#{27}\n.*12:02:00Z +0\n")
                .containsPattern("12:16:00Z +10 ");
        assertThat(run(0, "ls", "--timeline", "--from-time", "2026-03-01T12:16:45Z"))
                .contains("Each bar is 1s")
                .hasLineCount(7);
        assertThat(run(0, "ls", "--changesets")).containsPattern("orders/partition-0 +0 +0{20}.log +0 +0 ");
    }

    @ParameterizedTest
    @ValueSource(longs = {0, 5_000_000_000_000L})
    void oneRecordThatIsDatedFarAwayDoesNotFlattenTheTimeline(long timestamp) {
        fill("orders", 0, 0, 600);
        String usual = run(0, "ls", "--timeline");
        input = ("{\"timestamp\":" + timestamp + ",\"value\":\"v\"}").getBytes(UTF_8);
        run(0, "import", "--topic", "orders");

        assertThat(run(0, "ls", "--timeline")).startsWith(usual).contains("Not drawn: 1 record");
    }

    @Test
    void catSelectsByContentHeaderTopicAndATimeFromNow() {
        input = """
{"topic":"a","partition":"0","timestamp":1000,"key":"größe","value":"one two","headers":[{"key":"h","value":"x=1"}]}
{"topic":"a","value":"two","headers":[{"key":"h","value":"y"},{"key":"i","value":null}]}
{"topic":"b","value":"three"}""".getBytes(UTF_8);
        run(0, "import");

        assertThat(values("--grep", "t[wh]")).containsExactly("one two", "two", "three");
        assertThat(values("--grep", " two")).containsExactly("one two");
        assertThat(values("--grep", "öß", "--last", 1)).containsExactly("one two");
        assertThat(values("--header", "h=x=1")).containsExactly("one two");
        assertThat(values("--header", "h", "--header", "i")).containsExactly("two");
        assertThat(values("--from-time", "now-2h", "--exclude-topics-regex", "b"))
                .containsExactly("two");
        assertThat(values("--to-time", " NOW - 2H")).containsExactly("one two");
        assertThat(run(2, "cat", "--to-time", "now-2")).contains("now-2h");
        assertThat(run(2, "cat", "--grep", "(")).contains("regular expression");
    }

    @Test
    void catSelectsByOffsetTimeKeyAndCount() {
        fill("orders", 0, 0, 500);
        fill("other", 1, 900, 903);
        assertThat(values("--topic", "orders", "--from-offset", 98, "--to-offset", 102))
                .isEqualTo(numbered(IntStream.range(98, 102)));
        assertThat(values("--from-time", "2026-03-01 13:01:00+01:00", "--to-time", "2026-03-01T12:01:02Z"))
                .containsExactly("v60", "v61");
        assertThat(values("--last", 2)).containsExactly("v498", "v499", "v901", "v902");
        assertThat(values("--last", 0)).isEmpty();
        assertThat(values("--last", 2, "--to-offset", 300, "--partition", 0)).containsExactly("v298", "v299");
        assertThat(values("--last", 2, "--to-time", "2026-03-01T12:01:00Z")).containsExactly("v58", "v59");
        assertThat(values("--last", 2, "--key", "key-0", "--topic", "orders")).containsExactly("v490", "v497");
        assertThat(run(0, "cat", "--topic", "other", "--format", "table"))
                .containsPattern("other +1 +0 +2026-03-01T12:15:00Z +key-4 +0 +v900");
    }

    @ParameterizedTest
    @ValueSource(strings = {"json", "value", "table"})
    void aRecordCannotActOnATerminal(String format) {
        input =
                "{\"key\":\"\\u001b[2J\",\"value\":\"a\\u001b]0;x\\u0007\\u009b\\u007f\\u202e\\r\",\"headers\":[{\"key\":\"\\u009b\"}]}"
                        .getBytes(UTF_8);
        run(0, "import", "--topic", "t");
        onTerminal = true;
        run(0, "cat", "--format", format);
        assertThat(out.replace("\n", "").chars()).noneMatch(Printable::isUnsafe);
        assertThat(out).containsIgnoringCase("\\u001b]0;x");
    }

    @Test
    void catStopsQuietlyAtAClosedPipeButNotAtAFullDisk() {
        fill("orders", 0, 0, 5000);
        Map.of("Broken pipe", "", "No space left on device", "Cannot write the output: No space left on device.\n")
                .forEach((cause, message) -> {
                    OutputStream failing = new OutputStream() {
                        @Override
                        public void write(int b) throws IOException {
                            throw new IOException(cause);
                        }
                    };
                    ByteArrayOutputStream stderr = new ByteArrayOutputStream();
                    assertThat(Logreel.run(
                                    new Terminal(InputStream.nullInputStream(), failing, stderr, false, false),
                                    arguments("cat", "--follow")))
                            .isEqualTo(message.isEmpty() ? 0 : 1);
                    assertThat(stderr.toString(UTF_8)).isEqualTo(message);
                });
    }

    @Test
    void catFollowsNewRecordsPartitionsAndTopics() throws InterruptedException {
        fill("orders", 0, 0, 100);
        ByteArrayOutputStream seen = new ByteArrayOutputStream();
        Thread cat = new Thread(() -> Logreel.run(
                new Terminal(InputStream.nullInputStream(), seen, OutputStream.nullOutputStream(), false, false),
                arguments("cat", "--follow", "--last", 1, "--format", "value")));
        cat.start();
        try {
            await().until(() -> seen.toString(UTF_8).equals("v99\n"));
            fill("orders", 0, 100, 400);
            fill("orders", 3, 400, 410);
            fill("later", 0, 410, 420);
            await().untilAsserted(() -> assertThat(seen.toString(UTF_8).lines())
                    .containsExactlyInAnyOrderElementsOf(numbered(IntStream.range(99, 420))));
        } finally {
            cat.interrupt();
            cat.join();
        }
    }

    @Test
    void verifyNamesTheFileTheOffsetsAndTheNextStep() throws IOException {
        fill("orders", 0, 0, 300);
        assertThat(run(0, "verify")).startsWith("OK: 300 records");
        ChangesetInfo hit = partition("orders").snapshot().changeset(2);
        byte[] log = Files.readAllBytes(hit.log());
        log[hit.position() + 100] ^= 4;
        Files.write(hit.log(), log);
        assertThat(run(1, "verify"))
                .contains(hit.log().toString(), hit.offsets().toString(), "logreel repair");
        assertThat(run(1, "verify", "--json"))
                .contains("\"ok\":false", "\"fromOffset\":" + hit.offsets().from());
        run(0, "verify", "--quick");
        run(1, "cat", "--format", "value");
        assertThat(out.lines()).hasSize((int) hit.offsets().from());

        assertThat(run(1, "repair")).contains("would lose " + hit.offsets(), "--execute");
        assertThat(hit.log()).hasBinaryContent(log);
        run(0, "repair", "--execute");
        assertThat(run(0, "verify")).contains(hit.offsets() + ": lost to damage");
        assertThat(values()).hasSize(300 - hit.recordCount());
    }

    @Test
    void mistakesGetOneSentenceAndStatusTwo() {
        assertThat(run(2, "ls")).contains("is not a Logreel archive").hasLineCount(1);
        assertThat(run(2, "repair")).contains("is not a Logreel archive");
        assertThat(archive).doesNotExist();
        fill("orders", 0, 0, 3);
        assertThat(run(2, "cat", "--topic", "ordres"))
                .contains("did you mean 'orders'?")
                .hasLineCount(1);
        assertThat(run(2, "verify", "--topic", "\u001b[2J")).doesNotContain("\u001b");
        assertThat(run(2, "cat", "--from-time", "2026-03-01T12:00:00"))
                .contains("has no time zone")
                .hasLineCount(1);
        assertThat(run(2, "cat", "--partition", 9)).contains("no partition 9");
        assertThat(run(2, "cat", "--folow")).contains("Did you mean '--follow'?");
        assertThat(run(2, "verfy")).contains("Did you mean 'verify'?");
        assertThat(run(2, "purge")).contains("Say what to purge");
        assertThat(run(2, "compact", "--segment-bytes", "3GiB")).contains("segment size");
    }

    @Test
    void everyCommandHasHelpWithAnExampleAndIsCompleted() {
        ByteArrayOutputStream script = new ByteArrayOutputStream();
        Terminal terminal = new Terminal(InputStream.nullInputStream(), script, script, false, false);
        assertThat(Logreel.run(terminal, "completion")).isZero();
        for (String command : Commands.commandLine(terminal).getSubcommands().keySet()) {
            assertThat(script.toString(UTF_8)).contains("_picocli_logreel_" + command.replace("-", ""));
            if (!command.equals("help")) {
                assertThat(run(0, command, "--help")).containsPattern("Example:\n.*logreel " + command);
            }
        }
    }
}
