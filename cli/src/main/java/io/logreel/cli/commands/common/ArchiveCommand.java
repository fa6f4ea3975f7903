package io.logreel.cli.commands.common;

import static java.util.Objects.requireNonNull;

import io.logreel.core.replay.Generations;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.model.InvalidInputException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** What all commands on an archive have. */
public abstract class ArchiveCommand extends BaseCommand {
    @Parameters(
            index = "0",
            paramLabel = "ARCHIVE",
            description = "The archive's folder. A command that has --identity also takes a remote.")
    private Path folder = Path.of("");

    @Spec
    private @Nullable CommandSpec spec;

    /** As it was typed, since a path drops one of a URL's two slashes. */
    protected final String place() {
        return requireNonNull(spec)
                .positionalParameters()
                .get(0)
                .originalStringValues()
                .get(0);
    }

    protected final Path folder() {
        if (RemoteUrl.isUrl(place())) {
            throw new InvalidInputException(
                    "This command works only on a folder. 'logreel pull' copies a remote into one.");
        }
        return folder;
    }

    protected Archive archive() throws IOException {
        return Archive.open(folder());
    }

    /** For a progress bar. */
    protected static long logBytes(List<ArchivedPartition> partitions) throws IOException {
        long bytes = 0;
        for (ArchivedPartition partition : partitions) {
            bytes += partition.snapshot().summary().logBytes();
        }
        return bytes;
    }

    /** For a command that must go on where the archive is too damaged to tell. */
    protected final long logBytesIfKnown(TopicOptions topics) {
        try {
            return logBytes(topics.partitions(archive(), Generations.Named.ALL));
        } catch (IOException reportedLater) {
            return 0;
        }
    }
}
