package io.logreel.examples.local;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** A process that this one started, and ends when it exits itself. */
public final class ChildProcess implements AutoCloseable {
    private static final Set<ChildProcess> RUNNING = ConcurrentHashMap.newKeySet();
    private static final int LINES_IN_AN_ERROR = 25;

    static {
        Runtime.getRuntime().addShutdownHook(new Thread(ChildProcess::killAll));
    }

    private final Process process;
    private final Path log;

    ChildProcess(List<String> command, Path log) throws IOException {
        this.log = log;
        ProcessBuilder builder = new ProcessBuilder(command);
        // Or the AWS SDK would look for a cloud.
        builder.environment().put("AWS_EC2_METADATA_DISABLED", "true");
        this.process = builder.redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.appendTo(log.toFile()))
                .start();
        RUNNING.add(this);
    }

    public static void killAll() {
        RUNNING.forEach(ChildProcess::close);
    }

    public long pid() {
        return process.pid();
    }

    public String log() throws IOException {
        return new String(Files.readAllBytes(log), UTF_8);
    }

    /** A line for each attribute of Logreel's JMX beans. */
    public List<String> metrics() throws IOException {
        Path file = log.resolveSibling("metrics.txt");
        Files.deleteIfExists(file);
        process.getOutputStream().write((file + "\n").getBytes(UTF_8));
        process.getOutputStream().flush();
        Wait.until("the metrics", () -> Files.exists(file));
        return Files.readAllLines(file);
    }

    public boolean isAlive() {
        return process.isAlive();
    }

    public void checkAlive() throws IOException {
        if (!process.isAlive()) {
            throw failure();
        }
    }

    /** Sends a signal by name, such as STOP or CONT. */
    public void signal(String name) throws IOException {
        if (new ProcessBuilder("sh", "-c", "kill -" + name + " " + pid())
                        .start()
                        .onExit()
                        .join()
                        .exitValue()
                != 0) {
            throw new IOException("Could not send " + name + " to process " + pid());
        }
    }

    /** Asks it to shut down, and waits. */
    public void stop() throws IOException {
        // Not destroy(), which also closes its input and so cuts the tether.
        process.toHandle().destroy();
        Wait.until("process " + pid() + " to stop", () -> !process.isAlive());
        RUNNING.remove(this);
    }

    /** Kills it outright. */
    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
        RUNNING.remove(this);
    }

    void awaitSuccess() throws IOException {
        int status = process.onExit().join().exitValue();
        RUNNING.remove(this);
        if (status != 0) {
            throw failure();
        }
    }

    private IOException failure() throws IOException {
        List<String> lines = log().lines().toList();
        return new IOException("A child process ended with status " + process.exitValue() + ". The end of " + log
                + ":\n"
                + String.join("\n", lines.subList(Math.max(0, lines.size() - LINES_IN_AN_ERROR), lines.size())));
    }
}
