package io.logreel.cli.commands.restore;

import io.logreel.cli.commands.common.ClusterOptions;
import io.logreel.cli.commands.common.ReadingCommand;
import io.logreel.cli.terminal.HumanFormat;
import io.logreel.cli.terminal.Progress;
import io.logreel.cli.terminal.Terminal;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.recovery.Comparison;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.core.replay.TargetPlan;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "compare",
        description = "Check that topics hold exactly the archived records, or name each partition's first difference.",
        footer = "  logreel compare /var/lib/logreel --bootstrap-server new-kafka:9092 --topic orders")
public final class Compare extends ReadingCommand {
    @Mixin
    private ClusterOptions clusterOptions = new ClusterOptions();

    @Mixin
    private ReplayOptions replay = new ReplayOptions();

    @Override
    protected boolean run(Terminal terminal) throws IOException {
        ReplayPlan plan = replay.plan(archive(), terminal);
        boolean brief = terminal.summarizes(plan.targets().size());
        int equal = 0;
        long equalRecords = 0;
        AtomicLong compared = new AtomicLong();
        try (Cluster cluster = clusterOptions.connect();
                Progress progress = Progress.ofRecords(terminal, "Comparing", plan.estimatedRecords());
                Comparison comparison =
                        new Comparison(cluster, replay.append(), progress.andThen(compared::addAndGet))) {
            comparison.prepare(plan);
            for (TargetPlan target : plan.targets()) {
                compared.set(0);
                List<String> differences = comparison.differences(target);
                differences.forEach(difference -> terminal.say("DIFFERENT: " + difference));
                equal += differences.isEmpty() ? 1 : 0;
                equalRecords += differences.isEmpty() ? compared.get() : 0;
                if (differences.isEmpty() && !brief) {
                    terminal.say(target.name() + " equals the archive: " + HumanFormat.count(compared.get(), "record")
                            + ".");
                }
            }
        }
        if (brief) {
            terminal.say("%s of %s equal the archive: %s."
                    .formatted(
                            HumanFormat.number(equal),
                            HumanFormat.count(plan.targets().size(), "topic"),
                            HumanFormat.count(equalRecords, "record")));
        }
        return equal == plan.targets().size();
    }
}
