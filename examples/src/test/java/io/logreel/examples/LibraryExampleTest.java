package io.logreel.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LibraryExampleTest {
    @Test
    void theExampleFindsWhatItWrote(@TempDir Path folder) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        LibraryExample.run(folder, new PrintStream(out, true, UTF_8));
        assertThat(out.toString(UTF_8))
                .contains(
                        "1000 records",
                        "At offset 500: reading 500",
                        "A minute past noon: reading 60",
                        "The last: reading 999");
    }
}
