package io.logreel.core.checkpoint;

import static java.util.Objects.requireNonNull;

import io.logreel.core.cluster.LiveTopic;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.apache.kafka.common.TopicPartition;

/** Puts a cut together with the groups' offsets, as an exactly-once checkpoint. */
final class ExactCheckpoints {
    private ExactCheckpoints() {}

    /** @param groups by topic, as they were read while the cut was taken */
    static Checkpoint of(
            long time, Map<LiveTopic, ArchivedTopic> topics, Map<String, GroupSnapshot> groups, CutMethod.Cut cut)
            throws IOException {
        Map<String, List<CutMethod.OffsetCommit>> commits = cut.commits().stream()
                .collect(Collectors.groupingBy(commit -> commit.partition().topic()));
        List<Checkpoint.Topic> parts = new ArrayList<>();
        for (Map.Entry<LiveTopic, ArchivedTopic> topic : topics.entrySet()) {
            LiveTopic live = topic.getKey();
            List<OffsetRange> partitions = new ArrayList<>();
            Map<Integer, List<OffsetRange>> leftOut = new HashMap<>();
            Map<Integer, Long> removals = new HashMap<>();
            Map<Integer, Long> purged = new HashMap<>();
            for (TopicPartition partition : live.partitions()) {
                CutMethod.PartitionCut own = requireNonNull(cut.partitions().get(partition));
                ArchivedPartition.Removed removed =
                        topic.getValue().partition(partition.partition()).removed();
                partitions.add(new OffsetRange(Math.min(own.end(), own.start()), own.end()));
                // So that only a later purge makes it void.
                if (removed.purgedBefore() > own.start()) {
                    purged.put(partition.partition(), removed.purgedBefore());
                }
                leftOut.put(partition.partition(), own.leftOut());
                removals.put(partition.partition(), removed.removals());
            }
            leftOut.values().removeIf(List::isEmpty);
            removals.values().removeIf(count -> count == 0);
            parts.add(new Checkpoint.Topic(
                    live.name(),
                    topic.getValue().generation(),
                    live.id(),
                    partitions,
                    apply(requireNonNull(groups.get(live.name())), commits.getOrDefault(live.name(), List.of())),
                    leftOut,
                    removals,
                    purged,
                    Optional.empty()));
        }
        return new Checkpoint(time, parts, Checkpoint.Kind.EXACTLY_ONCE, "");
    }

    private static GroupSnapshot apply(GroupSnapshot read, List<CutMethod.OffsetCommit> commits) {
        Map<String, Map<Integer, GroupSnapshot.Commit>> groups = new HashMap<>();
        read.groups().forEach((group, offsets) -> groups.put(group, new HashMap<>(offsets)));
        for (CutMethod.OffsetCommit commit : commits) {
            groups.computeIfAbsent(commit.group(), any -> new HashMap<>())
                    .compute(
                            commit.partition().partition(),
                            (any, old) -> commit.commit().orElse(null));
        }
        groups.values().removeIf(Map::isEmpty);
        return new GroupSnapshot(read.time(), groups, read.shareGroups());
    }
}
