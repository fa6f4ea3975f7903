package io.logreel.cli.commands.maintenance;

import io.logreel.cli.commands.common.ArchiveCommand;
import io.logreel.cli.commands.common.ExecuteOption;
import io.logreel.cli.commands.common.TopicOptions;
import io.logreel.cli.commands.common.WritingOptions;
import io.logreel.cli.terminal.Progress;
import io.logreel.cli.terminal.Terminal;
import io.logreel.core.replay.Generations;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.Maintenance;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.Outcome;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "compact",
        description = {
            "Merge small segments and changesets, and recompress them.",
            "That keeps every record, and needs no --execute."
        },
        footer = {
            "  logreel compact /var/lib/logreel",
            "  logreel compact /var/lib/logreel --compression-level 9 --changeset-bytes 1MiB",
            "  logreel compact /var/lib/logreel --topic prices --latest-per-key --execute"
        })
public final class Compact extends ArchiveCommand {
    @Mixin
    private TopicOptions topics = new TopicOptions();

    @Mixin
    private WritingOptions writing = new WritingOptions();

    @Option(
            names = "--latest-per-key",
            description =
                    "Also drop all but each key's last record. A last tombstone stays, as do records without a key.")
    private boolean latestPerKey;

    @Mixin
    private ExecuteOption execute = new ExecuteOption();

    @Override
    protected boolean run(Terminal terminal) throws IOException {
        Mode mode = latestPerKey ? execute.mode() : Mode.EXECUTE;
        WriterOptions options = writing.options();
        List<ArchivedPartition> partitions = topics.partitions(archive(), Generations.Named.ALL);
        MaintenanceReport outcomes = new MaintenanceReport(terminal, mode);
        try (Progress progress =
                Progress.ofBytes(terminal, "Compacting", logBytes(partitions) * (latestPerKey ? 2 : 1))) {
            Maintenance maintenance = new Maintenance(mode, progress);
            outcomes.run(
                    partitions,
                    partition -> latestPerKey
                            ? thinAndMerge(maintenance, partition, options)
                            : maintenance.compact(partition, options));
        }
        return outcomes.finish();
    }

    /** Both steps go over the same segments, which should be counted once. */
    private static Outcome thinAndMerge(Maintenance maintenance, ArchivedPartition partition, WriterOptions options)
            throws IOException {
        Outcome thinned = maintenance.keepLatestPerKey(partition);
        Outcome merged = maintenance.compact(partition, options);
        return thinned.plus(Outcome.of(0, Math.max(0, merged.segments() - thinned.segments()), merged.freedBytes()));
    }

    @Override
    protected List<String> interrupted() {
        return List.of("Interrupted. Each segment is as it was or is finished. Run the command again to do the rest.");
    }
}
