package io.logreel.cli.commands.backup;

import io.logreel.cli.commands.checkpoint.CheckpointCommand;
import io.logreel.cli.commands.checkpoint.WaitOption;
import io.logreel.cli.commands.common.ArchiveCommand;
import io.logreel.cli.commands.common.ClusterOptions;
import io.logreel.cli.commands.common.GroupOptions;
import io.logreel.cli.commands.common.TopicNames;
import io.logreel.cli.commands.common.WriterKeyOptions;
import io.logreel.cli.commands.common.WritingOptions;
import io.logreel.cli.terminal.HumanFormat;
import io.logreel.cli.terminal.Json;
import io.logreel.cli.terminal.Progress;
import io.logreel.cli.terminal.Terminal;
import io.logreel.core.Parse;
import io.logreel.core.backup.BackupJob;
import io.logreel.core.backup.BackupTopics;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.replay.Generations;
import io.logreel.core.replay.Selection;
import io.logreel.remote.home.LiveArchive;
import io.logreel.remote.home.RemoteHome;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.BackupMarker;
import io.logreel.storage.home.FolderHome;
import io.logreel.storage.home.Home;
import io.logreel.storage.home.SharedArchive;
import io.logreel.storage.model.CheckpointStatus;
import io.logreel.storage.model.WriterOptions;
import io.logreel.wire.backup.Backup;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.kafka.common.TopicPartition;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "backup",
        description =
                "Archive what topics have committed by now, with their settings and groups. Run again, it adds what is new.",
        footer = {
            "  logreel backup /var/lib/logreel --bootstrap-server kafka:9092",
            "  logreel backup /var/lib/logreel --bootstrap-server kafka:9093 --command-config client.properties --topic orders",
            "  logreel backup s3://backups/kafka --bootstrap-server kafka:9092 --encrypt-to age1... --identity writer-key.txt"
        })
public final class BackupCommand extends ArchiveCommand {
    /** What a run that is killed has to read again. */
    private static final Duration PUSH_INTERVAL = Duration.ofMinutes(1);

    /** Of the temporary folder, unless that has less room. */
    private static final long DISK_BYTES = 4L << 30;

    @Mixin
    private ClusterOptions clusterOptions = new ClusterOptions();

    @Mixin
    private TopicNames names = new TopicNames();

    @Mixin
    private GroupOptions groups = new GroupOptions();

    @Mixin
    private WaitOption waiting = new WaitOption();

    @Mixin
    private WritingOptions writing = new WritingOptions();

    @Option(
            names = "--segment-ms",
            paramLabel = "DURATION",
            description = "The age at which a segment rolls; 1d by default.")
    private Duration segmentAge = WriterOptions.DEFAULTS.segmentAge();

    @Option(names = "--json", description = "Print the result as JSON. All else goes to standard error.")
    private boolean json;

    @Mixin
    private WriterKeyOptions keys = new WriterKeyOptions();

    /** What has files in the temporary folder, which are not encrypted. */
    private volatile List<Closeable> temporary = List.of();

    @Override
    protected boolean run(Terminal terminal) throws IOException {
        if (json) {
            terminal.reserveOut();
        }
        WriterOptions options = writing.options().withSegmentAge(segmentAge);
        Selection selection = names.selection(Generations.Named.ALL, List.of());
        try (Cluster cluster = clusterOptions.connect()) {
            return RemoteUrl.isUrl(place())
                    ? toRemote(terminal, cluster, selection, options)
                    : toFolder(terminal, cluster, selection, options);
        }
    }

    private boolean toFolder(Terminal terminal, Cluster cluster, Selection selection, WriterOptions options)
            throws IOException {
        keys.checkNotGiven();
        BackupTopics topics = new BackupTopics(cluster, selection, archivedTopics());
        FolderHome folder = new FolderHome(Archive.openOrCreate(folder()));
        BackupJob.Result result;
        try (BackupMarker marker = folder.archive().beginBackup()) {
            result = copy(terminal, cluster, folder, folder, topics, options);
            if (isWhole(topics, result)) {
                marker.finished();
            }
        }
        return report(terminal, topics, result, Optional.empty());
    }

    private boolean toRemote(Terminal terminal, Cluster cluster, Selection selection, WriterOptions options)
            throws IOException {
        BackupTopics topics = new BackupTopics(cluster, selection, List.of());
        try (LiveArchive archive = keys.open(place())) {
            archive.refresh();
            try (RemoteHome home = new RemoteHome(
                            keys.open(place()),
                            new RemoteHome.Options(
                                    options.withWarnings(terminal::warn), PUSH_INTERVAL, DISK_BYTES, outcome -> {}))
                    .start()) {
                temporary = List.of(home, archive);
                BackupJob.Result result = copy(terminal, cluster, archive, home, topics, options);
                return report(
                        terminal, topics, result, Optional.of(home.problem()).filter(problem -> !problem.isEmpty()));
            }
        }
    }

