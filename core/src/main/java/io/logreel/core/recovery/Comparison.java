package io.logreel.core.recovery;

import static java.util.Objects.requireNonNull;

import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.cluster.TopicReader;
import io.logreel.core.cluster.Watermarks;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.core.replay.TargetPlan;
import io.logreel.core.replay.TargetRules;
import io.logreel.storage.Archive;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Reads topics beside the archive: to prove them equal, and to find where the archived records have gone. */
public final class Comparison implements AutoCloseable {
    public record Translation(ArchivedGroups groups, List<GroupMove> moves) {}

    private final Cluster cluster;
    private final boolean appended;
    private final TopicReader reader;
    private final LongConsumer progress;
    private final Map<String, LiveTopic> topics = new HashMap<>();
    private final Map<TopicPartition, Watermarks> watermarks = new HashMap<>();

    /** By archived partition, the first offset that its topic lacks, where that topic ends early. */
    private final Map<String, Long> replayedEnds = new HashMap<>();

    /**
     * @param appended whether the topics had other records before the archived ones
     * @param progress is told of the records that agree
     */
    public Comparison(Cluster cluster, boolean appended, LongConsumer progress) throws ClusterException {
        this.cluster = cluster;
        this.appended = appended;
        this.reader = new TopicReader(cluster);
        this.progress = progress;
    }

    /** Asks the cluster about all of the plan's topics at once. They are compared as they stand now. */
    public void prepare(ReplayPlan plan) throws ClusterException {
        topics.putAll(
                cluster.describe(plan.targets().stream().map(TargetPlan::name).toList()));
        watermarks.putAll(cluster.offsets().watermarks(LiveTopic.partitionsWithLeader(topics.values())));
    }

    /** The first difference in each partition, as a sentence. Empty if the topic has just the archived records. */
    public List<String> differences(TargetPlan target) throws IOException {
        LiveTopic topic = describe(target);
        if (topic == null) {
            return List.of("The topic " + target.name() + " does not exist.");
        }
        if (hasTooFewPartitions(target, topic)) {
            return List.of("The topic %s has %d partitions, and the archive has %d."
                    .formatted(topic.name(), topic.partitionCount(), target.partitionCount()));
        }
        return pair(target, topic, Map.of()).values().stream()
                .flatMap(comparison -> comparison.difference().stream())
                .toList();
    }

    /**
     * Where the archived groups belong in topics that were replayed in any way. If the replay ended before the archive
     * does, they come from a checkpoint that it has reached.
     */
    public Translation translate(Archive archive, ReplayPlan plan, ArchivedGroups.Request request) throws IOException {
        prepare(plan);
        ArchivedGroups groups = new ArchivedGroups(archive, plan, request);
        List<GroupMove> moves = translate(plan, groups);
        if (!groups.checkpoints().isEmpty() && !replayedEnds.isEmpty()) {
            ArchivedGroups reached = new ArchivedGroups(archive, plan, request, Map.copyOf(replayedEnds));
            if (!reached.checkpoints().equals(groups.checkpoints())) {
                return new Translation(reached, translate(plan, reached));
            }
        }
        return new Translation(groups, moves);
    }

    /** Topics without groups are read too, since they may be the others' output. */
    private List<GroupMove> translate(ReplayPlan plan, ArchivedGroups groups) throws IOException {
        List<GroupMove> moves = new ArrayList<>();
        for (TargetPlan target : plan.targets()) {
            List<GroupPosition> positions = GroupPosition.of(target, groups);
            moves.addAll(translate(target, positions));
            if (positions.isEmpty()
                    && target.keepsPartitions()
                    && !groups.checkpoints().isEmpty()) {
                LiveTopic topic = describe(target);
                if (topic != null && !hasTooFewPartitions(target, topic)) {
                    pair(target, topic, Map.of());
                }
            }
        }
        return moves;
    }

