package io.logreel.benchmarks;

import io.logreel.examples.local.Checkout;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/** Starts the command through its launcher, in a heap of 256 MiB. */
final class Processes {
    private Processes() {}

    static Process logreel(Object... args) throws IOException {
        return logreelWith(Map.of(), args);
    }

    static Process logreelWith(Map<String, String> environment, Object... args) throws IOException {
        ProcessBuilder builder =
                builder(Stream.concat(Stream.of(Checkout.home().resolve("bin/logreel")), Stream.of(args)));
        builder.environment().putAll(environment);
        builder.environment().merge("LOGREEL_OPTS", "-Xmx256m", (given, heap) -> given + " " + heap);
        return builder.start();
    }

    /** The seconds that the command takes, start-up included. */
    static double time(Object... args) throws IOException {
        return Table.time(() -> await(logreel(args)));
    }

    /** Likewise for a baseline, with the collector, heap and compiler thresholds of {@code bin/logreel}. */
    static double timeBaseline(Class<?> main, Object... args) throws IOException {
        return Table.time(() -> await(builder(Stream.concat(
                        Stream.of(
                                Path.of(System.getProperty("java.home"), "bin", "java"),
                                "-XX:+UseSerialGC",
                                "-Xms128m",
                                "-Xmn96m",
                                "-Xmx256m",
                                "-XX:Tier4InvocationThreshold=100000",
                                "-XX:Tier4MinInvocationThreshold=12000",
                                "-XX:Tier4CompileThreshold=300000",
                                "-XX:Tier4BackEdgeThreshold=800000",
                                "-Dorg.slf4j.simpleLogger.defaultLogLevel=error",
                                "-cp",
                                System.getProperty("java.class.path"),
                                main.getName()),
                        Stream.of(args)))
                .start()));
    }

    static void await(Process process) throws IOException {
        if (process.onExit().join().exitValue() != 0) {
            throw new IOException("A command failed with status " + process.exitValue());
        }
    }

    /** Waits for it, and gives the most memory that it had resident, in MiB. */
    static double peakMemory(Process process) throws IOException {
        double peak = 0;
        for (; process.isAlive(); LockSupport.parkNanos(20_000_000)) {
            peak = Math.max(peak, memory(process.pid(), "VmHWM"));
        }
        await(process);
        return peak;
    }

    /** In MiB, from Linux's account of the process; 0 if there is none. */
    static double memory(long pid, String field) {
        try {
            return Files.readAllLines(Path.of("/proc/" + pid + "/status")).stream()
                            .filter(line -> line.startsWith(field + ":"))
                            .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
                            .sum()
                    / 1024.0;
        } catch (IOException gone) {
            return 0;
        }
    }

    private static ProcessBuilder builder(Stream<Object> command) {
        ProcessBuilder builder = new ProcessBuilder(command.map(String::valueOf).toList());
        builder.environment().put("AWS_EC2_METADATA_DISABLED", "true");
        return builder.redirectOutput(ProcessBuilder.Redirect.DISCARD).redirectError(ProcessBuilder.Redirect.INHERIT);
    }
}
