package io.logreel.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The docs' very words for rebuilding an archive with only age and standard tools. */
record Recipe(String page, String heading) {
    static final Recipe FORMAT_1 = new Recipe("upgrading.md", "Format 1 without Logreel");
    static final Recipe FORMAT_2 = new Recipe("remote.md", "Without Logreel");

    /** @param pulled what {@code pull} has made of these objects */
    void assertRebuilds(Path objects, Path pulled) throws IOException, InterruptedException {
        assumeTrue(new ProcessBuilder("sh", "-c", "command -v age").start().waitFor() == 0, "age is not installed");
        Path work = Files.createTempDirectory(pulled.getParent(), "recipe");
        Files.copy(Samples.KEY, work.resolve("backup-key.txt"));
        String script = Files.readString(Samples.HOME.resolve("docs").resolve(page))
                .split("# " + heading + "\n")[1]
                .split("```(sh)?\n")[1]
                .replace("/mnt/objects", "'" + objects + "'");
        if (objects.endsWith("plain")) {
            script = script.replace("age -d -i backup-key.txt", "cat");
        }
        Process shell = new ProcessBuilder("bash", "-ec", script)
                .directory(work.toFile())
                .redirectErrorStream(true)
                .start();
        assertThat(shell.getInputStream()).isEmpty();
        assertThat(shell.waitFor()).isZero();

        Path recovered = work.resolve("recovered");
        assertThat(namesIn(recovered)).isEqualTo(namesIn(pulled));
        for (Path name : namesIn(pulled)) {
            assertThat(recovered.resolve(name)).hasSameBinaryContentAs(pulled.resolve(name));
        }
    }

    private static List<Path> namesIn(Path archive) throws IOException {
        return Samples.filesIn(archive).stream()
                .map(archive::relativize)
                .filter(name -> !name.startsWith("remotes") && !name.endsWith("archive.lock"))
                .toList();
    }
}
