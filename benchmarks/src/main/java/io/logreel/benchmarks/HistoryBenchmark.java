package io.logreel.benchmarks;

import io.logreel.examples.local.Checkout;
import io.logreel.examples.local.LocalBucket;
import io.logreel.remote.Remote;
import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.Manifest;
import io.logreel.remote.format.Packs;
import io.logreel.remote.format.StoredObject;
import io.logreel.remote.format.Versions;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;

/** What 5,000 partitions of 1,000 segments cost the other users of their remote. */
final class HistoryBenchmark {
    private static final String OLD = "old";
    private static final String NEW = "new";
    private static final int TOPIC_RECORDS = 100_000;

    private interface Command {
        EncryptedBucket.Cost runOn(String prefix) throws IOException;
    }

    private HistoryBenchmark() {}

    static void times(Table table, BenchmarkCluster bench, Workload sample) throws IOException {
        Path archive = bench.freshFolder();
        Workload workload = sample.sized(TOPIC_RECORDS, sample.partitions());
        workload.archive(archive, "events", WriterOptions.DEFAULTS);
        try (EncryptedBucket bucket = new EncryptedBucket(bench.freshFolder())) {
            bucket.push(archive, NEW);
            bucket.push(archive, OLD);
            MadeUpHistory.addTo(bucket, OLD, workload);
            table.note(
                    "The layers of 5,000 partitions of 1,000 segments",
                    Checkout.sizeOf(bucket.objects(OLD).resolve(Manifest.INDEXES)) / 1e6,
                    "MB");
            BenchmarkCluster.settle();

            long[] end = {TOPIC_RECORDS};
            compare(table, "`push` of one topic, with that history", prefix -> {
                if (prefix.equals(NEW)) {
                    long first = end[0];
                    workload.sized(1000, workload.partitions())
                            .archive(archive, "events", WriterOptions.DEFAULTS, ordinal -> first + ordinal);
                    end[0] += 1000;
                }
                return bucket.push(archive, prefix);
            });
            compare(table, "`ls` of one topic", prefix -> bucket.read("ls", prefix, "--topic", "events"));
            compare(table, "`restore` of one topic", prefix -> {
                String target = bench.freshName();
                EncryptedBucket.Cost cost = bucket.read(
                        "restore",
                        prefix,
                        "--topic",
                        "events",
                        "--bootstrap-server",
                        bench.servers(),
                        "--target-topic",
                        target);
                bench.discard(target);
                return cost;
            });
            takeOver(table, bucket, workload);
            readAll(table, bucket, bench);
        }
    }

    static void bookkeeping(Table table, Path folder, Workload workload) throws IOException {
        try (EncryptedBucket bucket = new EncryptedBucket(folder)) {
            MadeUpHistory.addTo(bucket, OLD, workload);
            int each = MadeUpHistory.PARTITIONS_EACH;
            noteGrowth(
                    table,
                    "all 5,000",
                    bucket,
                    workload,
                    new SimulatedTask.Job(MadeUpHistory.TOPICS, each, 21, MadeUpHistory.TOPICS * each));
            noteGrowth(table, "one partition of 5,000", bucket, workload, new SimulatedTask.Job(1, each, 251, 1));
        }
    }

    /** Of the latest version. */
    static long logBytes(String url) throws IOException {
        try (Remote remote = Remote.connect(RemoteUrl.parse(url), BucketSettings.USUAL)) {
            Contents contents = remote.access().versions().readLatest();
            long bytes = 0;
            for (String id : contents.ids()) {
                Folder folder = contents.folder(id);
                bytes += folder.runs().stream()
                        .mapToLong(run -> run.summary().orElseThrow().logBytes())
                        .sum();
                bytes += folder.files().entrySet().stream()
                        .filter(file -> file.getKey().endsWith(Folder.LOG))
                        .mapToLong(file -> file.getValue().length())
                        .sum();
            }
            return bytes;
        }
    }

