package io.logreel.cli.commands;

import io.logreel.cli.terminal.Terminal;
import io.logreel.core.replay.Bounds;
import io.logreel.core.replay.CheckpointChoice;
import io.logreel.core.replay.CheckpointReport;
import io.logreel.core.replay.Delivery;
import io.logreel.core.replay.Generations;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.core.replay.Selection;
import io.logreel.core.replay.TargetName;
import io.logreel.storage.Archive;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.RecordFormat;
import java.io.IOException;
import java.time.Instant;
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

    /** Names the internal topics that it leaves out. */
    ReplayPlan plan(Archive archive, Terminal terminal) throws IOException {
        Selection selection = selection();
        Delivery delivery = new Delivery(partitioning, timestamps, originHeaders);
        ReplayPlan plan = checkpoint == null
                ? ReplayPlan.of(archive, selection, range.bounds(), target, delivery)
                : ReplayPlan.at(checkpoint, archive, selection, range.bounds(), target, delivery);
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
        if (plan.checkpoint().isPresent()) {
            CheckpointReport report = CheckpointReport.of(
                    archive, selection, plan, plan.checkpoint().get());
            terminal.say(report.summary());
            report.warnings().forEach(warning -> terminal.warn("Warning: " + warning));
        }
        return plan;
    }

    /** The time of which groups get their offsets. */
    long groupsTime() {
        return range.bounds().toTime();
    }

    /** The range of time, as options that mean the same later on. */
    Optional<String> absoluteTimes() {
        Bounds bounds = range.bounds();
        return Optional.of(((bounds.fromTime() == Bounds.ALL.fromTime()
                                        ? ""
                                        : "--from-time " + Instant.ofEpochMilli(bounds.fromTime()))
                                + (bounds.toTime() == Bounds.ALL.toTime()
                                        ? ""
                                        : " --to-time " + Instant.ofEpochMilli(bounds.toTime())))
                        .strip())
                .filter(options -> !options.isEmpty());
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
