package io.logreel.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * {@code format-2-closed} was pulled from a remote that three writers had in turn. So its segments at 0 and 30 are closed: their
 * headers have version 2, and they have no dense index.
 */
class ClosedSegmentTest extends CommandScenario {
    private Path first;

    @BeforeEach
    void copySample() throws IOException {
        Samples.copy("format-2-closed/archive", archive);
        first = archive.resolve("topics/orders/partition-0/00000000000000000000.log");
    }

    @Test
    void itIsReadFromAnyPlaceAndWrittenOn() {
        assertThat(beside(".off")).doesNotExist();
        assertHas(IntStream.range(0, 60));
        assertThat(values("--from-offset", 17)).isEqualTo(numbered(IntStream.range(17, 60)));
        assertThat(values("--from-time", "2026-03-01T12:00:33Z")).isEqualTo(numbered(IntStream.range(33, 60)));
        assertThat(values("--last", 40)).isEqualTo(numbered(IntStream.range(20, 60)));
        fill("orders", 0, 60, 200);
        assertHas(IntStream.range(0, 200));
    }

    @ParameterizedTest
    @ValueSource(strings = {".csoff", ".index", ".timeindex", ".conf"})
    void repairRebuildsWhatIsLostBesideItsLog(String suffix) throws IOException {
        Files.delete(beside(suffix));
        run(1, "verify");
        run(0, "repair", "--execute");
        assertHas(IntStream.range(0, 60));
    }

    @Test
    void repairFetchesItsLogFromARemote() throws IOException {
        String url = "file://" + scratch.resolve("remote");
        run(0, "push", url);
        Files.delete(first);
        run(0, "repair", "--from", url);
        assertHas(IntStream.range(0, 60));
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 17, 30, 45})
    void truncateMakesItTheActiveOne(int end) {
        run(0, "truncate", "--to-offset", end, "--execute");
        assertHas(IntStream.range(0, end));
        fill("orders", 0, end, 150);
        assertHas(IntStream.range(0, 150));
    }

    @Test
    void pushesFollowEraseAndCompact() {
        String url = "file://" + scratch.resolve("remote");
        run(0, "push", url);
        for (String command : List.of("erase --key key-3", "compact --compression zstd")) {
            List<String> words = List.of((command + " --execute").split(" "));
            run(0, words.get(0), words.subList(1, words.size()).toArray());
            assertHas(IntStream.range(0, 60).filter(i -> i % 7 != 3));
            run(0, "push", url);
            runOn(url, 0, "verify");
            assertThat(runOn(url, 0, "cat", "--format", "value").lines())
                    .isEqualTo(numbered(IntStream.range(0, 60).filter(i -> i % 7 != 3)));
        }
    }

    @Test
    void purgeDeletesThem() {
        run(0, "purge", "--before-offset", 45, "--execute");
        assertHas(IntStream.range(45, 60));
    }

    @Test
    void compactMergesThem() throws IOException {
        run(0, "compact", "--execute");
        assertThat(partition("orders").snapshot().segments()).hasSize(2);
        assertHas(IntStream.range(0, 60));
    }

    @ParameterizedTest
    @ValueSource(strings = {"kafka-log", "avro"})
    void anExportHasItsRecords(String format) {
        Path export = scratch.resolve("export." + format);
        run(0, "export", export, "--format", format);
        archive = scratch.resolve("imported");
        run(0, "import", export, "--format", format);
        assertHas(IntStream.range(0, 60));
    }

    private Path beside(String suffix) {
        return first.resolveSibling(first.getFileName().toString().replace(".log", suffix));
    }

    private void assertHas(IntStream numbers) {
        run(0, "verify");
        assertThat(values()).isEqualTo(numbered(numbers));
    }
}
