package io.logreel.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.cli.terminal.Terminal;
import io.logreel.storage.model.InvalidInputException;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.io.OutputStream;
import org.junit.jupiter.api.Test;

class ExitCodeTest {
    private final ByteArrayOutputStream err = new ByteArrayOutputStream();
    private final Terminal terminal =
            new Terminal(InputStream.nullInputStream(), OutputStream.nullOutputStream(), err, false, false);

    @Test
    void aProgramsOwnIllegalArgumentIsAFailureAndNotTheUsersMistake() {
        assertThat(Logreel.report(terminal, new InvalidInputException("Give --topic.")))
                .isEqualTo(2);
        assertThat(Logreel.report(terminal, new IllegalArgumentException("fromIndex > toIndex")))
                .isEqualTo(1);
        assertThat(err.toString(UTF_8)).containsSubsequence("Give --topic.", "Unexpected failure", "fromIndex");
    }
}
