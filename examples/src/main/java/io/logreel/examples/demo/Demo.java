package io.logreel.examples.demo;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.logreel.examples.local.Checkout;
import io.logreel.examples.local.ChildProcess;
import io.logreel.examples.local.Clients;
import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.LocalBroker;
import io.logreel.examples.local.Ports;
import io.logreel.examples.local.SampleEvents;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The demo's command line, and its cleaning up. */
@Command(
        name = "demo",
        description = "Archives a topic, deletes it, replays it and compares, on a real broker and Connect worker.")
public final class Demo implements Callable<Integer> {
    private static final int MADE_UP_EVENTS = 20_000;

    @Option(
            names = "--input",
            paramLabel = "FILE",
            description = "A text file with one event a line. Without it, events are made up.")
    private @Nullable Path input;

    @Option(
            names = "--disaster",
            description = "Destroy a whole cluster under a running Kafka Streams application instead, and rebuild it.")
    private boolean disaster;

    @Option(
            names = "--remote",
            description =
                    "Push to an encrypted bucket, destroy the cluster and the archive's folder, and restore from the bucket. It can be combined with --disaster.")
    private boolean remote;

    @Option(
            names = "--workers",
            paramLabel = "COUNT",
            description =
                    "Archive a live topic on 3 to 9 workers that share nothing but a bucket. Kill one, freeze another, destroy it all, and restore.")
    private @Nullable Integer workers;

