package io.logreel.benchmarks;

import io.logreel.examples.local.Checkout;
import io.logreel.examples.local.SampleEvents;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The benchmarks' command line. */
@Command(
        name = "benchmarks/run",
        showDefaultValues = true,
        description = "Measures Logreel beside baselines, and prints a table. Needs about 25 GB of temporary space.")
public final class Benchmarks implements Callable<Integer> {
    enum Suite {
        SINK,
        SINK_ZSTD,
        SOURCE,
        RESTORE,
        FAR_RESTORE,
        SHIPPING,
        SHIPPING_REPLICATED,
        RETAINED,
        BACKUP,
        FAR_BACKUP,
        TOPICS,
        FAR_TOPICS,
        CHECKPOINT,
        PUSH,
        REMOTE,
        REQUESTS,
        HISTORY,
        BOOKKEEPING,
        FETCHED,
        REMOTE_TOPICS,
        REMOTE_SINK,
        WRITERS,
        OFFLINE,
        STORAGE,
        GROWTH,
        AVRO,
        BACKLOG,
        PARTITIONS
    }

    @Parameters(paramLabel = "SUITE", description = "Any of: ${COMPLETION-CANDIDATES}.")
    private List<Suite> suites = new ArrayList<>(List.of(Suite.values()));

    @Option(
            names = "--input",
            paramLabel = "FILE",
            description = "Sample events, one a line. Without it, events are made up.")
    private @Nullable Path input;

    @Option(names = "--records", description = "How many records a round moves. Some suites move a multiple.")
    private int records = 3_000_000;

    @Option(names = "--topics", description = "How many topics TOPICS, FAR_TOPICS and REMOTE_TOPICS have.")
    private int topics = 1000;

    @Option(
            names = "--codecs",
            split = ",",
            paramLabel = "CODEC",
            description = "The codecs of FAR_RESTORE and FAR_BACKUP.")
    private List<String> codecs = new ArrayList<>(List.of("none", "lz4", "zstd"));

    @Option(names = "--connections", description = "How many the baseline of the SHIPPING suites has to each broker.")
    private int connections = 4;

    @Option(names = "--rounds", description = "How many rounds count.")
    private int rounds = 5;

    @Option(names = "--warm-ups", description = "How many rounds come before those.")
    private int warmUps = 2;

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            description = "Show this help.")
    @SuppressWarnings("UnusedVariable")
    private boolean help;

    public static void main(String[] args) {
        System.exit(new CommandLine(new Benchmarks())
                .setCaseInsensitiveEnumValuesAllowed(true)
                .execute(args));
    }

    @Override
    public Integer call() throws IOException {
        Workload workload =
                Workload.of(input == null ? SampleEvents.madeUp(20_000) : SampleEvents.read(input), records, 8);
        Table table = new Table(rounds, warmUps);
        Path folder = Files.createTempDirectory("logreel-benchmarks-");
        try {
            for (Suite suite : suites) {
                run(suite, table, folder.resolve(suite.name()), workload);
                Checkout.deleteTree(folder.resolve(suite.name()));
            }
        } finally {
            table.print();
            Checkout.deleteTree(folder);
        }
        return CommandLine.ExitCode.OK;
    }

    private void run(Suite suite, Table table, Path folder, Workload workload) throws IOException {
        switch (suite) {
            case SINK -> onCluster(folder, bench -> SinkBenchmark.run(table, bench, workload));
            case SINK_ZSTD ->
                onCluster(
                        folder,
                        bench -> SinkBenchmark.againstCompressing(
                                table, bench, workload.sized(workload.records() / 3 * 4, workload.partitions())));
            case SOURCE -> onCluster(folder, bench -> SourceBenchmark.run(table, bench, workload));
            case RESTORE -> onCluster(folder, bench -> RestoreBenchmark.restore(table, bench, workload));
            case FAR_RESTORE -> onCluster(folder, bench -> RestoreBenchmark.farRestore(table, bench, workload, codecs));
            case SHIPPING -> onCluster(folder, bench -> RestoreBenchmark.shipping(table, bench, workload, connections));
            case SHIPPING_REPLICATED -> {
                try (BenchmarkCluster bench = BenchmarkCluster.ofThree(folder)) {
                    RestoreBenchmark.shipping(table, bench, workload, connections);
                }
            }
            case RETAINED -> onCluster(folder, bench -> new RetainedBenchmark(table, bench, workload).run());

            case CHECKPOINT -> onCluster(folder, bench -> CheckpointBenchmark.run(table, bench, workload));
            case PUSH -> RemoteBenchmark.push(table, folder, workload);
            case REMOTE -> onCluster(folder, bench -> RemoteBenchmark.restore(table, bench, workload));
            case REQUESTS -> RemoteBenchmark.requests(table, folder, workload);
            case HISTORY -> onCluster(folder, bench -> HistoryBenchmark.times(table, bench, workload));
            case BOOKKEEPING -> HistoryBenchmark.bookkeeping(table, folder, workload);
            case FETCHED -> onCluster(folder, bench -> FetchBenchmark.afterManyPushes(table, bench, workload));
            case REMOTE_TOPICS ->
                onCluster(folder, bench -> FetchBenchmark.farSmallTopics(table, bench, workload, topics));
            case REMOTE_SINK -> onCluster(folder, bench -> RemoteSinkBenchmark.run(table, bench, workload));
            case WRITERS -> WritersBenchmark.run(table, folder, workload);
            case TOPICS -> new ManyTopicsBenchmark(table, folder, workload, topics).near();
            case FAR_TOPICS -> new ManyTopicsBenchmark(table, folder, workload, topics).far();
            case BACKUP -> onCluster(folder, bench -> RestoreBenchmark.backup(table, bench, workload));
            case FAR_BACKUP -> onCluster(folder, bench -> RestoreBenchmark.farBackup(table, bench, workload, codecs));
            case OFFLINE -> CommandBenchmark.offline(table, folder, workload);
            case BACKLOG -> onCluster(folder, bench -> ManyPartitionsBenchmark.backlog(table, bench, workload));
            case PARTITIONS -> onCluster(folder, bench -> ManyPartitionsBenchmark.partitions(table, bench, workload));
            case STORAGE -> StorageBenchmark.run(table, folder, workload);
            case GROWTH -> GrowthBenchmark.run(table, folder, workload);
            case AVRO -> AvroBenchmark.run(table, folder, workload);
        }
    }

    private static void onCluster(Path folder, ClusterWork work) throws IOException {
        try (BenchmarkCluster bench = new BenchmarkCluster(folder)) {
            work.run(bench);
        }
    }

    private interface ClusterWork {
        void run(BenchmarkCluster bench) throws IOException;
    }
}
