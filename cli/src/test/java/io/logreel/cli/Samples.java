package io.logreel.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** What releases have written. None of it may ever be changed, so tests work on copies. */
final class Samples {
    static final Path HOME = Path.of(System.getProperty("logreel.home"));
    static final Path FOLDER = HOME.resolve("cli/src/test/resources");

    /** Opens all of each encrypted sample. */
    static final Path KEY = FOLDER.resolve("format-1-remote/sample-identity.txt");

    /** Opens the metadata of {@code format-2-remote/encrypted}, and no record. */
    static final Path WRITER_KEY = FOLDER.resolve("format-2-remote/sample-writer-identity.txt");

    private Samples() {}

    static Path copy(String sample, Path to) throws IOException {
        Path from = FOLDER.resolve(sample);
        try (Stream<Path> files = Files.walk(from)) {
            for (Path file : files.toList()) {
                Files.copy(file, to.resolve(from.relativize(file)));
            }
        }
        return to;
    }

    /** At any depth, in order. */
    static List<Path> filesIn(Path folder) throws IOException {
        try (Stream<Path> files = Files.walk(folder)) {
            return files.filter(Files::isRegularFile).sorted().toList();
        }
    }
}
