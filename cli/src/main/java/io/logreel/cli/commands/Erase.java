package io.logreel.cli.commands;

import io.logreel.cli.avro.Decoding;
import io.logreel.cli.options.ExecuteOption;
import io.logreel.cli.options.KeyOptions;
import io.logreel.cli.options.TopicOptions;
import io.logreel.cli.records.KeyList;
import io.logreel.cli.terminal.Progress;
import io.logreel.cli.terminal.Terminal;
import io.logreel.cli.terminal.Words;
import io.logreel.connect.replay.Generations;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.Maintenance;
import io.logreel.storage.internal.Printable;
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
public final class Erase extends ArchiveCommand {
    private static final int KEYS_SHOWN = 5;

    @Mixin
    private TopicOptions topics = new TopicOptions();

    @Mixin
    private KeyOptions keyOptions = new KeyOptions();

    @Mixin
    private ExecuteOption execute = new ExecuteOption();

    @Override
    boolean run(Terminal terminal) throws IOException {
        KeyList keys = keyOptions.read(terminal);
        if (keys.isEmpty()) {
            throw new IllegalArgumentException("Say what to erase with --key, --key-base64 or --keys-file.");
        }
        Archive archive = archive();
        List<ArchivedPartition> partitions = topics.partitions(archive, Generations.Named.ALL);
        Outcomes outcomes = new Outcomes(terminal, execute.mode());
        try (Progress progress = Progress.ofBytes(terminal, "Searching", logBytes(partitions))) {
            Maintenance maintenance = new Maintenance(execute.mode(), progress);
            outcomes.run(
                    partitions,
                    partition ->
                            maintenance.erase(partition, Decoding.matcher(archive, partition.topic(), keys::matches)));
        }
        List<String> unmet = keys.unmet();
        if (!unmet.isEmpty()) {
            terminal.say("Found no record for %s: %s%s."
                    .formatted(
                            Words.count(unmet.size(), "key"),
                            unmet.stream()
                                    .limit(KEYS_SHOWN)
                                    .map(Printable::quote)
                                    .collect(Collectors.joining(", ")),
                            unmet.size() > KEYS_SHOWN ? " and more" : ""));
        }
        return outcomes.finish();
    }
}
