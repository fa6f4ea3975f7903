package io.logreel.cli.commands.maintenance;

import io.logreel.cli.commands.common.ArchiveCommand;
import io.logreel.cli.commands.common.ExecuteOption;
import io.logreel.cli.commands.common.RemoteOptions;
import io.logreel.cli.commands.common.TopicOptions;
import io.logreel.cli.terminal.HumanFormat;
import io.logreel.cli.terminal.Progress;
import io.logreel.cli.terminal.Terminal;
import io.logreel.storage.Integrity;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RepairStep;
import io.logreel.storage.model.Scope;
import java.io.IOException;
import java.util.EnumSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "repair",
        description = {
            "Rebuild sidecars, indexes and headers, and save the intact records of a damaged log.",
            "Rebuilding loses nothing, and needs no --execute. Nor does fetching lost records from a remote."
        },
        footer = {
            "  logreel repair /var/lib/logreel",
            "  logreel repair /var/lib/logreel --from s3://backups/kafka --identity backup-key.txt",
            "  logreel repair /var/lib/logreel --topic orders --execute"
        })
public final class Repair extends ArchiveCommand {
    @Mixin
    private TopicOptions topics = new TopicOptions();

    @Option(
            names = "--from",
            paramLabel = "REMOTE",
            description = "Fetch what this remote has of lost records, and of earlier gaps.")
    private @Nullable String remote;

    @Mixin
    private RemoteOptions remoteOptions = new RemoteOptions();

    @Mixin
    private ExecuteOption execute = new ExecuteOption();

    @Override
    protected boolean run(Terminal terminal) throws IOException {
        Scope scope = topics.scope(this);
        Set<RepairStep.Status> seen = EnumSet.noneOf(RepairStep.Status.class);
        Set<String> withheld = new LinkedHashSet<>();
        Integrity.Copy copy = copy(withheld);
        AtomicBoolean lost = new AtomicBoolean();
        try (Progress progress = Progress.ofBytes(terminal, "Checking", logBytesIfKnown(topics))) {
            new Integrity(folder(), scope, progress).repair(execute.mode(), copy, step -> {
                lost.compareAndSet(false, !step.lost().isEmpty());
                seen.add(step.status());
                terminal.say(describe(step));
            });
        }
        if (remote != null && !seen.contains(RepairStep.Status.PLANNED)) {
            int schemas = remoteOptions.open(remote).copySchemasTo(archive());
            if (schemas > 0) {
                seen.add(RepairStep.Status.DONE);
                terminal.say("Fetched " + HumanFormat.count(schemas, "Avro schema") + " that only the remote had.");
            }
        }
        withheld.forEach(terminal::warn);
        if (lost.get() && remote == null) {
            pointToRemotes(terminal);
        }
        if (seen.contains(RepairStep.Status.HELD)) {
            terminal.say("A writer holds an active segment that needs repair. Stop the sink, and run this again.");
        }
        if (seen.contains(RepairStep.Status.PLANNED)) {
            terminal.say(
                    "Put back good copies of these files if you have any. Otherwise run this again with --execute.");
        }
        boolean finished = Set.of(RepairStep.Status.DONE).containsAll(seen) && withheld.isEmpty();
        if (finished) {
            terminal.say(seen.isEmpty() ? "Nothing needs repair." : "Repaired.");
        }
        return finished;
    }

    private Integrity.Copy copy(Set<String> withheld) throws IOException {
        if (remote == null) {
            if (remoteOptions.isGiven()) {
                throw new InvalidInputException(
                        "--identity and --remote-version are for a remote. Name it with --from.");
            }
            return (damaged, offsets) -> Optional.empty();
        }
        return remoteOptions.connect(remote).copyFor(archive(), remoteOptions.open(remote), withheld::add);
    }

    private void pointToRemotes(Terminal terminal) throws IOException {
        try {
            archive()
                    .pushes()
                    .forEach(push -> terminal.say(
                            "The remote %1$s may have those records. To fetch them, run this again with --from %1$s."
                                    .formatted(push.remote())));
        } catch (DamageException reportedAlready) {
            // Without archive.json there is no telling.
        }
    }

    @Override
    protected void release() throws IOException {
        remoteOptions.close();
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
    protected List<String> interrupted() {
        return List.of(
                "Interrupted. It may be partly done, and no file is half written. Run the command again to finish.");
    }
}
