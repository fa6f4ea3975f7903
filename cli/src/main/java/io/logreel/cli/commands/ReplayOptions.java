package io.logreel.cli.commands;

import io.logreel.cli.terminal.Terminal;
import io.logreel.core.replay.Delivery;
import io.logreel.core.replay.Generations;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.core.replay.TargetName;
import io.logreel.storage.Archive;
import io.logreel.storage.model.RecordFormat;
import java.io.IOException;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What is, or was, replayed, and how. */
final class ReplayOptions {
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

    /** Names the internal topics that it leaves out. */
    ReplayPlan plan(Archive archive, Terminal terminal) throws IOException {
        ReplayPlan plan = ReplayPlan.of(
                archive,
                topics.selection(Generations.Named.UNSPECIFIED),
                range.bounds(),
                target,
                new Delivery(partitioning, timestamps, originHeaders));
        if (!plan.skipped().isEmpty()) {
            terminal.say("Leaving out Kafka's and Connect's own topics: " + String.join(", ", plan.skipped()) + ".");
        }
        plan.describeGenerations().forEach(terminal::say);
        plan.checkNotEmpty(archive);
        plan.checkFormat(RecordFormat.BYTES);
        for (PartitionPlan partition : plan.partitions()) {
            partition.checkNoneMissing();
            partition
                    .gaps()
                    .forEach(gap ->
                            terminal.warn(gap.describeIn(partition.partition().toString())));
        }
        return plan;
    }

    /** The time of which groups get their offsets. */
    long groupsTime() {
        return range.bounds().toTime();
    }

    boolean append() {
        return append;
    }
}
