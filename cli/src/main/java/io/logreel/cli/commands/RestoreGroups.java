package io.logreel.cli.commands;

import io.logreel.cli.options.ClusterOptions;
import io.logreel.cli.options.GroupOptions;
import io.logreel.cli.options.OverwriteOption;
import io.logreel.cli.options.ReplayOptions;
import io.logreel.cli.terminal.Progress;
import io.logreel.cli.terminal.Terminal;
import io.logreel.connect.cluster.Cluster;
import io.logreel.connect.replay.ReplayPlan;
import io.logreel.connect.replay.TargetPlan;
import io.logreel.connect.restore.Comparison;
import io.logreel.connect.restore.GroupMove;
import io.logreel.connect.restore.GroupRestore;
import io.logreel.storage.internal.Printable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "restore-groups",
        description = {
            "Put consumer groups at their first unread record in topics that were replayed.",
            "Give the options that the replay had."
        },
        footer = "  logreel restore-groups /var/lib/logreel --bootstrap-server new-kafka:9092 --topic orders --execute")
public final class RestoreGroups extends ArchiveCommand {
    @Mixin
    private ClusterOptions clusterOptions = new ClusterOptions();

    @Mixin
    private ReplayOptions replay = new ReplayOptions();

    @Mixin
    private GroupOptions groups = new GroupOptions();

    @Option(names = "--dry-run", description = "Show the offsets, and set none.")
    private boolean dryRun;

    @Mixin
    private OverwriteOption overwrite = new OverwriteOption();

    @Override
    boolean run(Terminal terminal) throws IOException {
        ReplayPlan plan = replay.plan(archive(), terminal);
        try (Cluster cluster = clusterOptions.connect()) {
            List<GroupMove> moves = new ArrayList<>();
            try (Progress progress = Progress.ofRecords(terminal, "Reading", plan.estimatedRecords());
                    Comparison comparison = new Comparison(cluster, replay.append(), progress)) {
                for (TargetPlan target : plan.targets()) {
                    moves.addAll(comparison.translate(target, replay.groupsTime(), groups::includes));
                }
            }
            for (String name : groups.named()) {
                if (moves.stream().noneMatch(move -> move.group().equals(name))) {
                    throw new IllegalArgumentException("The archive has no offsets of the group "
                            + Printable.quote(name) + " for these topics and this time.");
                }
            }

            if (moves.isEmpty()) {
                terminal.say("The archive has no group offsets for these topics and this time.");
            }
            return GroupReports.print(
                    terminal,
                    GroupRestore.run(cluster, moves, dryRun ? GroupRestore.Permission.LOOK : overwrite.permission()));
        }
    }
}
