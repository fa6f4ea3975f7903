package io.logreel.examples.local;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;

/** A Connect worker with the built plugin installed, set up by the properties in {@code config/}. */
public final class LocalWorker implements AutoCloseable {
    private final Path folder;
    private final Jvm jvm;
    private final String mainClass;
    private final Path properties;
    private final ConnectRest rest;
    private ChildProcess process;

    private LocalWorker(Path folder, Jvm jvm, String mode, String bootstrapServers, Map<String, String> settings)
            throws IOException {
        String url = "http://" + Ports.HOST + ":" + Ports.free();
        Properties shipped = new Properties();
        try (InputStream in = Files.newInputStream(
                Checkout.home().resolve("config/connect-" + mode.toLowerCase(Locale.ROOT) + ".properties"))) {
            shipped.load(in);
        }
        Map<String, String> all = new HashMap<>();
        shipped.stringPropertyNames().forEach(key -> all.put(key, shipped.getProperty(key)));
        all.putAll(Map.of(
                "bootstrap.servers",
                bootstrapServers,
                "listeners",
                url,
                "plugin.path",
                Checkout.installPlugin(folder.resolve("plugins")).toString(),
                "offset.storage.partitions",
                "1",
                "status.storage.partitions",
                "1",
                "offset.flush.interval.ms",
                "1000",
                // Or a killed worker's tasks would wait five minutes for it to come back.
                "scheduled.rebalance.max.delay.ms",
                "0"));
        all.replace("offset.storage.file.filename", folder.resolve("offsets").toString());
        all.putAll(settings);
        this.folder = folder;
        this.jvm = jvm;
        this.mainClass = "org.apache.kafka.connect.cli.Connect" + mode;
        this.properties = Jvm.writeProperties(folder.resolve("worker.properties"), all);
        this.rest = new ConnectRest(url);
        this.process = launch();
    }

    public static LocalWorker distributed(Path folder, Jvm jvm, String bootstrapServers, Map<String, String> settings)
            throws IOException {
        return new LocalWorker(folder, jvm, "Distributed", bootstrapServers, settings);
    }

    public static LocalWorker standalone(Path folder, Jvm jvm, String bootstrapServers, Map<String, String> settings)
            throws IOException {
        return new LocalWorker(folder, jvm, "Standalone", bootstrapServers, settings);
    }

    public ConnectRest rest() {
        return rest;
    }

    public ChildProcess process() {
        return process;
    }

    /** Starts it again on the same port, killing it first if it is running. */
    public void restart() throws IOException {
        process.close();
        process = launch();
    }

    @Override
    public void close() {
        process.close();
    }

    private ChildProcess launch() throws IOException {
        ChildProcess child = jvm.start(folder, mainClass, properties.toString());
        try {
            Wait.until("the worker to start", () -> {
                child.checkAlive();
                return rest.isHealthy();
            });
            return child;
        } catch (IOException e) {
            child.close();
            throw e;
        }
    }
}
