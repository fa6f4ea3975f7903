package io.logreel.benchmarks;

import io.logreel.examples.local.Checkout;
import io.logreel.examples.local.LocalWorker;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** The command: warm beside its baselines, and in a new JVM as users start it. */
final class CommandBenchmark {
    private CommandBenchmark() {}

    static void restore(Table table, BenchmarkCluster bench, Workload workload) throws IOException {
        Path events = workload.writeSample(bench.freshFolder());
        Path zstd = bench.freshFolder();
        Path plain = bench.freshFolder();
        workload.archive(zstd, "events", WriterOptions.DEFAULTS);
        workload.archive(plain, "events", WriterOptions.DEFAULTS.withCompression(Compression.NONE));
        try (WarmJvm ours = new WarmJvm();
                WarmJvm bare = new WarmJvm()) {
            Table.Timed baseline = () ->
                    fill(bench, workload, topic -> bare.start("bare", bench.servers(), topic, events, workload.records()));
            table.compare(
                    "`restore`, warm, from zstd",
                    "A bare producer with the same settings",
                    workload.records(),
                    "records/s",
                    () -> restoreOnce(bench, zstd, workload, ours::start),
                    baseline);
            table.compare(
                    "`restore`, warm, from an uncompressed archive",
                    "The same",
                    workload.records(),
                    "records/s",
                    () -> restoreOnce(bench, plain, workload, ours::start),
                    baseline);
        }
        table.note(
                "`restore` in a new JVM, from zstd",
                workload.records() / restoreOnce(bench, zstd, workload, Processes::start),
                "records/s");
    }

    static void backup(Table table, BenchmarkCluster bench, Workload workload) throws IOException {
        try (LocalWorker worker = bench.worker(BenchmarkCluster.jvm("1g"), false);
                WarmJvm ours = new WarmJvm()) {
            SinkBenchmark sink = new SinkBenchmark(bench, worker, workload);
            table.compare(
                    "`backup`, warm",
                    "The sink",
                    workload.records(),
                    "records/s",
                    () -> backUp(bench, sink.topic(), workload, ours::start),
                    sink::archive);
            table.note(
                    "`backup` in a new JVM",
                    workload.records() / backUp(bench, sink.topic(), workload, Processes::start),
                    "records/s");
        }
    }

    static void offline(Table table, Path folder, Workload workload) throws IOException {
        Path archive = folder.resolve("archive");
        workload.archive(archive, "events", WriterOptions.DEFAULTS);
        table.measure(
                "`verify` with zstd, start-up included",
                "GB/s of records",
                () -> workload.bytes() / 1e9 / Table.time(() -> Processes.await(Processes.logreel("verify", archive))));
        double peak = 0;
        for (String command : List.of(
                "verify",
                "cat",
                "compact --compression lz4",
                "erase --key ci37868143 --execute",
                "compact --latest-per-key --execute")) {
            List<Object> args = new ArrayList<>(List.of(command.split(" ", -1)));
            args.add(1, archive);
            peak = Math.max(peak, Processes.peakMemory(Processes.logreel(args.toArray())));
        }
        table.note("Resident memory of `verify`, `cat`, `compact` and `erase`, at the most", peak, "MiB");
        Path many = folder.resolve("many");
        workload.sized(10_000, 8).archive(many, "events", WriterOptions.DEFAULTS.withSegmentBytes(1));
        table.measure(
                "`ls` of 10,000 segments, start-up included",
                "s",
                () -> Table.time(() -> Processes.await(Processes.logreel("ls", many))));
    }

    private interface Filler {
        Table.Work start(String topic) throws IOException;
    }

    private interface Launcher {
        Table.Work start(Object... args) throws IOException;
    }

    private static double fill(BenchmarkCluster bench, Workload workload, Filler filler) throws IOException {
        String topic = bench.freshName();
        bench.kafka().createTopic(topic, workload.partitions(), Map.of());
        Table.Work end = filler.start(topic);
        double seconds = bench.timeFilling(topic, workload.records());
        end.run();
        bench.discard(topic);
        return seconds;
    }

    private static double restoreOnce(BenchmarkCluster bench, Path archive, Workload workload, Launcher launcher) throws IOException {
        return fill(
                bench,
                workload,
                topic -> launcher.start(
                        "restore", archive, "--bootstrap-server", bench.servers(), "--target-topic", topic));
    }

    private static double backUp(BenchmarkCluster bench, String topic, Workload workload, Launcher launcher) throws IOException {
        Path folder = bench.freshFolder();
        Table.Work end = launcher.start("backup", folder, "--bootstrap-server", bench.servers(), "--topic", topic);
        double seconds = SinkBenchmark.timeArchiving(folder, topic, workload.records());
        end.run();
        Checkout.deleteTree(folder);
        BenchmarkCluster.settle();
        return seconds;
    }
}
