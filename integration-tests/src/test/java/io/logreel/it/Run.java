package io.logreel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.cli.Logreel;
import io.logreel.cli.terminal.Terminal;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** A command that has run to its end. */
record Run(int status, String out, String err) {
    static Run of(ProcessBuilder builder) throws IOException {
        Path out = Files.createTempFile("logreel-out", "");
        Path err = Files.createTempFile("logreel-err", "");
        Process process =
                builder.redirectOutput(out.toFile()).redirectError(err.toFile()).start();
        try {
            process.getOutputStream().close();
            int status = process.onExit().orTimeout(4, TimeUnit.MINUTES).join().exitValue();
            return new Run(
                    status, new String(Files.readAllBytes(out), UTF_8), new String(Files.readAllBytes(err), UTF_8));
        } finally {
            process.destroyForcibly();
            Files.delete(out);
            Files.delete(err);
        }
    }

    static Run of(Object... command) throws IOException {
        return of(new ProcessBuilder(Stream.of(command).map(String::valueOf).toList()));
    }

    /** The {@code logreel} command. What Logreel logs is not in the result. */
    static Run inProcess(boolean onTerminal, List<String> words) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        ByteArrayOutputStream err = new ByteArrayOutputStream();
        int status = Logreel.run(
                new Terminal(InputStream.nullInputStream(), out, err, onTerminal, false), words.toArray(String[]::new));
        return new Run(status, out.toString(UTF_8), err.toString(UTF_8));
    }

    /** Asserts the status, and gives all that was printed. */
    String expect(int expected) {
        assertThat(status)
                .as("the status of a command that printed:%n%s%n%s", out, err)
                .isEqualTo(expected);
        return out + err;
    }
}