    /** The first push after a takeover also ends a segment of each partition, and is left out. */
    private static void noteGrowth(
            Table table, String changed, EncryptedBucket bucket, Workload workload, SimulatedTask.Job job)
            throws IOException {
        Path objects = bucket.objects(OLD);
        long first = bucket.latestNumber(OLD) + 1;
        long records = -Checkout.sizeOf(objects.resolve(Packs.RECORDS));
        long logs = -logBytes(bucket.shortcut(OLD));
        bucket.runTask(bucket.shortcut(OLD), workload, job);
        records += Checkout.sizeOf(objects.resolve(Packs.RECORDS));
        logs += logBytes(bucket.shortcut(OLD));
        table.note(
                "Bookkeeping that a push adds if " + changed + " changed, over " + (job.pushes() - 1) + " pushes",
                bookkeepingAfter(objects, first) / 1e3 / (job.pushes() - 1),
                "kB");
        table.compareCosts(
                "Its packs of records",
                "What the logs have gained",
                "kB",
                records / 1e3 / job.pushes(),
                logs / 1e3 / job.pushes());
    }

    private static long bookkeepingAfter(Path objects, long version) throws IOException {
        try (Stream<Path> files = Files.walk(objects)) {
            return files.map(file -> objects.relativize(file).toString())
                    .filter(key -> key.matches("[a-z]+/" + ObjectStore.NAME) && !key.startsWith(Packs.RECORDS))
                    .filter(key ->
                            (key.startsWith(Versions.FOLDER) ? Versions.numberOf(key) : StoredObject.versionOf(key))
                                    > version)
                    .mapToLong(key -> objects.resolve(key).toFile().length())
                    .sum();
        }
    }

    private static void readAll(Table table, EncryptedBucket bucket, BenchmarkCluster bench) throws IOException {
        try (SimulatedTask task = bucket.task(bucket.shortcut(OLD))) {
            task.checkpoint(SimulatedTask.topics(MadeUpHistory.TOPICS, MadeUpHistory.PARTITIONS_EACH));
        }
        table.measure(
                "`status` of that remote", "s", () -> bucket.read("status", OLD).seconds());
        for (String option : List.of("--retained", "--from-time=now-8h")) {
            EncryptedBucket.Cost cost = bucket.read(
                    "restore",
                    OLD,
                    option,
                    "--dry-run",
                    "--topics-regex",
                    "topic-.*",
                    "--bootstrap-server",
                    bench.servers());
            table.note(
                    "`restore " + option + " --dry-run` of the 5,000, in "
                            + cost.requests().size() + " requests",
                    cost.seconds(),
                    "s");
        }
    }

    private static void takeOver(Table table, EncryptedBucket bucket, Workload workload) throws IOException {
        SimulatedTask.Job job =
                new SimulatedTask.Job(1000 / MadeUpHistory.PARTITIONS_EACH, MadeUpHistory.PARTITIONS_EACH, 0, 0);
        List<String> requests = new ArrayList<>();
        table.measure("A task takes over 1,000 of those partitions", "s", () -> {
            EncryptedBucket.Cost cost = bucket.runTask(LocalBucket.url(OLD), workload, job);
            requests.clear();
            requests.addAll(cost.requests());
            return cost.seconds();
        });
        table.note("Its requests", requests.size(), "requests");
        table.note(
                "Of those, for records",
                (double) requests.stream()
                        .filter(request -> request.contains(Packs.RECORDS))
                        .count(),
                "requests");
    }

    /** The requests are the most of any round. */
    private static void compare(Table table, String work, Command command) throws IOException {
        Map<String, Integer> requests = new HashMap<>();
        Function<String, Table.Timed> on = prefix -> () -> {
            EncryptedBucket.Cost cost = command.runOn(prefix);
            requests.merge(prefix, cost.requests().size(), Math::max);
            return cost.seconds();
        };
        table.compareTimes(work, "A remote that has only that topic", on.apply(OLD), on.apply(NEW));
        table.compareCosts(
                "The same", "The same", "requests", requests.getOrDefault(OLD, 0), requests.getOrDefault(NEW, 0));
    }
}
