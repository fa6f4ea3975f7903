package io.logreel.examples.local;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** Where the build has left things. */
public final class Checkout {
    private Checkout() {}

    public static Path home() {
        return Path.of(System.getProperty("logreel.home", ".")).toAbsolutePath();
    }

    /** The jars of a broker and a worker. */
    public static Path kafka() {
        return home().resolve("examples/kafka/target/lib");
    }

    public static Path pluginZip() throws IOException {
        return onlyFile(home().resolve("connector/target"), ".zip");
    }

    public static Path onlyFile(Path folder, String suffix) throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            List<Path> found =
                    files.filter(file -> file.toString().endsWith(suffix)).toList();
            if (found.size() != 1) {
                throw new IOException("Expected one " + suffix + " in " + folder + ", but found " + found.size()
                        + ". Run: mvn -DskipTests clean package");
            }
            return found.get(0);
        }
    }

    /** Unpacks the built plugin into a folder for a worker's {@code plugin.path}. */
    static Path installPlugin(Path plugins) throws IOException {
        try (ZipFile zip = new ZipFile(pluginZip().toFile())) {
            for (ZipEntry entry : Collections.list(zip.entries())) {
                Path file = plugins.resolve(entry.getName()).normalize();
                if (!entry.isDirectory() && file.startsWith(plugins.normalize())) {
                    Files.createDirectories(file.getParent());
                    try (InputStream in = zip.getInputStream(entry)) {
                        Files.copy(in, file, StandardCopyOption.REPLACE_EXISTING);
                    }
                }
            }
        }
        return plugins;
    }

    public static long sizeOf(Path folder) throws IOException {
        try (Stream<Path> files = Files.walk(folder)) {
            return files.filter(Files::isRegularFile)
                    .mapToLong(file -> file.toFile().length())
                    .sum();
        }
    }

    public static void deleteTree(Path folder) throws IOException {
        if (Files.exists(folder)) {
            try (Stream<Path> files = Files.walk(folder)) {
                for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                    Files.deleteIfExists(file);
                }
            }
        }
    }

    /** Runs the built {@code logreel} command on this process's streams. */
    public static void logreel(String... args) throws IOException {
        logreel(Map.of(), args);
    }

    /** Likewise, with more in its environment. */
    public static void logreel(Map<String, String> environment, String... args) throws IOException {
        List<String> command = Stream.concat(
                        Stream.of(home().resolve("bin/logreel").toString()), Stream.of(args))
                .toList();
        System.out.println("\n$ bin/logreel " + String.join(" ", args));
        ProcessBuilder builder = new ProcessBuilder(command);
        builder.environment().putAll(environment);
        int status = builder.inheritIO().start().onExit().join().exitValue();
        if (status != 0) {
            throw new IOException("logreel " + args[0] + " ended with status " + status + ".");
        }
    }
}
