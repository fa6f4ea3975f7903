package io.logreel.benchmarks;

import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The commands that need no cluster, as users start them. */
final class CommandBenchmark {
    private CommandBenchmark() {}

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
        Path small = folder.resolve("small");
        workload.sized(1000, 8).archive(small, "events", WriterOptions.DEFAULTS);
        table.measure("`logreel --version`", "ms", () -> 1000 * Processes.time("--version"));
        table.measure("`ls` of a small archive", "ms", () -> 1000 * Processes.time("ls", small));
        Path wide = folder.resolve("wide");
        workload.sized(20_000, 2000).archive(wide, "events", WriterOptions.DEFAULTS.withoutCommitInterval());
        table.measure("`status` of 2,000 partitions, start-up included", "s", () -> Processes.time("status", wide));

        Path many = folder.resolve("many");
        workload.sized(10_000, 8).archive(many, "events", WriterOptions.DEFAULTS.withSegmentBytes(1));
        table.measure(
                "`ls` of 10,000 segments, start-up included",
                "s",
                () -> Table.time(() -> Processes.await(Processes.logreel("ls", many))));
    }
}
