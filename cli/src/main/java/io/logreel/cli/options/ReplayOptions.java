package io.logreel.cli.options;

import io.logreel.cli.terminal.Terminal;
import io.logreel.connect.replay.Delivery;
import io.logreel.connect.replay.Generations;
import io.logreel.connect.replay.PartitionPlan;
import io.logreel.connect.replay.ReplayPlan;
import io.logreel.connect.replay.TargetName;
import io.logreel.storage.Archive;
import io.logreel.storage.model.RecordFormat;
import java.io.IOException;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What is, or was, replayed, and how. */
public final class ReplayOptions {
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

    @Option(
            names = "--origin-headers",
            description = "With headers that tell the archived topic, partition and offset.")
    private boolean originHeaders;

    @Option(names = "--append", description = "After other records that the topics hold.")
    private boolean append;

    /** Names the internal topics that it leaves out. */
    public ReplayPlan plan(Archive archive, Terminal terminal) throws IOException {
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
    public long groupsTime() {
        return range.bounds().toTime();
    }

    public boolean append() {
        return append;
    }
}
