package io.logreel.cli.commands.inspect;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.cli.commands.common.ClusterOptions;
import io.logreel.cli.commands.common.ReadingCommand;
import io.logreel.cli.commands.common.TopicNames;
import io.logreel.cli.status.ArchiveStatus;
import io.logreel.cli.status.StatusPage;
import io.logreel.cli.status.StatusReport;
import io.logreel.cli.terminal.Terminal;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.replay.Generations;
import io.logreel.core.replay.Selection;
import io.logreel.storage.Archive;
import io.logreel.storage.model.PushState;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "status",
        description = {
            "Say whether the backup is current. It reads no log.",
            "With a cluster, also how far behind the archive is, and which topics are not backed up."
        },
        footer = {
            "  logreel status /var/lib/logreel --bootstrap-server kafka:9092",
            "  logreel status /var/lib/logreel --max-age 1h --json"
        })
public final class Status extends ReadingCommand {
    @Mixin
    private ClusterOptions clusterOptions = new ClusterOptions();

    @Mixin
    private TopicNames names = new TopicNames();

    @Option(
            names = "--max-age",
            paramLabel = "DURATION",
            description = "Exit with 1 unless every topic, and every remote, was complete within this time.")
    private @Nullable Duration maxAge;

    @Option(names = "--json", description = "Print JSON, for monitoring.")
    private boolean json;

    @Option(
            names = "--html",
            paramLabel = "FILE",
            description = "Also write a page that needs nothing else, with charts and the groups' lag.")
    private @Nullable Path page;

    @Override
    protected boolean run(Terminal terminal) throws IOException {
        Archive archive = archive();
        Selection selection = names.selection(Generations.Named.ALL, List.of());
        List<PushState> remotes = isRemote()
                ? List.of(new PushState(
                        place(),
                        version().version().number(),
                        version().version().time(),
                        Map.of()))
                : archive.pushes();
        ArchiveStatus status = new ArchiveStatus(place(), archive, selection, remotes, Optional.ofNullable(maxAge));
        if (clusterOptions.isGiven()) {
            // The archive's side matters most when the cluster is gone.
            try (Cluster cluster = clusterOptions.connect()) {
                status.compareWith(cluster, selection);
            } catch (ClusterException e) {
                status.noteProblem(String.valueOf(e.getMessage()));
            }
        }
        // The page first, since printing ends the command if its pipe is closed.
        if (page != null) {
            write(page, StatusPage.of(archive, status));
        }
        if (json) {
            StatusReport.printJson(terminal, status);
        } else {
            StatusReport.print(terminal, status);
        }

        return status.problems().isEmpty();
    }

    private static void write(Path file, String html) throws IOException {
        try {
            Files.write(file, html.getBytes(UTF_8));
        } catch (FileSystemException e) {
            throw new IOException(
                    "Cannot write " + file + ": "
                            + Objects.requireNonNullElse(
                                    e.getReason(),
                                    e instanceof NoSuchFileException ? "there is no such folder" : "Permission denied")
                            + ".",
                    e);
        }
    }
}
