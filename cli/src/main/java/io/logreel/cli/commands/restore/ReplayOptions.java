package io.logreel.cli.commands.restore;

import io.logreel.cli.commands.common.RangeOptions;
import io.logreel.cli.commands.common.TopicOptions;
import io.logreel.cli.terminal.Terminal;
import io.logreel.core.replay.Bounds;
import io.logreel.core.replay.CheckpointChoice;
import io.logreel.core.replay.Delivery;
import io.logreel.core.replay.Generations;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.core.replay.PlanReport;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.core.replay.ReplayRequest;
import io.logreel.core.replay.Selection;
import io.logreel.core.replay.TargetName;
import io.logreel.core.replay.TimeRange;
import io.logreel.storage.Archive;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.RecordFormat;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What is, or was, replayed, and how. */
final class ReplayOptions {
    /** A repartition topic can have thousands, which would hide the plan. */
    private static final int GAPS_NAMED = 5;

    @Mixin
    private TopicOptions topics = new TopicOptions();

    @Mixin
    private RangeOptions range = new RangeOptions();

    @Option(
            names = "--target-topic",
            paramLabel = "NAME",
            description = "The topic in the cluster, in which {topic} stands for the archived name.")
    private TargetName target = new TargetName("{topic}");

    @Option(
            names = "--partitioning",
            paramLabel = "HOW",
            description = "keep (the default), or key: as Kafka's producer places keys.")
    private Delivery.Partitioning partitioning = Delivery.Partitioning.KEEP;

    @Option(names = "--timestamps", paramLabel = "WHICH", description = "keep (the default), or now.")
    private Delivery.Timestamps timestamps = Delivery.Timestamps.KEEP;

    @Option(names = "--origin-headers", description = "Add headers with the archived topic, partition and offset.")
    private boolean originHeaders;

    @Option(names = "--append", description = "Allow topics that hold other records, and write after those.")
    private boolean append;

    @Option(
            names = "--checkpoint",
            paramLabel = "ID",
            description =
                    "Just what this checkpoint holds. latest is the newest complete exactly-once one, at or before --to-time.")
    private @Nullable CheckpointChoice checkpoint;

    @Option(
            names = "--retained",
            description =
                    "Only what the cluster still held at the checkpoint: not the topics and records that Kafka had deleted, nor replaced values.")
    private boolean retained;

    @Option(
            names = "--retained-at",
            paramLabel = "ID",
            description = "The same by this checkpoint, to resume a restore while later ones are being added.")
    private @Nullable Long retainedAt;

    @Option(
            names = "--skip-time",
            paramLabel = "FROM..TO",
            description = "Leave out the records from the first time on, and before the second. Can be repeated.")
    private List<TimeRange> skipped = new ArrayList<>();

    private List<String> losses = List.of();
    private Optional<Long> pin = Optional.empty();

    /** Names the internal topics that it leaves out. */
    ReplayPlan plan(Archive archive, Terminal terminal) throws IOException {
        ReplayRequest request = new ReplayRequest(
                selection(),
                range.bounds().skipping(skipped),
                target,
                new Delivery(partitioning, timestamps, originHeaders),
                Optional.ofNullable(checkpoint),
                retained,
                Optional.ofNullable(retainedAt));
        ReplayPlan plan = request.plan(archive);
        if (!plan.skipped().isEmpty()) {
            terminal.say("Leaving out Kafka's and Connect's own topics: " + String.join(", ", plan.skipped()) + ".");
        }
        plan.describeGenerations().forEach(terminal::say);
        plan.checkNotEmpty(archive);
        plan.checkFormat(RecordFormat.BYTES);
        for (PartitionPlan partition : plan.partitions()) {
            partition.checkNoneMissing();
            warnOfGaps(partition.partition().toString(), partition.gaps(), terminal);
        }
        PlanReport report = new PlanReport(archive, request, plan);
        report.notes().forEach(terminal::say);
        report.warnings().forEach(warning -> terminal.warn("Warning: " + warning));
        losses = report.losses();
        losses.forEach(terminal::warn);
        pin = checkpoint == null && retainedAt == null ? plan.retainedAt() : Optional.empty();
        return plan;
    }

    /** Whether the plan that was made has all that was asked for. */
    boolean isWhole() {
        return losses.isEmpty();
    }

    /** A sentence, if the same options may mean other records once the archive has grown. */
    Optional<String> howToResume() {
        return pin.map(id -> "If the archive is still being written, add --retained-at " + id + ".");
    }

    /** The time of which groups get their offsets. */
    long groupsTime() {
        return range.bounds().toTime();
    }

    /** The range of time, as options that mean the same later on. */
    Optional<String> absoluteTimes() {
        Bounds bounds = range.bounds();
        List<String> options = new ArrayList<>();
        if (bounds.fromTime() != Bounds.ALL.fromTime()) {
            options.add("--from-time " + Instant.ofEpochMilli(bounds.fromTime()));
        }
        if (bounds.toTime() != Bounds.ALL.toTime()) {
            options.add("--to-time " + Instant.ofEpochMilli(bounds.toTime()));
        }
        skipped.forEach(times -> options.add("--skip-time " + times));
        return options.isEmpty() ? Optional.empty() : Optional.of(String.join(" ", options));
    }

    Selection selection() {
        return topics.selection(Generations.Named.UNSPECIFIED);
    }

    boolean append() {
        return append;
    }

    private static void warnOfGaps(String partition, List<Gap> gaps, Terminal terminal) {
        gaps.stream().limit(GAPS_NAMED).forEach(gap -> terminal.warn(gap.describeIn(partition)));
        if (gaps.size() > GAPS_NAMED) {
            terminal.warn("%s has %d gaps in all. 'logreel ls' lists them.".formatted(partition, gaps.size()));
        }
    }
}