    @Option(names = "--keep-running", description = "Leave the cluster up until Ctrl-C, and print things to try.")
    private boolean keepRunning;

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            description = "Show this help.")
    @SuppressWarnings("UnusedVariable")
    private boolean help;

    private volatile boolean exiting;

    public static void main(String[] args) {
        System.exit(new CommandLine(new Demo()).setExpandAtFiles(false).execute(args));
    }

    @Override
    public Integer call() throws InterruptedException {
        if (workers != null && (workers < 3 || workers > 9 || disaster || remote)) {
            System.err.println("--workers takes a number from 3 to 9, and goes with neither --disaster nor --remote.");
            return CommandLine.ExitCode.USAGE;
        }
        List<byte[]> events;
        try {
            events = input == null ? SampleEvents.madeUp(MADE_UP_EVENTS) : SampleEvents.read(input);
        } catch (IOException | IllegalArgumentException e) {
            System.err.println("Cannot use --input. " + e.getMessage());
            return CommandLine.ExitCode.USAGE;
        }
        try {
            run(Files.createTempDirectory("logreel-demo-"), events);
            return CommandLine.ExitCode.OK;
        } catch (IOException | KafkaException e) {
            if (!exiting) {
                System.err.println("The demo failed. " + e.getMessage());
            }
            return CommandLine.ExitCode.SOFTWARE;
        }
    }

    static void say(String format, Object... values) {
        System.out.println(String.format(Locale.ROOT, format, values));
    }

    private void run(Path folder, List<byte[]> events) throws IOException, InterruptedException {
        Path archive = folder.resolve("archive");
        Path cluster = folder.resolve("cluster");
        Runtime.getRuntime().addShutdownHook(new Thread(() -> cleanUp(cluster)));
        if (workers != null) {
            WorkersDemo.run(folder, workers, events, keepRunning);
            return;
        }
        say("Starting a Kafka broker and a Connect worker on %s", Ports.HOST);
        try (DemoCluster running = new DemoCluster(cluster)) {
            if (disaster || remote) {
                try (RemoteDemo bucket =
                        remote ? new RemoteDemo(folder.resolve("bucket"), folder.resolve("key.txt")) : null) {
                    recover(running, folder, events, bucket);
                }
                return;
            }
            String source = RoundTrip.run(running, archive, events);
            long raw = events.stream().mapToLong(event -> event.length).sum();
            long stored = Checkout.sizeOf(archive);
            say(
                    "Archive: %,d bytes for %,d bytes of events (%.1fx smaller), in %s",
                    stored, raw, (double) raw / stored, archive);
            Checkout.logreel("ls", archive.toString());
            Checkout.logreel("verify", archive.toString());
            if (keepRunning) {
                suggest(running, archive, source);
                Thread.currentThread().join();
            }
        }
    }

    private void recover(DemoCluster running, Path folder, List<byte[]> events, @Nullable RemoteDemo bucket)
            throws IOException, InterruptedException {
        Path archive = folder.resolve("archive");
        Disaster run = new Disaster(events);
        run.fill(running);
        History history = new History();
        history.fill(running.clients());
        StreamsDemo streams = disaster ? new StreamsDemo(running, folder.resolve("cluster/application")) : null;
        Disaster.archive(
                running,
                archive,
                bucket != null
                        ? bucket.sink(archive, running.bootstrapServers())
                        : ConnectorFile.shipped("archive-sink.json", archive, running.bootstrapServers(), ""));
        history.age(running.clients(), archive);
        if (streams != null) {
            StreamsDemo.checkpoint(running, archive);
        }
        if (bucket != null) {
            RemoteDemo.awaitPushed(archive);
        }

        say(
                "Destroying the cluster%s%s",
                streams != null ? " while orders are flowing" : "",
                bucket != null
                        ? ", and the archive's folder: the bucket is now the only copy"
                        : ": the archive is now the only copy");
        running.close();
        if (streams != null) {
            streams.kill();
        }
        Checkout.deleteTree(folder.resolve("cluster"));
        if (bucket != null) {
            Checkout.deleteTree(archive);
        }

        say("Starting a new, empty cluster");
        try (LocalBroker broker = LocalBroker.start(folder.resolve("cluster"));
                Clients clients = new Clients(broker.bootstrapServers())) {
            List<String> options =
                    new ArrayList<>(List.of("--bootstrap-server", broker.bootstrapServers(), "--retained"));
            options.addAll(disaster ? List.of("--checkpoint", "latest") : List.of());
            if (bucket != null) {
                bucket.logreel("restore", options.toArray(String[]::new));
            } else {
                Checkout.logreel(Stream.concat(Stream.of("restore", archive.toString()), options.stream())
                        .toArray(String[]::new));
            }
            run.check(clients);
            history.check(clients);
            if (disaster) {
                StreamsDemo.check(clients, broker.bootstrapServers(), folder.resolve("cluster/application"));
            }
            say(
                    "%s",
                    bucket != null
                            ? "The bucket's objects and the key are in " + folder
                            : "The archive is in " + archive);
            if (keepRunning) {
                say("The new cluster is at %s. Press Ctrl-C when you are done.", broker.bootstrapServers());
                Thread.currentThread().join();
            }
        }
    }

    private static void suggest(DemoCluster running, Path archive, String source) throws IOException {
        String url = running.rest().url();
        ConnectorFile again = ConnectorFile.shipped("replay-source.json", archive, running.bootstrapServers(), "events")
                .named("replay-again")
                .with("target.topic", "copy.{topic}");
        Path file = archive.resolveSibling("replay-again.json");
        new ObjectMapper().writerWithDefaultPrettyPrinter().writeValue(file.toFile(), again);
        say("%nThe broker is at %s. Try these, and press Ctrl-C when you are done:", running.bootstrapServers());
        say("  curl -s %s/connector-plugins", url);
        say("  curl -s %s/connectors/%s/status", url, source);
        say("  curl -s %s/connectors/%s/offsets", url, source);
        say("  curl -s -H 'Content-Type: application/json' --data '@%s' %s/connectors", file, url);
    }

    /** The archive stays, to be looked at. */
    private void cleanUp(Path cluster) {
        exiting = true;
        ChildProcess.killAll();
        try {
            Checkout.deleteTree(cluster);
        } catch (IOException | UncheckedIOException e) {
            System.err.println("Could not remove " + cluster + ": " + e.getMessage());
        }
    }
}
