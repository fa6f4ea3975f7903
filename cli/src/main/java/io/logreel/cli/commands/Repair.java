package io.logreel.cli.commands;

import io.logreel.cli.terminal.Progress;
import io.logreel.cli.terminal.Terminal;
import io.logreel.storage.Integrity;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RepairStep;
import io.logreel.storage.model.Scope;
import java.io.IOException;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "repair",
        description = {
            "Rebuild sidecars, indexes and headers, and save the intact records of a damaged log.",
            "Rebuilding loses nothing, and needs no --execute."
        },
        footer = {"  logreel repair /var/lib/logreel", "  logreel repair /var/lib/logreel --topic orders --execute"})
final class Repair extends ArchiveCommand {
    @Mixin
    private TopicOptions topics = new TopicOptions();

    @Mixin
    private ExecuteOption execute = new ExecuteOption();

    @Override
    boolean run(Terminal terminal) throws IOException {
        Scope scope = topics.scope(this);
        Set<RepairStep.Status> seen = EnumSet.noneOf(RepairStep.Status.class);
        try (Progress progress = Progress.ofBytes(terminal, "Checking", logBytesIfKnown(topics))) {
            new Integrity(folder(), scope, progress).repair(execute.mode(), step -> {
                seen.add(step.status());
                terminal.say(describe(step));
            });
        }
        if (seen.contains(RepairStep.Status.HELD)) {
            terminal.say("A writer holds an active segment that needs repair. Stop the sink, and run this again.");
        }
        if (seen.contains(RepairStep.Status.PLANNED)) {
            terminal.say(
                    "Put back good copies of these files if you have any. Otherwise run this again with --execute.");
        }
        boolean finished = Set.of(RepairStep.Status.DONE).containsAll(seen);
        if (finished) {
            terminal.say(seen.isEmpty() ? "Nothing needs repair." : "Repaired.");
        }
        return finished;
    }

    private static String describe(RepairStep step) {
        String label = switch (step.status()) {
            case DONE -> "Done";
            case PLANNED -> "Plan";
            case HELD -> "Left to do";
        };
        String lost = step.lost().stream().map(OffsetRange::toString).collect(Collectors.joining(" and "));
        return "%s: %s. %s: %s.%s"
                .formatted(
                        step.file(),
                        step.problem(),
                        label,
                        step.action(),
                        lost.isEmpty()
                                ? ""
                                : (step.status() == RepairStep.Status.DONE
                                                ? " Lost, and recorded as a gap: "
                                                : " This would lose ")
                                        + lost + ".");
    }

    @Override
    List<String> interrupted() {
        return List.of(
                "Interrupted. It may be partly done, and no file is half written. Run the command again to finish.");
    }
}