    private BackupJob.Result copy(
            Terminal terminal,
            Cluster cluster,
            SharedArchive archive,
            Home home,
            BackupTopics topics,
            WriterOptions options)
            throws IOException {
        try (Progress progress = Progress.ofRecords(terminal, "Archiving", 0)) {
            return Backup.run(
                    cluster, archive, home, topics, groups::includes, options, waiting.maxWait(), progress::set);
        }
    }

    private static boolean isWhole(BackupTopics topics, BackupJob.Result result) {
        return topics.missing().isEmpty()
                && result.left().isEmpty()
                && result.failures().isEmpty()
                && result.checkpoint().state() != CheckpointStatus.State.VOID;
    }

    private boolean report(Terminal terminal, BackupTopics topics, BackupJob.Result result, Optional<String> ofRemote)
            throws IOException {
        boolean ok = isWhole(topics, result) && ofRemote.isEmpty();
        print(terminal, topics, result);
        ofRemote.ifPresent(terminal::warn);
        if (json) {
            printJson(terminal, ok, topics, result, ofRemote);
        }
        return ok;
    }

    private static void printJson(
            Terminal terminal, boolean ok, BackupTopics topics, BackupJob.Result result, Optional<String> ofRemote)
            throws IOException {
        CheckpointStatus status = result.checkpoint();
        Json.print(
                terminal,
                Json.object(
                        "ok",
                        ok,
                        "records",
                        result.records(),
                        "topics",
                        result.topics(),
                        "leftOut",
                        topics.leftOut(),
                        "notArchived",
                        result.left().entrySet().stream()
                                .sorted(Comparator.comparing(
                                        left -> left.getKey().toString()))
                                .map(left -> Json.object(
                                        "topic",
                                        left.getKey().topic(),
                                        "partition",
                                        left.getKey().partition(),
                                        "reason",
                                        left.getValue()))
                                .toList(),
                        "problems",
                        Stream.of(topics.missing().stream(), result.failures().stream(), ofRemote.stream())
                                .flatMap(Function.identity())
                                .toList(),
                        "checkpoint",
                        result.topics() == 0
                                ? Optional.empty()
                                : Json.object(
                                        "id",
                                        String.valueOf(result.checkpointId()),
                                        "kind",
                                        result.whyNotExact().isEmpty() ? "exactly-once" : "at-least-once",
                                        "whyNotExact",
                                        Optional.of(result.whyNotExact()).filter(why -> !why.isEmpty()),
                                        "state",
                                        Parse.nameOf(status.state()),
                                        "reason",
                                        Optional.of(status.reason()).filter(why -> !why.isEmpty()))));
    }

    private static void print(Terminal terminal, BackupTopics topics, BackupJob.Result result) {
        if (!topics.leftOut().isEmpty()) {
            terminal.say("Leaving out Kafka's and Connect's own topics: " + String.join(", ", topics.leftOut()) + ".");
        }
        terminal.say("Archived %s from %s."
                .formatted(
                        HumanFormat.count(result.records(), "new record"),
                        HumanFormat.count(result.topics(), "topic")));
        topics.missing().forEach(missing -> terminal.warn(missing + " It is NOT archived."));
        result.left().entrySet().stream()
                .sorted(Map.Entry.comparingByKey(
                        Comparator.comparing(TopicPartition::topic).thenComparing(TopicPartition::partition)))
                .forEach(left -> terminal.warn(left.getKey() + " is NOT archived. " + left.getValue()));
        result.failures().forEach(why -> terminal.warn("Settings or group offsets are NOT up to date. " + why));
        CheckpointStatus checkpoint = result.checkpoint();
        if (checkpoint.isComplete() && result.topics() > 0) {
            terminal.say(CheckpointCommand.describe(result.checkpointId(), result.whyNotExact()));
        }
        if (!checkpoint.isComplete()) {
            terminal.warn("This run's checkpoint is NOT complete: " + checkpoint.reason()
                    + (result.left().isEmpty() && checkpoint.state() == CheckpointStatus.State.PENDING
                            ? ". An open transaction may hide the rest, and a later backup completes it"
                            : "")
                    + ". Until one is complete, a restore takes group offsets from an earlier one.");
        }
    }

    private List<ArchivedTopic> archivedTopics() {
        try {
            return archive().topics();
        } catch (IOException noneOrReportedLater) {
            return List.of();
        }
    }

    @Override
    protected List<String> interrupted() {
        for (Closeable files : temporary) {
            try {
                files.close();
            } catch (IOException stillBeingWritten) {
                // The next run deletes them.
            }
        }
        return List.of(
                "Interrupted. What was committed, or in a remote pushed, is safe, but this backup is NOT complete. Run it again to finish.");
    }
}
