package io.logreel.cli.commands.inspect;

import io.logreel.cli.commands.checkpoint.CheckpointListing;
import io.logreel.cli.commands.common.OptionConverters;
import io.logreel.cli.commands.common.ReadingCommand;
import io.logreel.cli.commands.common.TopicOptions;
import io.logreel.cli.status.ArchiveStatus;
import io.logreel.cli.terminal.Terminal;
import io.logreel.core.replay.Bounds;
import io.logreel.core.replay.Generations;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.InvalidInputException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "ls",
        description = "List what an archive holds, from its headers and indexes.",
        footer = {
            "  logreel ls /var/lib/logreel",
            "  logreel ls /var/lib/logreel --topic orders --timeline --from-time 2026-03-01T00:00:00Z"
        })
public final class Ls extends ReadingCommand {
    @Mixin
    private TopicOptions topics = new TopicOptions();

    @Option(names = "--segments", description = "List each segment.")
    private boolean segments;

    @Option(names = "--changesets", description = "List each changeset. This reads the logs.")
    private boolean changesets;

    @Option(names = "--checkpoints", description = "List the checkpoints, and whether each is complete.")
    private boolean checkpoints;

    @Option(names = "--groups", description = "List the groups' last archived offsets.")
    private boolean groups;

    @Option(names = "--versions", description = "List a remote's versions. This needs no key.")
    private boolean versions;

    @Option(names = "--json", description = "Print JSON.")
    private boolean json;

    @Option(names = "--timeline", description = "Draw the number of records over time.")
    private boolean timeline;

    @Option(
            names = "--from-time",
            paramLabel = "TIME",
            converter = OptionConverters.Time.class,
            description = "Where the timeline begins.")
    private @Nullable Long fromTime;

    @Option(
            names = "--to-time",
            paramLabel = "TIME",
            converter = OptionConverters.Time.class,
            description = "Where the timeline ends.")
    private @Nullable Long toTime;

    @Override
    protected boolean run(Terminal terminal) throws IOException {
        checkOptions();
        if (versions) {
            VersionListing.print(terminal, remote().versions(), json);
            return true;
        }
        Archive archive = archive();
        List<ArchivedPartition> partitions = topics.partitions(archive, Generations.Named.ALL);
        if (groups) {
            GroupListing.print(terminal, archive, topics.selection(Generations.Named.ALL), json);
            return true;
        }
        if (checkpoints) {
            return CheckpointListing.print(terminal, archive, topics.selection(Generations.Named.ALL)::includes, json);
        }
        Listing.Detail detail =
                changesets ? Listing.Detail.CHANGESETS : segments ? Listing.Detail.SEGMENTS : Listing.Detail.PARTITIONS;
        Listing listing = timeline
                ? new Timeline(
                        terminal,
                        Bounds.of(
                                Optional.empty(),
                                Optional.empty(),
                                Optional.ofNullable(fromTime),
                                Optional.ofNullable(toTime)))
                : json ? new JsonListing(terminal, archive, detail) : new TableListing(terminal, detail);
        List<DamageException> damage = new ArrayList<>();
        for (ArchivedPartition partition : partitions) {
            PartitionSnapshot snapshot = partition.snapshot();
            damage.addAll(snapshot.damage());
            boolean unreadable =
                    snapshot.summary().segments() == 0 && !snapshot.damage().isEmpty();
            listing.add(partition, snapshot, unreadable ? List.of() : partition.gaps());
        }
        listing.finish();
        ArchiveStatus.describe(archive.lastBackup())
                .ifPresent(warning -> terminal.warn("Warning: " + warning + " See 'logreel status'."));
        damage.forEach(each -> terminal.warn(String.valueOf(each.getMessage())));
        return damage.isEmpty();
    }

    private void checkOptions() {
        if (Stream.of(checkpoints, groups, versions, timeline || segments || changesets)
                        .filter(given -> given)
                        .count()
                > 1) {
            throw new InvalidInputException(
                    "--checkpoints, --groups and --versions cannot be combined with another kind of listing.");
        }
        if (timeline ? json || segments || changesets : fromTime != null || toTime != null) {
            throw new InvalidInputException(
                    timeline
                            ? "--timeline cannot be combined with --json, --segments or --changesets."
                            : "--from-time and --to-time go with --timeline.");
        }
    }
}
