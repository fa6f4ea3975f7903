package io.logreel.examples.local;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;

/** The workers of one group, each with a folder that no other sees. They soon notice a dead peer. */
public final class SeparateWorkers implements AutoCloseable {
    /** The connector's config is the same on all of them, so each finds its folder in its environment. */
    private static final String OWN = "WORKER_FOLDER";

    private static final String DISK = "disk";
    private static final String KEY = "sink-key.txt";

    private final Path folder;
    private final List<LocalWorker> workers = new ArrayList<>();

    /** @param sinkKey each gets a copy */
    public SeparateWorkers(Path folder, int count, String bootstrapServers, String group, Path sinkKey)
            throws IOException {
        this.folder = folder;
        Map<String, String> settings = Map.of(
                "group.id", group,
                "config.storage.topic", group + "-configs",
                "offset.storage.topic", group + "-offsets",
                "status.storage.topic", group + "-status",
                "session.timeout.ms", "4000",
                "heartbeat.interval.ms", "500",
                "consumer.session.timeout.ms", "4000",
                "consumer.heartbeat.interval.ms", "500",
                "config.providers", "env",
                "config.providers.env.class", "org.apache.kafka.common.config.provider.EnvVarConfigProvider");
        ExecutorService threads = Executors.newCachedThreadPool();
        List<Future<LocalWorker>> starting = new ArrayList<>();
        for (int number = 1; number <= count; number++) {
            Path own = Files.createDirectories(folderOf(number));
            Files.copy(sinkKey, own.resolve(KEY), StandardCopyOption.COPY_ATTRIBUTES);
            Jvm jvm = new Jvm(Checkout.kafka(), Jvm.quick().options(), List.of("env", OWN + "=" + own));
            starting.add(threads.submit(() -> LocalWorker.distributed(own, jvm, bootstrapServers, settings)));
        }
        threads.shutdown();
        for (Future<LocalWorker> worker : starting) {
            workers.add(Clients.get(worker));
        }
    }

    /** With the disk and the key of whichever worker runs it. */
    public static ConnectorFile onOwnDisks(ConnectorFile sink) {
        return sink.with("archive.dir", "${env:" + OWN + "}/" + DISK)
                .with("remote.identity", "${env:" + OWN + "}/" + KEY);
    }

    /** From 1. */
    public LocalWorker worker(int number) {
        return workers.get(number - 1);
    }

    /** The numbers of those that run a task of the connector, as far as the worker with this number knows. */
    public List<Integer> running(String connector, int asked) throws IOException {
        Set<String> busy = new HashSet<>();
        for (JsonNode task : worker(asked).rest().status(connector).path("tasks")) {
            if (task.path("state").asText().equals("RUNNING")) {
                busy.add("http://" + task.path("worker_id").asText());
            }
        }
        return IntStream.rangeClosed(1, workers.size())
                .filter(number -> busy.contains(worker(number).rest().url()))
                .boxed()
                .toList();
    }

    /** Kills it outright, and deletes its disk. */
    public void destroy(int number) throws IOException {
        worker(number).close();
        Checkout.deleteTree(folderOf(number).resolve(DISK));
    }

    @Override
    public void close() {
        workers.forEach(LocalWorker::close);
    }

    private Path folderOf(int number) {
        return folder.resolve("worker-" + number);
    }
}
