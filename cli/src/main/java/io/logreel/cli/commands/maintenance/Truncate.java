package io.logreel.cli.commands.maintenance;

import io.logreel.cli.commands.common.ArchiveCommand;
import io.logreel.cli.commands.common.ExecuteOption;
import io.logreel.cli.commands.common.TopicOptions;
import io.logreel.cli.terminal.Terminal;
import io.logreel.core.replay.Generations;
import io.logreel.storage.Archive;
import io.logreel.storage.Maintenance;
import io.logreel.storage.model.InvalidInputException;
import java.io.IOException;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "truncate",
        description = "Delete every record from an offset on. A sink then archives again from there.",
        footer = "  logreel truncate /var/lib/logreel --topic orders --partition 3 --to-offset 120000 --execute")
public final class Truncate extends ArchiveCommand {
    @Mixin
    private TopicOptions topics = new TopicOptions();

    @Option(
            names = {"--to-offset", "--offset"},
            required = true,
            paramLabel = "N",
            description = "The first offset to drop.")
    private Long offset = 0L;

    @Mixin
    private ExecuteOption execute = new ExecuteOption();

    @Override
    protected boolean run(Terminal terminal) throws IOException {
        Archive archive = archive();
        if (!topics.namesTopics() && archive.topicNames().size() > 1) {
            throw new InvalidInputException("Say which topic to truncate with --topic.");
        }
        Maintenance maintenance = new Maintenance(execute.mode(), any -> {});
        MaintenanceReport outcomes = new MaintenanceReport(terminal, execute.mode());
        outcomes.run(
                topics.partitions(archive, Generations.Named.UNSPECIFIED),
                partition -> maintenance.truncate(partition, offset));
        return outcomes.finish();
    }

    @Override
    protected List<String> interrupted() {
        return List.of(
                "Interrupted. It may be partly done, and no file is half written. Run the command again to finish.");
    }
}
