package io.logreel.benchmarks;

import io.logreel.examples.local.Checkout;
import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.LocalWorker;
import io.logreel.remote.Remote;
import io.logreel.remote.format.Contents;
import io.logreel.remote.format.Folder;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.RemoteUrl;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Stream;

/** The sink with each {@code archive.home}, from the first record on its disk until a version of the remote has the last. */
record RemoteSinkBenchmark(
        BenchmarkCluster bench, EncryptedBucket bucket, LocalWorker worker, SinkBenchmark sinks, int records) {
    static void run(Table table, BenchmarkCluster bench, Workload workload) throws IOException {
        try (EncryptedBucket bucket = new EncryptedBucket(bench.freshFolder());
                LocalWorker worker = bench.worker(BenchmarkCluster.jvm("256m"), false)) {
            RemoteSinkBenchmark sink = new RemoteSinkBenchmark(
                    bench, bucket, worker, new SinkBenchmark(bench, worker, workload), workload.records());
            table.compare(
                    "Sink with `archive.home=remote`",
                    "The sink that pushes from a folder",
                    workload.records(),
                    "records/s",
                    () -> sink.archive("remote"),
                    () -> sink.archive("folder"));
        }
    }

    private double archive(String home) throws IOException {
        Path folder = bench.freshFolder();
        String prefix = bench.freshName();
        // Short intervals, or the wait for the last push would swamp a run of a few seconds.
        ConnectorFile sink = bucket.pointAt(sinks.connector(folder), prefix)
                .with("archive.home", home)
                .with("commit.interval.ms", 100)
                .with("remote.interval.ms", 500);
        double seconds;
        try (Remote remote = Remote.connect(RemoteUrl.parse(bucket.shortcut(prefix)), BucketSettings.USUAL)) {
            worker.rest().create(sink);
            seconds = Table.between(() -> hasRecords(folder.toFile()), () -> recordsIn(remote) >= records);
        }
        worker.rest().delete(sink.name());
        Checkout.deleteTree(bucket.objects(prefix));
        BenchmarkCluster.settle();
        return seconds;
    }

    private static boolean hasRecords(File file) {
        return (file.getName().endsWith(Folder.LOG) && file.length() > 0)
                || Stream.ofNullable(file.listFiles()).flatMap(Stream::of).anyMatch(RemoteSinkBenchmark::hasRecords);
    }

    private static long recordsIn(Remote remote) throws IOException {
        Contents latest = remote.access().versions().readLatest();
        long records = 0;
        for (String id : latest.ids()) {
            records += Math.max(0, latest.folder(id).notes().end().offset());
        }
        return records;
    }
}
