package io.logreel.examples.local;

import static java.util.Objects.requireNonNull;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.stream.Stream;

/**
 * How to start one of Kafka's programs.
 *
 * @param kafka a folder with Kafka's jars
 * @param launcher what comes before {@code java} on the command line, if anything
 */
public record Jvm(Path kafka, List<String> options, List<String> launcher) {
    /** Starts soon and stays small, at the cost of top speed. */
    public static Jvm quick() {
        return new Jvm(Checkout.kafka(), List.of("-Xmx768m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"), List.of());
    }

    public Jvm withOptions(String... more) {
        return new Jvm(kafka, Stream.concat(options.stream(), Stream.of(more)).toList(), launcher);
    }

    /** Its output is added to the file {@code output.log} in the folder. */
    ChildProcess start(Path folder, String mainClass, String... args) throws IOException {
        return startOn(kafka + File.separator + "*", folder, mainClass, args);
    }

    /** Like {@link #start}, with a class path instead of Kafka's jars. */
    ChildProcess startOn(String classPath, Path folder, String mainClass, String... args) throws IOException {
        // Only this class is copied, so that a worker has nothing of Logreel but the plugin.
        Path tether = addClass(folder, ParentWatchdog.class);
        List<String> command = new ArrayList<>(launcher);
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(List.of(
                "-Djava.net.preferIPv4Stack=true",
                "-Djava.io.tmpdir=" + folder,
                "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
                "-Dorg.slf4j.simpleLogger.log.io.logreel=info",
                "-Dorg.slf4j.simpleLogger.showDateTime=true",
                "-Dorg.slf4j.simpleLogger.dateTimeFormat=HH:mm:ss.SSS"));
        command.addAll(options);
        command.addAll(
                List.of("-cp", tether + File.pathSeparator + classPath, ParentWatchdog.class.getName(), mainClass));
        command.addAll(List.of(args));
        return new ChildProcess(command, folder.resolve("output.log"));
    }

    /** Puts one class on the class path of the program that runs in this folder. Returns the class path's entry. */
    public static Path addClass(Path folder, Class<?> type) throws IOException {
        Path classes = folder.resolve("classes");
        Path copy = classes.resolve(type.getName().replace('.', '/') + ".class");
        Files.createDirectories(copy.getParent());
        try (InputStream in = requireNonNull(type.getResourceAsStream(type.getSimpleName() + ".class"))) {
            Files.copy(in, copy, StandardCopyOption.REPLACE_EXISTING);
        }
        return classes;
    }

    static Path writeProperties(Path file, Map<String, String> settings) throws IOException {
        Properties properties = new Properties();
        properties.putAll(settings);
        Files.createDirectories(file.getParent());
        try (OutputStream out = Files.newOutputStream(file)) {
            properties.store(out, null);
        }
        return file;
    }
}
