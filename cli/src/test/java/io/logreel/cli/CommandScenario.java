package io.logreel.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.cli.terminal.Terminal;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** Runs the command in this process, on an archive of its own. */
abstract class CommandScenario {
    @TempDir
    Path scratch;

    Path archive;
    byte[] input = {};
    boolean onTerminal;
    String out;
    String err;

    @BeforeEach
    void nameArchive() {
        archive = scratch.resolve("the archive");
    }

    /** Asserts the exit code, and gives all that was printed. */
    String run(int expected, String command, Object... options) {
        return runOn(archive, expected, command, options);
    }

    /** Likewise, with something else in the archive's place. */
    String runOn(Object place, int expected, String command, Object... options) {
        int status = execute(argumentsFor(place, command, options));
        assertThat(status).as("the status after:%n%s%s", out, err).isEqualTo(expected);
        assertThat(err).doesNotContain("Unexpected failure", "\tat ");
        return out + err;
    }

    /** Gives the exit code. */
    int execute(String[] arguments) {
        ByteArrayOutputStream stdout = new ByteArrayOutputStream();
        ByteArrayOutputStream stderr = new ByteArrayOutputStream();
        int status = Logreel.run(
                new Terminal(new ByteArrayInputStream(input), stdout, stderr, onTerminal, onTerminal), arguments);
        out = stdout.toString(UTF_8);
        err = stderr.toString(UTF_8);
        return status;
    }

    String[] arguments(String command, Object... options) {
        return argumentsFor(archive, command, options);
    }

    private static String[] argumentsFor(Object place, String command, Object... options) {
        return Stream.concat(Stream.of(command, place), Stream.of(options))
                .map(String::valueOf)
                .toArray(String[]::new);
    }

    /** Records a second apart from 12:00, with seven keys, in small uncompressed segments. */
    void fill(String topic, int partition, int from, int to) {
        input = IntStream.range(from, to)
                .mapToObj(i -> "{\"timestamp\":%d,\"key\":\"key-%d\",\"value\":\"v%d\"}\n"
                        .formatted(Instant.parse("2026-03-01T12:00:00Z").toEpochMilli() + i * 1000L, i % 7, i))
                .collect(Collectors.joining())
                .getBytes(UTF_8);
        run(
                0,
                "import",
                "--topic",
                topic,
                "--partition",
                partition,
                "--segment-bytes",
                "2KiB",
                "--changeset-bytes",
                300,
                "--compression",
                "NONE");
    }

    List<String> values(Object... options) {
        run(
                0,
                "cat",
                Stream.concat(Stream.of("--format", "value"), Stream.of(options))
                        .toArray());
        return out.lines().toList();
    }

    static List<String> numbered(IntStream numbers) {
        return numbers.mapToObj(i -> "v" + i).toList();
    }

    ArchivedPartition partition(String topic) throws IOException {
        return Archive.open(archive).topic(topic).orElseThrow().partition(0);
    }
}
