package io.logreel.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FuzzTest {
    @TempDir
    Path scratch;

    @Test
    void seededChangesToEveryKindOfFileGiveRightRecordsOrOurOwnError() throws IOException {
        Random random = new Random(1);
        for (byte[] seed : Fuzzing.prepare(scratch)) {
            for (int i = 0; i < Integer.getInteger("logreel.mutations", 100); i++) {
                byte[] input = Arrays.copyOf(seed, i % 10 == 9 ? 1 + random.nextInt(seed.length) : seed.length);
                for (int changes = random.nextInt(4); changes > 0 && input.length > 1; changes--) {
                    input[1 + random.nextInt(input.length - 1)] =
                            (byte) List.of(0, 1, 127, 255, (int) '9', (int) '-', random.nextInt())
                                    .get(random.nextInt(7))
                                    .intValue();
                }
                assertThatCode(() -> Fuzzing.fuzzerTestOneInput(input))
                        .as("target %d, change %d", seed[0], i)
                        .doesNotThrowAnyException();
            }
        }
    }

    /** Runs under {@code -Pfuzz}, for {@code -Dlogreel.fuzz.seconds}. What it finds is left in {@code cli/target/fuzz}. */
    @Test
    void jazzerFindsNothing() throws Exception {
        String jazzer = "com.code_intelligence.jazzer.Jazzer";
        assumeTrue(
                getClass().getClassLoader().getResource(jazzer.replace('.', '/') + ".class") != null,
                "Jazzer comes with the profile fuzz");
        Path work = Files.createDirectories(Path.of("target/fuzz/corpus"))
                .getParent()
                .toAbsolutePath();
        for (byte[] seed : Fuzzing.prepare(scratch)) {
            Files.write(work.resolve("corpus/seed-" + seed[0]), seed);
        }
        Process fuzzer = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-Xmx256m",
                        "-cp",
                        System.getProperty("java.class.path"),
                        "-Dlogreel.home=" + System.getProperty("logreel.home"),
                        "-Dlogreel.fuzz.folder=" + scratch.resolve("jazzer"),
                        jazzer,
                        "--target_class=" + Fuzzing.class.getName(),
                        "--instrumentation_includes=io.logreel.**",
                        "-max_total_time=" + Integer.getInteger("logreel.fuzz.seconds", 300),
                        "-timeout=10",
                        "corpus")
                .directory(work.toFile())
                .redirectErrorStream(true)
                .redirectOutput(work.resolve("output.log").toFile())
                .start();
        assertThat(fuzzer.waitFor())
                .as("the status of Jazzer; see %s", work.resolve("output.log"))
                .isZero();
    }
}
