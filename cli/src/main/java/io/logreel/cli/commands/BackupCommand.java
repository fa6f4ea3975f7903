package io.logreel.cli.commands;

import io.logreel.cli.options.ClusterOptions;
import io.logreel.cli.options.GroupOptions;
import io.logreel.cli.options.TopicNames;
import io.logreel.cli.options.WritingOptions;
import io.logreel.cli.terminal.Progress;
import io.logreel.cli.terminal.Terminal;
import io.logreel.cli.terminal.Words;
import io.logreel.connect.backup.Backup;
import io.logreel.connect.backup.Snapshots;
import io.logreel.connect.cluster.Cluster;
import io.logreel.connect.cluster.LiveTopic;
import io.logreel.connect.replay.Generations;
import io.logreel.storage.Archive;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "backup",
        description =
                "Archive what topics have committed by now, with their settings and groups. Run again, it adds what is new.",
        footer = {
            "  logreel backup /var/lib/logreel --bootstrap-server kafka:9092",
            "  logreel backup /var/lib/logreel --bootstrap-server kafka:9093 --command-config client.properties --topic orders"
        })
public final class BackupCommand extends ArchiveCommand {
    @Mixin
    private ClusterOptions clusterOptions = new ClusterOptions();

    @Mixin
    private TopicNames names = new TopicNames();

    @Mixin
    private GroupOptions groups = new GroupOptions();

    @Mixin
    private WritingOptions writing = new WritingOptions();

    @Option(
            names = "--segment-ms",
            paramLabel = "DURATION",
            description = "The age at which a segment rolls; 1d by default.")
    private Duration segmentAge = WriterOptions.DEFAULTS.segmentAge();

    @Override
    boolean run(Terminal terminal) throws IOException {
        WriterOptions options = writing.options().withSegmentAge(segmentAge);
        try (Cluster cluster = clusterOptions.connect()) {
            Map<String, LiveTopic> topics = cluster.describe(
                    names.selection(Generations.Named.ALL, List.of()).among(cluster.topicNames()));
            Backup backup = new Backup(cluster, topics.values());
            Archive archive = Archive.openOrCreate(folder());
            archive.ensureTopics(
                    topics.values().stream().map(LiveTopic::toMetadata).toList());
            Snapshots snapshots = new Snapshots(archive, cluster, topics::containsKey, groups::includes);
            // Before as well as after, as the cluster may not last until the end.
            takeSnapshot(snapshots);
            Backup.Result result;
            try (Progress progress = Progress.ofRecords(terminal, "Archiving", 0)) {
                result = backup.run(archive, options, progress::set);
            }
            Optional<String> failure = takeSnapshot(snapshots);
            terminal.say("Archived %s from %s."
                    .formatted(Words.count(result.records(), "new record"), Words.count(topics.size(), "topic")));
            result.left().forEach((partition, why) -> terminal.warn(partition + " is NOT archived. " + why));
            failure.ifPresent(why -> terminal.warn("Settings or group offsets are NOT up to date. " + why));
            return result.left().isEmpty() && failure.isEmpty();
        }
    }

    private static Optional<String> takeSnapshot(Snapshots snapshots) {
        try {
            snapshots.take();
            return Optional.empty();
        } catch (IOException e) {
            return Optional.of(String.valueOf(e.getMessage()));
        }
    }
}
