package io.logreel.cli.commands.checkpoint;

import io.logreel.cli.commands.common.ArchiveCommand;
import io.logreel.cli.commands.common.ClusterOptions;
import io.logreel.cli.commands.common.GroupOptions;
import io.logreel.cli.commands.common.TopicNames;
import io.logreel.cli.commands.common.WriterKeyOptions;
import io.logreel.cli.terminal.Terminal;
import io.logreel.core.Time;
import io.logreel.core.checkpoint.ArchivedTopicNames;
import io.logreel.core.checkpoint.Checkpointer;
import io.logreel.core.checkpoint.CutMethod;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.replay.Generations;
import io.logreel.core.replay.Selection;
import io.logreel.remote.home.LiveArchive;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.remote.store.UnavailableException;
import io.logreel.storage.Archive;
import io.logreel.storage.home.FolderHome;
import io.logreel.storage.home.SharedArchive;
import io.logreel.storage.model.ChangedException;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.RecordFormat;
import io.logreel.storage.text.Printable;
import io.logreel.wire.checkpoint.TransactionCut;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "checkpoint",
        description = {
            "Add an exactly-once checkpoint to an archive that a sink is writing.",
            "It is complete once the sink has caught up with it."
        },
        footer = {
            "  logreel checkpoint /var/lib/logreel --bootstrap-server kafka:9092",
            "  logreel checkpoint /var/lib/logreel --bootstrap-server kafka:9092 --every 30s"
        })
public final class CheckpointCommand extends ArchiveCommand {
    @Mixin
    private ClusterOptions clusterOptions = new ClusterOptions();

    @Mixin
    private TopicNames names = new TopicNames();

    @Mixin
    private GroupOptions groups = new GroupOptions();

    @Mixin
    private WaitOption waiting = new WaitOption();

    @Option(names = "--every", paramLabel = "DURATION", description = "Go on until stopped, and add one this often.")
    private @Nullable Duration interval;

    @Mixin
    private WriterKeyOptions keys = new WriterKeyOptions();

    public static String describe(long id, String whyNotExact) {
        return "Checkpoint " + id
                + (whyNotExact.isEmpty() ? " is exactly-once." : " is only at-least-once. " + whyNotExact);
    }

    @Override
    protected boolean run(Terminal terminal) throws IOException, InterruptedException {
        if (!RemoteUrl.isUrl(place())) {
            keys.checkNotGiven();
            return run(terminal, new FolderHome(archive()));
        }
        try (LiveArchive remote = keys.open(place())) {
            if (!remote.isHome()) {
                throw new InvalidInputException(place()
                        + " is not a remote that a sink with archive.home=remote is writing. Give the sink's folder.");
            }
            remote.refresh();
            return run(terminal, remote);
        }
    }

    private boolean run(Terminal terminal, SharedArchive shared) throws IOException, InterruptedException {
        Archive archive = shared.archive();
        Selection selection = names.selection(Generations.Named.ALL, List.of());
        RecordFormat format = selection.find(archive).stream()
                .filter(topic -> topic.metadata().topicId() != null)
                .map(topic -> topic.metadata().format())
                .findFirst()
                .orElse(RecordFormat.BYTES);
        try (Cluster cluster = clusterOptions.connect()) {
            checkSameCluster(archive, cluster);
            Checkpointer checkpointer = new Checkpointer(
                    shared,
                    cluster,
                    new ArchivedTopicNames(archive, selection::includes),
                    groups::includes,
                    format,
                    Time.SYSTEM);
            CutMethod method = new TransactionCut(cluster, waiting.maxWait());
            if (interval == null) {
                return take(terminal, checkpointer, method);
            }
            while (true) {
                long start = System.nanoTime();
                try {
                    take(terminal, checkpointer, method);
                } catch (ClusterException | UnavailableException | ChangedException e) {
                    terminal.warn(e.getMessage() + " Trying again at the next interval.");
                }
                Thread.sleep(Math.max(
                        0, interval.minusNanos(System.nanoTime() - start).toMillis()));
            }
        }
    }

    /** Another cluster's topics of the same names would be given generations that no sink ever fills. */
    private static void checkSameCluster(Archive archive, Cluster cluster) throws IOException {
        String id = cluster.id();
        if (archive.topics().stream()
                .noneMatch(topic -> id.equals(topic.metadata().clusterId()))) {
            throw new InvalidInputException("The archive has no topic of the cluster " + Printable.quote(id)
                    + ". Start the sink first, and name its cluster.");
        }
    }

    private static boolean take(Terminal terminal, Checkpointer checkpointer, CutMethod method) throws IOException {
        Checkpointer.Result taken = checkpointer.take(method);
        Checkpoint checkpoint = taken.checkpoint();
        taken.failures().stream()
                .map(Throwable::getMessage)
                .distinct()
                .forEach(why -> terminal.warn(String.valueOf(why)));
        if (checkpoint.topics().isEmpty()) {
            terminal.warn("The cluster has none of the archived topics, so no checkpoint was added.");
            return false;
        }
        terminal.say(describe(checkpoint.time(), checkpoint.whyNotExact())
                + (checkpointer.checkpoints().status(checkpoint).isComplete()
                        ? ""
                        : " It is complete once the sink has caught up with it."));
        return checkpoint.isExactlyOnce() && taken.failures().isEmpty();
    }

    @Override
    protected List<String> interrupted() {
        return List.of("Interrupted. The checkpoints that were added stay.");
    }
}
