package io.logreel.cli.commands.remote;

import io.logreel.cli.commands.common.ArchiveCommand;
import io.logreel.cli.commands.common.WriterKeyOptions;
import io.logreel.cli.terminal.HumanFormat;
import io.logreel.cli.terminal.Progress;
import io.logreel.cli.terminal.Terminal;
import io.logreel.remote.Remote;
import io.logreel.remote.format.Recipients;
import io.logreel.remote.store.BucketSettings;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.remote.write.PushOptions;
import io.logreel.remote.write.PushResult;
import io.logreel.storage.Archive;
import io.logreel.storage.model.InvalidInputException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "push",
        description =
                "Copy what is committed and new to a bucket or another folder, as one version. It works beside a running sink.",
        footer = {
            "  logreel push /var/lib/logreel s3://backups/kafka --encrypt-to age1...",
            "  logreel push /var/lib/logreel file:///mnt/offsite/kafka"
        })
public final class PushCommand extends ArchiveCommand {
    @Parameters(index = "1", paramLabel = "REMOTE", description = "s3://bucket/prefix or file:///folder.")
    private String url = "";

    @Option(
            names = "--encrypt-to",
            paramLabel = "PUBLIC_KEY",
            description = "Encrypt to this key of age. Can be repeated.")
    private List<String> keys = new ArrayList<>();

    @Option(
            names = "--encrypt-metadata-to",
            paramLabel = "PUBLIC_KEY",
            description =
                    "Encrypt all but the records to this key too: that of a sink or a backup that is to carry on in the remote.")
    private List<String> metadataKeys = new ArrayList<>();

    @Option(
            names = "--replace",
            description =
                    "Where the archive does not continue the remote, or that is damaged, take the archive's side. Only earlier versions then have the rest. Keys that 'erase' has removed from the remote itself stay erased. Those that were erased only in another folder come back, with a warning.")
    private boolean replace;

    @Override
    protected boolean run(Terminal terminal) throws IOException {
        Recipients recipients = WriterKeyOptions.recipients(keys)
                .andForMetadata(WriterKeyOptions.recipients(metadataKeys).keys());
        if (keys.isEmpty() && !metadataKeys.isEmpty()) {
            throw new InvalidInputException("--encrypt-metadata-to goes with --encrypt-to.");
        }
        RemoteUrl target = RemoteUrl.parse(url);
        Archive archive = archive();
        PushResult result;
        try (Remote remote = Remote.connect(target, BucketSettings.USUAL);
                Progress progress = Progress.ofBytes(terminal, "Pushing", 0)) {
            result = remote.push(archive, new PushOptions(recipients, replace, progress));
        }
        terminal.say(
                result.isNew()
                        ? "Pushed %s to %s as version %d, %s."
                                .formatted(
                                        HumanFormat.bytes(result.sentBytes()),
                                        target,
                                        result.version().number(),
                                        keys.isEmpty() ? "not encrypted" : "encrypted")
                        : "Nothing new was pushed. The latest version of %s is %d."
                                .formatted(target, result.version().number()));
        result.warnings().forEach(warning -> terminal.warn("Warning: " + warning));
        result.problems().forEach(terminal::warn);
        return result.problems().isEmpty();
    }

    @Override
    protected List<String> interrupted() {
        return List.of(
                "Interrupted. The last version is whole. Run the push again: it keeps most of what it has sent.");
    }
}
