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

    static void restore(Table table, Rig rig, Workload workload) throws IOException {
        Path events = workload.writeSample(rig.freshFolder());
        Path zstd = rig.freshFolder();
        Path plain = rig.freshFolder();
        workload.archive(zstd, "events", WriterOptions.DEFAULTS);
        workload.archive(plain, "events", WriterOptions.DEFAULTS.withCompression(Compression.NONE));
        try (WarmJvm ours = new WarmJvm();
                WarmJvm bare = new WarmJvm()) {
            Table.Timed baseline = () ->
                    fill(rig, workload, topic -> bare.start("bare", rig.servers(), topic, events, workload.records()));
            table.compare(
                    "`restore`, warm, from zstd",
                    "A bare producer with the same settings",
                    workload.records(),
                    "records/s",
                    () -> restoreOnce(rig, zstd, workload, ours::start),
                    baseline);
            table.compare(
                    "`restore`, warm, from an uncompressed archive",
                    "The same",
                    workload.records(),
                    "records/s",
                    () -> restoreOnce(rig, plain, workload, ours::start),
                    baseline);
        }
        table.note(
                "`restore` in a new JVM, from zstd",
                workload.records() / restoreOnce(rig, zstd, workload, Processes::start),
                "records/s");
    }

    static void backup(Table table, Rig rig, Workload workload) throws IOException {
        try (LocalWorker worker = rig.worker(Rig.jvm("1g"), false);
                WarmJvm ours = new WarmJvm()) {
            SinkBenchmark sink = new SinkBenchmark(rig, worker, workload);
            table.compare(
                    "`backup`, warm",
                    "The sink",
                    workload.records(),
                    "records/s",
                    () -> backUp(rig, sink.topic(), workload, ours::start),
                    sink::archive);
            table.note(
                    "`backup` in a new JVM",
                    workload.records() / backUp(rig, sink.topic(), workload, Processes::start),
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

    private static double fill(Rig rig, Workload workload, Filler filler) throws IOException {
        String topic = rig.freshName();
        rig.kafka().createTopic(topic, workload.partitions(), Map.of());
        Table.Work end = filler.start(topic);
        double seconds = rig.timeFilling(topic, workload.records());
        end.run();
        rig.discard(topic);
        return seconds;
    }

    private static double restoreOnce(Rig rig, Path archive, Workload workload, Launcher launcher) throws IOException {
        return fill(
                rig,
                workload,
                topic -> launcher.start(
                        "restore", archive, "--bootstrap-server", rig.servers(), "--target-topic", topic));
    }

    private static double backUp(Rig rig, String topic, Workload workload, Launcher launcher) throws IOException {
        Path folder = rig.freshFolder();
        Table.Work end = launcher.start("backup", folder, "--bootstrap-server", rig.servers(), "--topic", topic);
        double seconds = SinkBenchmark.timeArchiving(folder, topic, workload.records());
        end.run();
        Checkout.deleteTree(folder);
        Rig.settle();
        return seconds;
    }
}
