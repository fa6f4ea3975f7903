package io.logreel.cli.commands;

import static java.util.Objects.requireNonNull;

import io.logreel.cli.terminal.Terminal;
import io.logreel.core.replay.Generations;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.model.SegmentInfo;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

/** What all commands on an archive have. */
abstract class ArchiveCommand implements Callable<Integer> {
    @Parameters(index = "0", paramLabel = "ARCHIVE", description = "The archive's folder.")
    private Path folder = Path.of("");

    @ParentCommand
    private @Nullable Commands parent;

    @Override
    public final Integer call() throws IOException, InterruptedException {
        return run(requireNonNull(parent).terminal()) ? ExitCode.OK : ExitCode.SOFTWARE;
    }

    /** False if it has reported damage, a difference or work left undone. */
    abstract boolean run(Terminal terminal) throws IOException, InterruptedException;

    final Path folder() {
        return folder;
    }

    final Archive archive() throws IOException {
        return Archive.open(folder);
    }

    /** For a progress bar. */
    static long logBytes(List<ArchivedPartition> partitions) throws IOException {
        long bytes = 0;
        for (ArchivedPartition partition : partitions) {
            bytes += partition.snapshot().segments().stream()
                    .mapToLong(SegmentInfo::logBytes)
                    .sum();
        }
        return bytes;
    }

    /** For a command that must go on where the archive is too damaged to tell. */
    final long logBytesIfKnown(TopicOptions topics) {
        try {
            return logBytes(topics.partitions(archive(), Generations.Named.ALL));
        } catch (IOException reportedLater) {
            return 0;
        }
    }
}
