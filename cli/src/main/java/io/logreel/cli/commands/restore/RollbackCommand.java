package io.logreel.cli.commands.restore;

import io.logreel.cli.commands.common.ClusterOptions;
import io.logreel.cli.commands.common.ExecuteOption;
import io.logreel.cli.commands.common.OptionConverters;
import io.logreel.cli.commands.common.ReadingCommand;
import io.logreel.cli.terminal.HumanFormat;
import io.logreel.cli.terminal.Progress;
import io.logreel.cli.terminal.Terminal;
import io.logreel.cli.terminal.TextTable;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.rollback.PartitionRollback;
import io.logreel.core.rollback.Rollback;
import io.logreel.core.rollback.Verdict;
import io.logreel.storage.Archive;
import io.logreel.storage.model.Mode;
import io.logreel.wire.net.TransactionScan;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "rollback",
        description =
                "Put a live compacted topic's keys back as they were at a time, by writing old values and tombstones.",
        footer = {
            "  logreel rollback /var/lib/logreel --bootstrap-server kafka:9092 --topic customers \\",
            "      --to-time 2026-03-01T12:00:00Z --execute"
        })
public final class RollbackCommand extends ReadingCommand {
    @Mixin
    private ClusterOptions clusterOptions = new ClusterOptions();

    @Option(names = "--topic", required = true, paramLabel = "NAME", description = "The compacted topic.")
    private String topic = "";

    @Option(
            names = "--to-time",
            required = true,
            paramLabel = "TIME",
            converter = OptionConverters.Time.class,
            description = "Each key gets its last record that is dated before this time.")
    private long time;

    @Option(
            names = "--if-unknown",
            paramLabel = "WHAT",
            description =
                    "If the archive may lack a key's old value: refuse (the default), keep the key as it is, or archive: go by what the archive has.")
    private Rollback.IfUnknown ifUnknown = Rollback.IfUnknown.REFUSE;

    @Mixin
    private ExecuteOption execute = new ExecuteOption();

    private volatile boolean begun;

    @Override
    protected boolean run(Terminal terminal) throws IOException {
        Archive archive = latestArchive("An earlier version may hold keys that were erased since.");
        try (Cluster cluster = clusterOptions.connect();
                Rollback rollback = Rollback.open(
                        archive, cluster, new TransactionScan(cluster), new Rollback.Request(topic, time, ifUnknown))) {
            Rollback.Plan plan;
            try (Progress progress = Progress.ofRecords(terminal, "Comparing", 0)) {
                plan = rollback.plan(progress);
            }
            if (!plan.problems().isEmpty()) {
                plan.problems().forEach(terminal::warn);
                terminal.warn("Nothing was written.");
                return false;
            }
            print(terminal, plan);
            if (!rollback.allows(plan)) {
                terminal.warn(
                        "Nothing was written. Choose a later time, or add '--if-unknown keep' to leave such keys as they are, or '--if-unknown archive' to go by what the archive has.");
                return false;
            }
            String writes = HumanFormat.count(plan.keys(Verdict.PUT_BACK), "old value") + " and "
                    + HumanFormat.count(plan.keys(Verdict.DELETE), "tombstone");
            if (execute.mode() == Mode.PLAN) {
                terminal.say("Nothing was written. With --execute, it writes " + writes + ".");
            } else {
                write(terminal, rollback, plan);
                terminal.say("Wrote %s. %s"
                        .formatted(
                                writes,
                                plan.doubts().isEmpty()
                                        ? topic + " is rolled back to " + Instant.ofEpochMilli(time) + "."
                                        : "Some keys may NOT be as they were: see above."));
            }
            return plan.doubts().isEmpty() || ifUnknown == Rollback.IfUnknown.ARCHIVE;
        }
    }

    @Override
    protected List<String> interrupted() {
        return List.of(begun ? "Interrupted. " + unfinished() : "Interrupted. Nothing was written.");
    }

    private void write(Terminal terminal, Rollback rollback, Rollback.Plan plan) throws IOException {
        begun = true;
        try (Progress progress =
                Progress.ofRecords(terminal, "Writing", plan.keys(Verdict.PUT_BACK) + plan.keys(Verdict.DELETE))) {
            rollback.execute(plan, progress);
        } catch (IOException e) {
            throw new IOException(e.getMessage() + " " + unfinished(), e);
        }
    }

    private String unfinished() {
        return "The rollback is NOT finished. Run it again with --to-time " + Instant.ofEpochMilli(time)
                + " before you start the applications.";
    }

    private void print(Terminal terminal, Rollback.Plan plan) throws IOException {
        terminal.say("The keys of %s, against their last records from before %s:"
                .formatted(topic, Instant.ofEpochMilli(time)));
        TextTable table = new TextTable(terminal, "PARTITION", ">SAME", ">TO PUT BACK", ">TO DELETE", ">UNKNOWN");
        for (PartitionRollback partition : plan.partitions()) {
            table.add(
                    partition.number(),
                    HumanFormat.number(partition.keys(Verdict.SAME)),
                    HumanFormat.number(partition.keys(Verdict.PUT_BACK)),
                    HumanFormat.number(partition.keys(Verdict.DELETE)),
                    HumanFormat.number(partition.keys(Verdict.UNKNOWN)));
        }
        table.flush();
        plan.notes().forEach(terminal::say);
        plan.doubts().forEach(terminal::warn);
    }
}
