package io.logreel.cli.commands.maintenance;

import io.logreel.cli.commands.common.ExecuteOption;
import io.logreel.cli.commands.common.KeyOptions;
import io.logreel.cli.commands.common.ReadingCommand;
import io.logreel.cli.commands.common.TopicOptions;
import io.logreel.cli.formats.AvroDecoder;
import io.logreel.cli.formats.KeyList;
import io.logreel.cli.terminal.HumanFormat;
import io.logreel.cli.terminal.Progress;
import io.logreel.cli.terminal.Terminal;
import io.logreel.core.replay.Generations;
import io.logreel.remote.change.RemoteChange;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.Maintenance;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.Mode;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.util.List;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "erase",
        description = "Remove every record with one of these keys, leaving no byte of it in any file.",
        footer = {
            "  logreel erase /var/lib/logreel --key customer-42",
            "  logreel erase /var/lib/logreel --keys-file requests.txt --execute"
        })
public final class Erase extends ReadingCommand {
    private static final int KEYS_SHOWN = 5;

    @Mixin
    private TopicOptions topics = new TopicOptions();

    @Mixin
    private KeyOptions keyOptions = new KeyOptions();

    @Mixin
    private ExecuteOption execute = new ExecuteOption();

    @Override
    protected boolean run(Terminal terminal) throws IOException {
        KeyList keys = keyOptions.read(terminal);
        if (keys.isEmpty()) {
            throw new InvalidInputException("Say what to erase with --key, --key-base64 or --keys-file.");
        }
        Archive archive = archiveToChange();
        List<ArchivedPartition> partitions = topics.partitions(archive, Generations.Named.ALL);
        if (isRemote() && execute.mode() == Mode.EXECUTE) {
            remote().prepareErase(version(), partitions);
        }
        MaintenanceReport outcomes = new MaintenanceReport(terminal, execute.mode());
        try (Progress progress = Progress.ofBytes(terminal, "Searching", logBytes(partitions))) {
            Maintenance maintenance = new Maintenance(execute.mode(), progress);
            outcomes.run(
                    partitions,
                    partition -> maintenance.erase(
                            partition, AvroDecoder.matcher(archive, partition.topic(), keys::matches)));
        }
        List<String> unmet = keys.unmet();
        if (!unmet.isEmpty()) {
            terminal.say("Found no record for %s: %s%s."
                    .formatted(
                            HumanFormat.count(unmet.size(), "key"),
                            unmet.stream()
                                    .limit(KEYS_SHOWN)
                                    .map(Printable::quote)
                                    .collect(Collectors.joining(", ")),
                            unmet.size() > KEYS_SHOWN ? " and more" : ""));
        }
        boolean finished = outcomes.finish();
        commit(terminal, RemoteChange.ERASE, execute.mode());
        archive.pushes()
                .forEach(push -> terminal.say("The remote " + push.remote()
                        + " has copies. Push, and then run 'logreel erase' and 'logreel prune' on it."));
        return finished;
    }

    @Override
    protected List<String> interrupted() {
        return List.of(interruptedMaintenance());
    }
}
