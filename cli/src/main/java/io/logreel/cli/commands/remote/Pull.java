package io.logreel.cli.commands.remote;

import io.logreel.cli.commands.common.BaseCommand;
import io.logreel.cli.commands.common.RemoteOptions;
import io.logreel.cli.terminal.HumanFormat;
import io.logreel.cli.terminal.Progress;
import io.logreel.cli.terminal.Terminal;
import io.logreel.remote.read.RemoteArchive;
import io.logreel.storage.model.InvalidInputException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "pull",
        description = "Copy a remote into a new folder, as an archive that a sink can carry on with.",
        footer = "  logreel pull s3://backups/kafka /var/lib/logreel --identity backup-key.txt")
public final class Pull extends BaseCommand {
    @Parameters(index = "0", paramLabel = "REMOTE", description = "s3://bucket/prefix or file:///folder.")
    private String url = "";

    @Parameters(index = "1", paramLabel = "FOLDER", description = "A new or empty folder.")
    private Path folder = Path.of("");

    @Option(
            names = "--tail",
            description =
                    "Fetch only what a sink needs to carry on: each partition's last segment, and all of a compacted topic. The rest stays in the remote.")
    private boolean tail;

    @Mixin
    private RemoteOptions options = new RemoteOptions();

    @Override
    protected boolean run(Terminal terminal) throws IOException {
        if (folder.toString().matches("(?i)(s3|file):/.*")) {
            throw new InvalidInputException("Give the remote first, and then a folder.");
        }
        RemoteArchive version = options.open(url);
        AtomicLong pulled = new AtomicLong();
        try (Progress progress = Progress.ofBytes(
                terminal, "Pulling", tail ? 0 : version.version().bytes())) {
            if (tail) {
                options.connect(url).pullTail(version, folder, progress.andThen(pulled::addAndGet));
            } else {
                options.connect(url).pull(version, folder, progress);
            }
        }
        terminal.say("Pulled %sversion %d of %s into %s: %s."
                .formatted(
                        tail ? "the tail of " : "",
                        version.version().number(),
                        HumanFormat.time(version.version().time()),
                        folder,
                        HumanFormat.bytes(
                                tail ? pulled.get() : version.version().bytes())));
        return true;
    }

    @Override
    protected void release() throws IOException {
        options.close();
    }

    @Override
    protected List<String> interrupted() {
        return List.of("Interrupted. The folder is NOT an archive yet. Run the pull again.");
    }
}
