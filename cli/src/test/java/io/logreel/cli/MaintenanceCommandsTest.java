package io.logreel.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MaintenanceCommandsTest extends CommandScenario {
    @Test
    void whatDestroysRecordsWaitsForExecute() throws IOException {
        fill("orders", 0, 0, 700);
        assertThat(run(0, "erase", "--key", "key-3")).contains("would remove 100 records", "--execute");
        assertThat(run(0, "truncate", "--to-offset", 650)).contains("would remove 50 records");
        assertThat(run(0, "purge", "--retention-ms", "1d")).contains("would remove");
        assertThat(run(0, "compact", "--latest-per-key")).contains("would remove 693 records");
        assertThat(values()).hasSize(700);

        run(0, "truncate", "--to-offset", 650, "--execute");
        run(0, "purge", "--before-time", "2026-03-01T12:05:00Z", "--execute");
        int start = (int) partition("orders").snapshot().offsets().from();
        assertThat(start).isBetween(200, 300);
        assertThat(run(0, "erase", "--key", "key-3", "--key", "nobody", "--execute"))
                .contains("Found no record for 1 key: 'nobody'");
        run(0, "compact");
        assertThat(values()).isEqualTo(numbered(IntStream.range(start, 650).filter(i -> i % 7 != 3)));
        run(0, "compact", "--latest-per-key", "--execute");
        assertThat(values()).isEqualTo(numbered(IntStream.range(643, 650).filter(i -> i % 7 != 3)));
        run(0, "verify");
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
    void aKeyListWorksAsPeopleSaveIt(String encoding) throws IOException {
        fill("orders", 0, 0, 14);
        Path keys = Files.write(scratch.resolve("keys.txt"), "\ufeffkey-0\r\n\r\n key-1 \r\nkey-2".getBytes(encoding));
        assertThat(run(0, "erase", "--keys-file", keys, "--execute")).doesNotContain("Found no");
        assertThat(values()).isEqualTo(numbered(IntStream.range(0, 14).filter(i -> i % 7 > 2)));
    }

    @Test
    void aKeyListThatCannotBeReadErasesNothing() throws IOException {
        fill("orders", 0, 0, 14);
        Path keys = Files.write(scratch.resolve("keys.txt"), "key-0\nMüller\n".getBytes(ISO_8859_1));
        assertThat(run(2, "erase", "--keys-file", keys, "--execute")).contains("Line 2");
        assertThat(run(2, "erase", "--keys-file", Files.writeString(keys.resolveSibling("empty"), "\n"), "--execute"))
                .contains("no keys");
        assertThat(values()).hasSize(14);
        assertThat(run(0, "erase", "--keys-file", keys, "--encoding", "latin1")).contains("'Müller'");
    }

    @Test
    void whatAWriterHoldsIsNamedWithTheWayToFinish() throws IOException {
        fill("orders", 0, 0, 704);
        try (ArchiveWriter writer = Archive.open(archive).writer(WriterOptions.DEFAULTS)) {
            writer.open(partition("orders"));
            assertThat(run(1, "erase", "--key", "key-3", "--execute"))
                    .containsPattern("NOT DONE for \\d+ records? among offsets \\d+ to 703")
                    .contains("stop the sink");
            run(1, "truncate", "--to-offset", 5, "--execute");
            run(0, "compact");
            assertThat(run(1, "import", "--topic", "orders")).contains("Another writer", "Nothing was imported");
        }
        run(0, "erase", "--key", "key-3", "--execute");
        assertThat(values()).isEqualTo(numbered(IntStream.range(0, 704).filter(i -> i % 7 != 3)));
    }

    @Test
    void aHigherLevelShrinksSegmentsOnceAndKeepsEveryRecord() throws IOException {
        Random random = new Random(1);
        input = IntStream.range(0, 5000)
                .mapToObj(i -> "{\"id\":" + random.nextInt(900) + ",\"city\":\"city-" + random.nextInt(50) + "\"}\n")
                .collect(Collectors.joining())
                .getBytes(UTF_8);
        run(0, "import", "--topic", "t", "--format", "value");
        List<String> before = values();
        long size = partition("t").snapshot().segments().get(0).logBytes();

        run(0, "compact", "--compression-level", 15);
        assertThat(partition("t").snapshot().segments().get(0).logBytes()).isLessThan(size * 95 / 100);
        assertThat(values()).isEqualTo(before);
        assertThat(run(0, "compact", "--compression-level", 15)).contains("Nothing to do");
        run(2, "compact", "--compression-level", 20);
        run(2, "compact", "--compression-level", 3, "--compression", "lz4");
    }
}
