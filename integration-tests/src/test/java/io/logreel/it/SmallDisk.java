package io.logreel.it;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A real file system in memory, which can fill up, grow, turn read-only and vanish. Mounting needs root. */
final class SmallDisk implements AutoCloseable {
    private final Path path;

    SmallDisk(Path path, String size) throws IOException {
        this.path = Files.createDirectories(path);
        assumeTrue(
                Run.of("sh", "-c", "mount -t tmpfs -o size=" + size + " tmpfs \"$0\"", path)
                                .status()
                        == 0,
                "This user cannot mount a file system");
    }

    void remount(String options) throws IOException {
        Run.of("mount", "-o", "remount," + options, path).expect(0);
    }

    @Override
    public void close() throws IOException {
        Run.of("umount", "--lazy", path);
    }
}
