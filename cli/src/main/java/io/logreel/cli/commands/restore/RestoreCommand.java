package io.logreel.cli.commands.restore;

import io.logreel.cli.commands.common.ClusterOptions;
import io.logreel.cli.commands.common.OptionConverters;
import io.logreel.cli.commands.common.ReadingCommand;
import io.logreel.cli.status.ArchiveStatus;
import io.logreel.cli.terminal.HumanFormat;
import io.logreel.cli.terminal.Progress;
import io.logreel.cli.terminal.Terminal;
import io.logreel.core.Codec;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.recovery.AccessRestore;
import io.logreel.core.recovery.GroupMove;
import io.logreel.core.recovery.GroupRestore;
import io.logreel.core.recovery.Recovery;
import io.logreel.core.recovery.RestoredTopic;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.core.replay.TargetPlan;
import io.logreel.core.replay.Throttle;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.model.ClusterAccess;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.Limits;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.SegmentInfo;
import io.logreel.wire.restore.Restore;
import io.logreel.wire.restore.TopicRestore;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "restore",
        description =
                "Bring topics back with their records, consumer groups and settings. If it is interrupted, run it again.",
        footer = {
            "  logreel restore /var/lib/logreel --bootstrap-server new-kafka:9092 --retained --dry-run",
            "  logreel restore /var/lib/logreel --bootstrap-server kafka:9092 --topic orders \\",
            "      --to-time 2026-03-01T12:00:00Z --target-topic 'restored.{topic}'"
        })
public final class RestoreCommand extends ReadingCommand {
    @Mixin
    private ClusterOptions clusterOptions = new ClusterOptions();

    @Mixin
    private ReplayOptions replay = new ReplayOptions();

    @Mixin
    private RestoredGroupOptions groups = new RestoredGroupOptions();

    @Option(names = "--dry-run", description = "Show the plan, make every check, and write nothing.")
    private boolean dryRun;

    @Mixin
    private OverwriteOption overwrite = new OverwriteOption();

    @Option(
            names = "--partition-count",
            paramLabel = "N",
            description = "The partitions of the topics that are created, with --partitioning key.")
    private Long partitionCount = 0L;

    @Option(
            names = "--rate-records",
            paramLabel = "N",
            converter = OptionConverters.Positive.class,
            description = "At most this many records a second.")
    private double recordRate = Throttle.UNLIMITED;

    @Option(
            names = "--rate-bytes",
            paramLabel = "SIZE",
            converter = OptionConverters.ByteRate.class,
            description = "At most this many bytes a second.")
    private double byteRate = Throttle.UNLIMITED;

    @Option(
            names = "--pace",
            paramLabel = "FACTOR",
            converter = OptionConverters.Positive.class,
            description = "Keep the original spacing, sped up by this factor.")
    private double pace = Throttle.UNLIMITED;

    @Option(
            names = "--no-precheck",
            description = "Do not read the logs' checksums first. Damage then stops the restore part-way.")
    private boolean noPrecheck;

    @Option(
            names = "--keep-cleanup-policy",
            description =
                    "Create topics with their own cleanup.policy, for a cluster that does not let it change later.")
    private boolean keepCleanupPolicy;

    @Option(
            names = "--compression",
            paramLabel = "CODEC",
            description =
                    "zstd, lz4, snappy, gzip or none. By default each topic gets the codec that it had. zstd is the fastest.")
    private @Nullable Codec codec;

    @Mixin
    private ShapeOptions shape = new ShapeOptions();

    @Mixin
    private AccessOptions access = new AccessOptions();

    @Option(names = "--json", description = "Print the result as JSON. All else goes to standard error.")
    private boolean json;

    /** The topics that may have been given temporary configs; null until writing begins. */
    private volatile @Nullable List<String> begun;

    @Override
    protected boolean run(Terminal terminal) throws IOException {
        if (json) {
            terminal.reserveOut();
        }
        Restore.Options options = new Restore.Options(
                replay.append(),
                partitionCount.intValue(),
                keepCleanupPolicy,
                Optional.ofNullable(codec),
                groups.request(replay.groupsTime()),
                shape.shape());
        Archive archive = archive();
        ReplayPlan plan = replay.plan(archive, terminal);
        checkOptions(plan);
        replay.absoluteTimes().ifPresent(times -> terminal.say("The range is " + times + "."));
        ArchiveStatus.describe(archive.lastBackup()).ifPresent(warning -> terminal.warn("Warning: " + warning));
        try (Cluster cluster = clusterOptions.connect()) {
            Restore restore = new Restore(cluster, archive, plan, options);
            groups.target().check(restore.groups());
            RestoreJson result = new RestoreJson(plan, restore, dryRun);
            boolean ok = RestorePlanReport.print(terminal, restore.topics());
            if (ok) {
                ok = restore(terminal, cluster, plan, restore, result) && replay.isWhole();
                if (!replay.isWhole()) {
                    terminal.warn("That is NOT all that was asked for: see above for what the archive lacks.");
                }
            } else {
                if (replay.howToResume().isPresent()
                        && restore.topics().stream().anyMatch(TopicRestore::exists)) {
                    terminal.warn(
                            "To resume a restore that went by an earlier checkpoint, add --retained-at with the id that its plan gave.");
                }
                terminal.warn("Nothing was written.");
            }
            if (json) {
                result.print(terminal, ok);
            }
            return ok;
        }
    }

