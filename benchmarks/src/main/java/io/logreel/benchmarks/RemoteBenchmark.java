package io.logreel.benchmarks;

import io.logreel.benchmarks.baseline.PlainPuts;
import io.logreel.examples.local.Checkout;
import io.logreel.examples.local.HttpRelay;
import io.logreel.examples.local.LocalBucket;
import io.logreel.remote.Remote;
import io.logreel.remote.format.Identity;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.remote.write.PushOptions;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** Pushing to S3Proxy and restoring from it, and how many requests that takes. */
final class RemoteBenchmark {
    private static final Duration LATENCY = Duration.ofMillis(30);
    private static final int PARTITIONS = 5000;
    private static final int PUSHES = 10_000;

    private RemoteBenchmark() {}

    static void push(Table table, Path folder, Workload workload) throws IOException {
        Path archive = folder.resolve("archive");
        workload.archive(archive, "events", WriterOptions.DEFAULTS.withCompression(Compression.NONE));
        double megabytes = Checkout.sizeOf(archive) / 1e6;
        String key = Identity.generate(folder.resolve("key.txt"));
        try (LocalBucket bucket = new LocalBucket(folder.resolve("bucket"))) {
            Table.Timed puts = () -> emptying(
                    bucket,
                    archive,
                    Processes.timeBaseline(PlainPuts.class, LocalBucket.endpoint(bucket.port()), archive, "run"));
            table.compare(
                    "`push` of 2 GB",
                    "Plain PUTs of the same bytes",
                    megabytes,
                    "MB/s",
                    () -> emptying(bucket, archive, time(bucket.port(), "push", archive, LocalBucket.url("run"))),
                    puts);
            table.compare(
                    "The same, encrypted",
                    "The same",
                    megabytes,
                    "MB/s",
                    () -> emptying(
                            bucket,
                            archive,
                            time(bucket.port(), "push", archive, LocalBucket.url("run"), "--encrypt-to", key)),
                    puts);
        }
    }

    static void restore(Table table, BenchmarkCluster bench, Workload sample) throws IOException {
        Workload workload = sample.sized(sample.records() / 3 * 5, sample.partitions());
        Path archive = bench.freshFolder();
        workload.archive(archive, "events", WriterOptions.DEFAULTS);
        try (EncryptedBucket bucket = new EncryptedBucket(bench.freshFolder())) {
            bucket.push(archive, "encrypted");
            time(bucket.port(), "push", archive, LocalBucket.url("plain"));
            bucket.setLatency(LATENCY);
            Table.Timed fromFolder = () -> restore(bench, bucket, archive);
            table.compare(
                    "`restore --compression zstd` from a bucket that is 30 ms away",
                    "From the folder",
                    workload.records(),
                    "records/s",
                    () -> restore(bench, bucket, LocalBucket.url("plain")),
                    fromFolder);
            table.compare(
                    "The same, encrypted",
                    "The same",
                    workload.records(),
                    "records/s",
                    () -> restore(bench, bucket, LocalBucket.url("encrypted"), "--identity", bucket.identity()),
                    fromFolder);
        }
    }

    static void requests(Table table, Path folder, Workload workload) throws IOException {
        try (LocalBucket bucket = new LocalBucket(folder.resolve("bucket"));
                HttpRelay relay = new HttpRelay(bucket.port())) {
            Path wide = folder.resolve("wide");
            int most = 0;
            for (int round = 0; round < 5; round++) {
                long first = 3L * round;
                workload.sized(3 * PARTITIONS, PARTITIONS)
                        .archive(
                                wide,
                                "events",
                                WriterOptions.DEFAULTS.withoutCommitInterval(),
                                ordinal -> first + ordinal);
                most = Math.max(most, count(relay, "push", wide, LocalBucket.url("wide")));
            }
            table.note("A push when each of 5,000 partitions has three new records, at the most", most, "requests");
            table.note("A push when nothing is new", count(relay, "push", wide, LocalBucket.url("wide")), "requests");
            pushOften(folder.resolve("old"), bucket.folder("old"), workload);
            table.note("`ls` of a remote after 10,000 pushes", count(relay, "ls", LocalBucket.url("old")), "requests");
        }
    }

    /** Straight into the bucket's folder, since S3Proxy would take hours. Old versions are pruned, which changes nothing for {@code ls}. */
    private static void pushOften(Path folder, Path objects, Workload workload) throws IOException {
        Archive archive = Archive.openOrCreate(folder);
        try (ArchiveWriter writer = archive.writer(WriterOptions.DEFAULTS.withSegmentBytes(100_000));
                Remote remote = Remote.connect(RemoteUrl.parse("file://" + objects), BucketSettings.USUAL)) {
            PartitionWriter partition = writer.open(
                    archive.ensureTopic(TopicMetadata.of("events", 1)).partition(0));
            for (int push = 0; push < PUSHES; push++) {
                partition.append(workload.record(0, push));
                partition.commit();
                remote.push(archive, new PushOptions(Recipients.NONE, false, bytes -> {}));
                if (push % 200 == 0) {
                    remote.prune(Duration.ZERO, Mode.EXECUTE);
                }
            }
        }
    }

    private static double restore(BenchmarkCluster bench, EncryptedBucket bucket, Object... from) throws IOException {
        String topic = bench.freshName();
        List<Object> args = new ArrayList<>(List.of(
                "restore", "--bootstrap-server", bench.servers(), "--target-topic", topic, "--compression", "zstd"));
        args.addAll(1, List.of(from));
        double seconds = time(bucket.port(), args.toArray());
        bench.discard(topic);
        return seconds;
    }

    private static int count(HttpRelay relay, Object... args) throws IOException {
        relay.requests().clear();
        time(relay.port(), args);
        return relay.requests().size();
    }

    private static double time(int port, Object... args) throws IOException {
        return Table.time(() -> Processes.await(Processes.logreelWith(LocalBucket.environment(port), args)));
    }

    private static double emptying(LocalBucket bucket, Path archive, double seconds) throws IOException {
        Checkout.deleteTree(bucket.folder("run"));
        Checkout.deleteTree(archive.resolve("remotes"));
        BenchmarkCluster.settle();
        return seconds;
    }
}