    public List<GroupMove> translate(TargetPlan target, List<GroupPosition> positions) throws IOException {
        if (positions.isEmpty()) {
            return List.of();
        }
        LiveTopic topic = replayed(target);
        if (!target.keepsPartitions()) {
            return GroupMove.toStart(positions, watermarksOf(topic));
        }
        Map<Integer, Set<Long>> ordinals = positions.stream()
                .collect(Collectors.groupingBy(
                        GroupPosition::partition, Collectors.mapping(GroupPosition::ordinal, Collectors.toSet())));
        Map<Integer, PartitionComparison> comparisons = pair(target, topic, ordinals);
        return positions.stream()
                .map(position -> {
                    PartitionComparison comparison = requireNonNull(comparisons.get(position.partition()));
                    return position.to(topic.name(), comparison.offsetOf(position.ordinal()), comparison.difference());
                })
                .toList();
    }

    /** By partition, where these ordinals are in the replayed topic. */
    Map<Integer, PartitionComparison> locate(TargetPlan target, Map<Integer, Set<Long>> ordinals) throws IOException {
        return pair(target, replayed(target), ordinals);
    }

    @Override
    public void close() {
        reader.close();
    }

    private LiveTopic replayed(TargetPlan target) throws ClusterException {
        LiveTopic topic = describe(target);
        if (topic == null || hasTooFewPartitions(target, topic)) {
            throw new ClusterException(
                    "The topic " + target.name() + (topic == null ? " does not exist." : " has too few partitions.")
                            + " Replay it first, or give the replay's --target-topic.");
        }
        return topic;
    }

    private @Nullable LiveTopic describe(TargetPlan target) throws ClusterException {
        return (topics.containsKey(target.name()) ? topics : cluster.describe(List.of(target.name())))
                .get(target.name());
    }

    private Map<TopicPartition, Watermarks> watermarksOf(LiveTopic topic) throws ClusterException {
        return watermarks.keySet().containsAll(topic.partitions())
                ? topic.partitions().stream().collect(Collectors.toMap(partition -> partition, watermarks::get))
                : cluster.offsets().watermarksOfAll(List.of(topic));
    }

    private static boolean hasTooFewPartitions(TargetPlan target, LiveTopic topic) {
        return new TargetRules(target, 0)
                .partitionCountProblem(topic.partitionCount())
                .isPresent();
    }

    /** A partition that was not chosen is not looked at. One that the archive does not have at all must be empty. */
    private Map<Integer, PartitionComparison> pair(TargetPlan target, LiveTopic topic, Map<Integer, Set<Long>> ordinals)
            throws IOException {
        Map<TopicPartition, Watermarks> ends = watermarksOf(topic);
        List<List<PartitionPlan>> lanes = target.lanes(topic.partitionCount());
        Map<Integer, PartitionComparison> comparisons = new TreeMap<>();
        for (int number = 0; number < lanes.size(); number++) {
            if (!lanes.get(number).isEmpty() || number >= target.partitionCount()) {
                TopicPartition partition = new TopicPartition(topic.name(), number);
                try (ExpectedRecords expected = ExpectedRecords.of(target, lanes, number)) {
                    Watermarks kafka = requireNonNull(ends.get(partition));
                    long start = appended
                            ? PartitionComparison.findStart(reader, partition, kafka, expected)
                                    .orElse(kafka.start())
                            : kafka.start();
                    comparisons.put(
                            number,
                            PartitionComparison.of(
                                    reader,
                                    partition,
                                    new OffsetRange(start, kafka.stableEnd()),
                                    expected,
                                    ordinals.getOrDefault(number, Set.of()),
                                    progress));
                    ArchivedRecord lacking = expected.peek();
                    if (lacking != null
                            && requireNonNull(comparisons.get(number)).endOffset() == kafka.stableEnd()) {
                        replayedEnds.put(expected.origin().toString(), lacking.offset());
                    }
                }
            }
        }
        return comparisons;
    }
}