    @Override
    protected List<String> interrupted() {
        List<String> topics = begun;
        if (topics == null) {
            return List.of("Interrupted. Nothing was written.");
        }
        List<String> lines = new ArrayList<>(
                List.of(
                        "Interrupted. The restore is NOT finished: topics may lack records, and groups may not be set. Do not start the applications."));
        if (!topics.isEmpty()) {
            lines.add("These may still have temporary configs, such as retention.ms=-1 and cleanup.policy=delete: "
                    + HumanFormat.some(topics) + ".");
        }
        lines.add("Run the same command again to finish. It writes no record twice."
                + replay.absoluteTimes()
                        .map(times -> " Give the same times, not ones from now: " + times)
                        .orElse(""));
        replay.howToResume().ifPresent(lines::add);
        return lines;
    }

    private boolean restore(Terminal terminal, Cluster cluster, ReplayPlan plan, Restore restore, RestoreJson result)
            throws IOException {
        boolean groupsKnown = GroupReports.printSource(terminal, restore.groups());
        boolean skipsNothing = GroupReports.printSkipped(terminal, restore.skippedInput());
        Optional<AccessRestore> rules = access.plan(
                terminal,
                cluster,
                archivedAccess(terminal, plan),
                overwrite.permission() == GroupRestore.Permission.OVERWRITE);
        result.planned(rules);
        precheck(terminal, plan);
        if (dryRun) {
            terminal.say((groupsKnown && skipsNothing && replay.isWhole()
                            ? "All checks have passed."
                            : "The records can be restored.")
                    + " Nothing was written.");
            return groupsKnown && skipsNothing;
        }
        begun = restore.topics().stream()
                .filter(topic -> !topic.exists() || topic.settings().isPresent())
                .map(topic -> topic.target().name())
                .toList();
        RestoreReport report =
                new RestoreReport(terminal, result, overwrite.permission(), groupsKnown, keepCleanupPolicy);
        Recovery.Result outcome =
                new Recovery(cluster, overwrite.permission(), report).run(records(terminal, restore, result), rules);
        report.end(outcome, rules, restore.topics().size());
        return outcome.complete() && skipsNothing;
    }

    private Recovery.Records records(Terminal terminal, Restore restore, RestoreJson result) {
        return new Recovery.Records() {
            @Override
            public List<RestoredTopic> write() throws IOException {
                try (Progress progress = Progress.ofRecords(terminal, "Restoring", result.toWrite())) {
                    return restore.write(new Throttle(recordRate, byteRate, pace), progress);
                }
            }

            @Override
            public List<GroupMove> groupMoves() throws IOException {
                return groups.target().rename(restore.groupMoves());
            }

            @Override
            public List<String> problems() throws IOException {
                return restore.checkAmongOthers();
            }
        };
    }

    /** Damage there must not keep the records from being restored. */
    private Optional<ClusterAccess> archivedAccess(Terminal terminal, ReplayPlan plan) throws IOException {
        try {
            return AccessRestore.archived(archive(), plan, replay.groupsTime());
        } catch (DamageException e) {
            if (access.isAskedFor()) {
                throw e;
            }
            terminal.warn(String.valueOf(e.getMessage()));
            return Optional.empty();
        }
    }

    private void checkOptions(ReplayPlan plan) {
        if (partitionCount > 0
                && (!plan.targets().get(0).delivery().byKey() || partitionCount > Limits.MAX_PARTITIONS)) {
            throw new InvalidInputException(
                    "--partition-count goes with --partitioning key, and can be 100,000 at the most.");
        }
        if (pace != Throttle.UNLIMITED && !plan.targets().stream().allMatch(TargetPlan::keepsPartitions)) {
            throw new InvalidInputException(
                    "A paced restore must keep topics and partitions apart, or it could not be resumed. The source connector can mix them.");
        }
    }

    private void precheck(Terminal terminal, ReplayPlan plan) throws IOException {
        if (!noPrecheck && isRemote()) {
            // Reading the logs would fetch them twice. Each block is checked when it is read.
            Map<ArchivedPartition, OffsetRange> needed = new HashMap<>();
            plan.partitions().forEach(part -> needed.put(part.partition(), part.offsets()));
            Map.Entry<String, String> problem = remote().inventory(version(), needed).problems().entrySet().stream()
                    .findFirst()
                    .orElse(null);
            if (problem != null) {
                throw new IOException(
                        "Damage in %s: %s. Nothing was written. Put the object back, read another version with --remote-version, or add --no-precheck if these records may not need it."
                                .formatted(problem.getKey(), problem.getValue()));
            }
        } else if (!noPrecheck) {
            try (Progress progress = Progress.ofBytes(
                    terminal,
                    "Checking",
                    plan.partitions().stream()
                            .flatMap(part -> part.snapshot().segments().stream()
                                    .filter(segment -> segment.offsets().overlaps(part.offsets())))
                            .mapToLong(SegmentInfo::logBytes)
                            .sum())) {
                for (PartitionPlan partition : plan.partitions()) {
                    partition.snapshot().check(partition.offsets(), progress);
                }
            }
        }
    }
}
