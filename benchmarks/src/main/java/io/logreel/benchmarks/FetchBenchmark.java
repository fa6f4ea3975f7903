package io.logreel.benchmarks;

import io.logreel.examples.local.Checkout;
import io.logreel.remote.Remote;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.Packs;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** How much is fetched from a remote whose partitions are spread over many packs, or are many and small. */
final class FetchBenchmark {
    private static final String PREFIX = "run";
    private static final int TOPICS = 100;
    private static final int PARTITIONS = 128;
    private static final int PUSHES = 1000;
    private static final int RECORDS_A_PUSH = 10;

    private FetchBenchmark() {}

    static void afterManyPushes(Table table, BenchmarkCluster bench, Workload workload) throws IOException {
        try (EncryptedBucket bucket = new EncryptedBucket(bench.freshFolder())) {
            pushOften(table, bucket, workload);
            Path copy = bench.freshFolder();
            EncryptedBucket.Cost pull = bucket.read("pull", PREFIX, copy);
            note(table, "`pull`", pull, "The archive's files", Checkout.sizeOf(copy));
            note(table, "`verify`", bucket.read("verify", PREFIX), "The same", Checkout.sizeOf(copy));
            note(
                    table,
                    "`restore`",
                    bucket.read("restore", PREFIX, "--bootstrap-server", bench.servers(), "--compression", "zstd"),
                    "Its logs",
                    logsIn(copy));

            String topic = SimulatedTask.topic(TOPICS / 2, 1).name();
            Path files = copy.resolve("topics").resolve(topic);
            note(
                    table,
                    "`verify` of one topic of 100",
                    bucket.read("verify", PREFIX, "--topic", topic),
                    "Its files",
                    Checkout.sizeOf(files));
            note(
                    table,
                    "`restore` of that topic",
                    bucket.read(
                            "restore",
                            PREFIX,
                            "--topic",
                            topic,
                            "--bootstrap-server",
                            bench.servers(),
                            "--target-topic",
                            bench.freshName()),
                    "Its logs",
                    logsIn(files));
        }
    }

    /** One run each, since a broker takes long to delete so many topics. The bucket has the colder broker. */
    static void farSmallTopics(Table table, BenchmarkCluster bench, Workload workload, int topics) throws IOException {
        try (EncryptedBucket bucket = new EncryptedBucket(bench.freshFolder())) {
            try (SimulatedTask task = bucket.task(bucket.shortcut(PREFIX))) {
                task.takeOver(SimulatedTask.topics(topics, 1));
                task.appendToAll(workload, 100);
                task.push();
            }
            Path copy = bench.freshFolder();
            bucket.read("pull", PREFIX, copy);
            bucket.setLatency(Duration.ofMillis(30));
            String many = String.format(Locale.ROOT, " of %,d small topics, 30 ms from the bucket", topics);
            table.compareTimes(
                    "`verify`" + many,
                    "From the folder",
                    () -> bucket.read("verify", PREFIX).seconds(),
                    () -> Processes.time("verify", copy));
            table.compareCosts(
                    "`restore`" + many,
                    "From the folder",
                    "s",
                    bucket.read("restore", PREFIX, "--bootstrap-server", bench.servers())
                            .seconds(),
                    Processes.time(
                            "restore", copy, "--bootstrap-server", bench.servers(), "--target-topic", "again-{topic}"));
        }
    }

    private static void pushOften(Table table, EncryptedBucket bucket, Workload workload) throws IOException {
        // A changeset for each push, as when a writer commits between them.
        WriterOptions options = WriterOptions.DEFAULTS.withoutCommitInterval().withChangesetBytes(RECORDS_A_PUSH * 750);
        try (SimulatedTask task = bucket.task(bucket.shortcut(PREFIX), options)) {
            task.takeOver(IntStream.range(0, TOPICS)
                    .mapToObj(number -> SimulatedTask.topic(number, number < PARTITIONS - TOPICS ? 2 : 1))
                    .toList());
            task.appendToAll(workload, PUSHES * RECORDS_A_PUSH);
            task.push();
            Path records = bucket.objects(PREFIX).resolve(Packs.RECORDS);
            long once = Checkout.sizeOf(records);
            RepeatedPushes.run(task.disk(), bucket.shortcut(PREFIX), PUSHES);
            table.compareCosts(
                    "Packs of records that 1,000 pushes of 128 partitions send",
                    "One push of it all",
                    "MB",
                    (Checkout.sizeOf(records) - once) / 1e6,
                    once / 1e6);
        }
        // S3Proxy goes through all versions to list the latest.
        try (Remote remote = Remote.connect(RemoteUrl.parse(bucket.shortcut(PREFIX)), BucketSettings.USUAL)) {
            remote.prune(Duration.ZERO, Mode.EXECUTE);
        }
    }

    private static void note(Table table, String command, EncryptedBucket.Cost cost, String needs, long bytes) {
        table.compareCosts(
                String.format(
                        Locale.ROOT,
                        "Fetched by %s, in %,d requests",
                        command,
                        cost.requests().size()),
                needs,
                "MB",
                cost.bytes() / 1e6,
                bytes / 1e6);
    }

    private static long logsIn(Path folder) throws IOException {
        try (Stream<Path> files = Files.walk(folder)) {
            return files.filter(file -> file.toString().endsWith(Folder.LOG))
                    .mapToLong(file -> file.toFile().length())
                    .sum();
        }
    }
}
