package io.logreel.cli.commands.maintenance;

import io.logreel.cli.commands.common.ExecuteOption;
import io.logreel.cli.commands.common.OptionConverters;
import io.logreel.cli.commands.common.ReadingCommand;
import io.logreel.cli.commands.common.TopicOptions;
import io.logreel.cli.terminal.HumanFormat;
import io.logreel.cli.terminal.Terminal;
import io.logreel.core.replay.Generations;
import io.logreel.remote.change.RemoteChange;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.Maintenance;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.Outcome;
import io.logreel.storage.model.Retention;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "purge",
        description = {
            "Delete old segments, but never the active one. A segment is deleted if it is past any of the limits.",
            "Of a compacted topic, each key's last value stays."
        },
        footer = {
            "  logreel purge /var/lib/logreel --retention-ms 90d --execute",
            "  logreel purge /var/lib/logreel --topic orders --partition 0 --before-offset 5000000"
        })
public final class Purge extends ReadingCommand {
    @Mixin
    private TopicOptions topics = new TopicOptions();

    @Option(
            names = {"--before-offset", "--to-offset"},
            paramLabel = "N",
            description = "Delete segments whose offsets are all below this.")
    private @Nullable Long offset;

    @Option(
            names = {"--before-time", "--to-time"},
            paramLabel = "TIME",
            converter = OptionConverters.Time.class,
            description = "Delete segments whose records are all older than this time.")
    private @Nullable Long time;

    @Option(
            names = "--retention-ms",
            paramLabel = "DURATION",
            description = "Delete segments whose newest record is older than this, such as 90d.")
    private @Nullable Duration age;

    @Option(
            names = "--retention-bytes",
            paramLabel = "SIZE",
            converter = OptionConverters.Size.class,
            description = "Delete segments until each partition is no larger than this.")
    private @Nullable Long bytes;

    @Option(
            names = "--drop-keys",
            description =
                    "Delete a compacted topic's segments too, with the last values of the keys that are only there.")
    private boolean dropKeys;

    @Mixin
    private ExecuteOption execute = new ExecuteOption();

    @Override
    protected boolean run(Terminal terminal) throws IOException {
        if (offset == null && time == null && age == null && bytes == null) {
            throw new InvalidInputException(
                    "Say what to purge with --before-offset, --before-time, --retention-ms or --retention-bytes.");
        }
        Retention retention = new Retention(
                Objects.requireNonNullElse(offset, 0L),
                Math.max(
                        Objects.requireNonNullElse(time, Long.MIN_VALUE),
                        age == null ? Long.MIN_VALUE : System.currentTimeMillis() - age.toMillis()),
                Objects.requireNonNullElse(bytes, Long.MAX_VALUE));
        Archive archive = archiveToChange();
        try (RemoteLimits remotes = new RemoteLimits(archive)) {
            return purge(terminal, archive, retention, remotes);
        }
    }

    private boolean purge(Terminal terminal, Archive archive, Retention retention, RemoteLimits remotes)
            throws IOException {
        Maintenance maintenance = new Maintenance(execute.mode(), any -> {});
        MaintenanceReport outcomes = new MaintenanceReport(terminal, execute.mode());
        Maintenance.DropLimits limits = Maintenance.dropLimits(archive, retention);
        Maintenance.Purger purger = dropKeys
                ? (partition, limit) -> maintenance.purgeWithKeys(partition, retention, limit)
                : maintenance.purger(archive, retention);
        Set<String> compacted = new TreeSet<>();
        // An offset means something else in each generation.
        outcomes.run(
                topics.partitions(archive, offset == null ? Generations.Named.ALL : Generations.Named.UNSPECIFIED),
                partition -> {
                    Optional<Outcome> dropped = isRemote() && (dropKeys || limits.of(partition) == Long.MAX_VALUE)
                            ? version().dropSegments(partition, retention)
                            : Optional.empty();
                    if (dropped.isPresent()) {
                        return dropped.get();
                    }
                    long limit = remotes.limit(partition, below -> recordsPast(partition, retention, below));
                    long due = recordsPast(partition, retention, limit);
                    Outcome outcome = purger.purge(partition, limit);
                    if (outcome.records() < due) {
                        compacted.add(partition.topic().toString());
                    }
                    return outcome;
                });
        boolean finished = outcomes.finish();
        if (!compacted.isEmpty()) {
            terminal.say(
                    "Compacted topics keep each key's last value, and what checkpoints within the retention and their groups need: "
                            + HumanFormat.some(List.copyOf(compacted)) + ". --drop-keys deletes those too.");
        }
        commit(terminal, RemoteChange.PURGE, execute.mode());
        return remotes.report(terminal) && finished;
    }

    @Override
    protected List<String> interrupted() {
        return List.of(interruptedMaintenance());
    }

    private static long recordsPast(ArchivedPartition partition, Retention retention, long limit) throws IOException {
        return new Maintenance(Mode.PLAN, any -> {})
                .purgeWithKeys(partition, retention, limit)
                .records();
    }
}
