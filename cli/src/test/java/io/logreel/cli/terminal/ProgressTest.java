package io.logreel.cli.terminal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import org.junit.jupiter.api.Test;

class ProgressTest {
    @Test
    void theBarShowsRateAndTimeLeftOnATerminalAndNothingInAPipe() {
        for (boolean onTerminal : List.of(true, false)) {
            ByteArrayOutputStream err = new ByteArrayOutputStream();
            Terminal terminal = new Terminal(
                    InputStream.nullInputStream(), OutputStream.nullOutputStream(), err, onTerminal, onTerminal);
            Progress progress = Progress.ofBytes(terminal, "Verifying", 400 << 20);
            progress.accept(100 << 20);
            terminal.status(progress.line(25));
            progress.close();
            assertThat(err.toString(UTF_8))
                    .matches(
                            onTerminal
                                    ? "(?s).*Verifying \\[#{6}\\.{18}] 25%  4.0 MiB/s  1m 15s left.*\r\u001b\\[K"
                                    : "");
        }
    }
}
