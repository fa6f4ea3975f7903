package io.logreel.cli.commands.restore;

import io.logreel.cli.commands.common.ClusterOptions;
import io.logreel.cli.commands.common.ReadingCommand;
import io.logreel.cli.terminal.Progress;
import io.logreel.cli.terminal.Terminal;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.recovery.Comparison;
import io.logreel.core.recovery.GroupMove;
import io.logreel.core.recovery.GroupRestore;
import io.logreel.core.recovery.SkippedInput;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.storage.Archive;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "restore-groups",
        description = {
            "Put consumer groups at their first unread record in topics that were replayed.",
            "Give the options that the replay had. With --group, one that was deleted gets its last offsets."
        },
        footer = "  logreel restore-groups /var/lib/logreel --bootstrap-server new-kafka:9092 --topic orders --execute")
public final class RestoreGroups extends ReadingCommand {
    @Mixin
    private ClusterOptions clusterOptions = new ClusterOptions();

    @Mixin
    private ReplayOptions replay = new ReplayOptions();

    @Mixin
    private RestoredGroupOptions groups = new RestoredGroupOptions();

    @Option(names = "--dry-run", description = "Show the offsets, and set none.")
    private boolean dryRun;

    @Mixin
    private OverwriteOption overwrite = new OverwriteOption();

    @Override
    protected boolean run(Terminal terminal) throws IOException {
        Archive archive = archive();
        ReplayPlan plan = replay.plan(archive, terminal);
        try (Cluster cluster = clusterOptions.connect()) {
            Comparison.Translation translation;
            try (Progress progress = Progress.ofRecords(terminal, "Reading", plan.estimatedRecords());
                    Comparison comparison = new Comparison(cluster, replay.append(), progress)) {
                translation = comparison.translate(archive, plan, groups.request(replay.groupsTime()));
            }
            if (!GroupReports.printSource(terminal, translation.groups())) {
                return false;
            }
            groups.target().check(translation.groups());
            List<GroupMove> moves = translation.moves();
            for (String name : groups.named()) {
                if (moves.stream().noneMatch(move -> move.group().name().equals(name))) {
                    throw new InvalidInputException("The archive has no offsets of the group " + Printable.quote(name)
                            + " for these topics and this time.");
                }
            }

            if (moves.isEmpty()) {
                terminal.say("The archive has no group offsets for these topics and this time.");
            }
            GroupRestore.Permission permission = dryRun ? GroupRestore.Permission.LOOK : overwrite.permission();
            boolean skipsNothing = GroupReports.printSkipped(terminal, SkippedInput.of(plan, translation.groups()));
            return GroupReports.print(
                            terminal, GroupRestore.run(cluster, groups.target().rename(moves), permission), permission)
                    && skipsNothing;
        }
    }

    @Override
    protected List<String> interrupted() {
        return List.of("Interrupted. Some groups may be set and others not. Run the command again to finish.");
    }
}
