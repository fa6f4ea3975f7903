package io.logreel.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.benchmarks.baseline.BareProducer;
import io.logreel.cli.Logreel;
import io.logreel.cli.terminal.Terminal;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A JVM with a heap of 256 MiB that runs one program again and again, so that it can be as warm as a worker. */
public final class WarmJvm implements AutoCloseable {
    /** A profiler prints to the same stream. */
    private static final String STATUS = "exit status ";

    private final Process process;
    private final BufferedReader done;

    /** With the collector that the launcher chooses. */
    WarmJvm() throws IOException {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(), "-XX:+UseSerialGC", "-Xmn96m"));
        command.addAll(BenchmarkCluster.jvm("256m").options());
        command.addAll(List.of(
                "-Dorg.slf4j.simpleLogger.defaultLogLevel=error",
                "-cp",
                System.getProperty("java.class.path"),
                WarmJvm.class.getName()));
        process = new ProcessBuilder(command)
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        done = process.inputReader(UTF_8);
    }

    /** Runs each line of its input: the arguments of the command, or "bare" and those of the bare producer. */
    public static void main(String[] unused) throws IOException {
        BufferedReader lines = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        for (String line = lines.readLine(); line != null; line = lines.readLine()) {
            String[] args = line.split("\t", -1);
            if (args[0].equals("bare")) {
                BareProducer.main(Arrays.copyOfRange(args, 1, args.length));
                System.out.println(STATUS + 0);
            } else {
                System.out.println(STATUS
                        + Logreel.run(
                                new Terminal(
                                        InputStream.nullInputStream(),
                                        OutputStream.nullOutputStream(),
                                        System.err,
                                        false,
                                        false),
                                args));
            }
        }
    }

    /** Gives the means to wait for its end. */
    Table.Work start(Object... args) throws IOException {
        process.getOutputStream()
                .write(Stream.of(args)
                        .map(String::valueOf)
                        .collect(Collectors.joining("\t", "", "\n"))
                        .getBytes(UTF_8));
        process.getOutputStream().flush();
        return () -> {
            String status = done.lines()
                    .filter(line -> line.startsWith(STATUS))
                    .findFirst()
                    .orElse("");
            if (!status.equals(STATUS + 0)) {
                throw new IOException(args[0] + " has failed");
            }
        };
    }

    @Override
    public void close() {
        process.destroyForcibly();
    }
}
