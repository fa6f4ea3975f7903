package io.logreel.benchmarks;

import io.logreel.examples.local.LocalBucket;
import io.logreel.remote.format.Versions;
import io.logreel.remote.store.Workers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/** Many writers that race for one remote's versions. They are threads, each with a client and a disk of its own. */
final class WritersBenchmark {
    private static final String PREFIX = "run";
    private static final int WRITERS = 50;
    private static final int PARTITIONS_EACH = 20;
    private static final int WARM_UPS_EACH = 2;
    private static final int PUSHES_EACH = 5;
    private static final int KEPT_MANIFESTS = 30;
    private static final Duration INTERVAL = Duration.ofSeconds(10);

    private WritersBenchmark() {}

    static void run(Table table, Path folder, Workload workload) throws IOException {
        List<SimulatedTask> tasks = new ArrayList<>();
        try (EncryptedBucket bucket = new EncryptedBucket(folder);
                Workers threads = new Workers(WRITERS)) {
            for (int number = 0; number < WRITERS; number++) {
                tasks.add(bucket.task(LocalBucket.url(PREFIX)));
                tasks.get(number).takeOver(List.of(SimulatedTask.topic(number, PARTITIONS_EACH)));
            }
            for (int push = 0; push < WARM_UPS_EACH; push++) {
                for (SimulatedTask task : tasks) {
                    task.appendToAll(workload, 10);
                    task.push();
                    dropOldManifests(bucket);
                }
            }
            bucket.setLatency(Duration.ofMillis(50));
            long before = bucket.latestNumber(PREFIX);
            List<Double> seconds = new ArrayList<>();
            EncryptedBucket.Cost cost = bucket.measure(() -> {
                Random phases = new Random(1);
                List<Future<List<Double>>> writers = new ArrayList<>();
                for (SimulatedTask task : tasks) {
                    long start = System.nanoTime() + phases.nextLong(INTERVAL.toNanos());
                    writers.add(threads.start(() -> pushOften(bucket, task, workload, start)));
                }
                for (Future<List<Double>> writer : writers) {
                    seconds.addAll(Workers.await(writer));
                }
            });
            Collections.sort(seconds);
            table.note(
                    "The slowest push of 50 writers that each push every 10 s, 50 ms from the store",
                    seconds.get(seconds.size() - 1),
                    "s");
            table.note("Their median push", seconds.get(seconds.size() / 2), "s");
            table.compareCosts(
                    "The versions that they made",
                    "Their pushes",
                    "versions",
                    (double) (bucket.latestNumber(PREFIX) - before),
                    seconds.size());
            for (String method : List.of("GET", "PUT", "list-type")) {
                table.note(
                        "In a push, " + method.replace("list-type", "LIST"),
                        cost.requests().stream()
                                        .filter(request -> request.contains("list-type")
                                                ? method.equals("list-type")
                                                : request.startsWith(method))
                                        .count()
                                / (double) seconds.size(),
                        "requests");
            }
        } finally {
            for (SimulatedTask task : tasks) {
                task.close();
            }
        }
    }

    private static List<Double> pushOften(
            EncryptedBucket bucket, SimulatedTask task, Workload workload, long startNanos) throws IOException {
        List<Double> seconds = new ArrayList<>();
        for (int push = 0; push < PUSHES_EACH; push++) {
            task.appendToAll(workload, 10);
            long due = startNanos + push * INTERVAL.toNanos();
            while (System.nanoTime() - due < 0) {
                LockSupport.parkNanos(due - System.nanoTime());
            }
            seconds.add(Table.time(task::push));
            dropOldManifests(bucket);
        }
        return seconds;
    }

    /** As a prune would. Unlike S3, S3Proxy reads every object in a folder to list the first, which would take most of its time. */
    private static synchronized void dropOldManifests(EncryptedBucket bucket) throws IOException {
        try (Stream<Path> manifests = Files.list(bucket.objects(PREFIX).resolve(Versions.FOLDER))) {
            for (Path old : manifests
                    .sorted()
                    .skip(KEPT_MANIFESTS)
                    .sorted(Comparator.reverseOrder())
                    .toList()) {
                Files.delete(old);
            }
        }
    }
}
