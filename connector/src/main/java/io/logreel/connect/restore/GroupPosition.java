package io.logreel.connect.restore;

import static java.util.Objects.requireNonNull;

import io.logreel.connect.replay.PartitionPlan;
import io.logreel.connect.replay.TargetPlan;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.apache.kafka.common.TopicPartition;

/**
 * How far a group had read in one partition, in terms that hold wherever the records go.
 *
 * @param ordinal how many of the records that are replayed into that partition it had read
 */
record GroupPosition(String group, int partition, long ordinal, String metadata) {
    /** By the last snapshots at or before this time. A later generation's position replaces an earlier one's. */
    static List<GroupPosition> of(TargetPlan target, long time, Predicate<String> groups) throws IOException {
        Map<String, Optional<GroupSnapshot>> snapshots = new HashMap<>();
        for (ArchivedTopic topic : target.topics()) {
            snapshots.put(topic.toString(), topic.groupsAt(time));
        }
        Map<Map.Entry<String, Integer>, GroupPosition> positions = new LinkedHashMap<>();
        Map<Integer, List<PartitionPlan>> earlier = new HashMap<>();
        for (PartitionPlan plan : target.partitions()) {
            int partition = plan.partition().number();
            List<PartitionPlan> lane = earlier.computeIfAbsent(partition, any -> new ArrayList<>());
            Map<String, GroupSnapshot.Commit> commits = new LinkedHashMap<>();
            requireNonNull(snapshots.get(plan.partition().topic().toString()))
                    .map(GroupSnapshot::groups)
                    .orElse(Map.of())
                    .forEach((group, own) -> {
                        if (own.containsKey(partition) && groups.test(group)) {
                            commits.put(group, own.get(partition));
                        }
                    });
            Map<Long, Long> ordinals = ordinalsOf(commits.values(), plan, lane);
            commits.forEach((group, commit) -> positions.put(
                    Map.entry(group, partition),
                    new GroupPosition(
                            group, partition, requireNonNull(ordinals.get(commit.offset())), commit.metadata())));
            lane.add(plan);
        }
        return List.copyOf(positions.values());
    }

    GroupMove to(String topic, long offset, Optional<String> doubt) {
        return new GroupMove(
                group, new TopicPartition(topic, partition), new GroupSnapshot.Commit(offset, metadata), doubt);
    }

    /** By committed offset. In order, so that records which have to be read to be counted are read once. */
    private static Map<Long, Long> ordinalsOf(
            Collection<GroupSnapshot.Commit> commits, PartitionPlan plan, List<PartitionPlan> earlier)
            throws IOException {
        Map<Long, Long> ordinals = new HashMap<>();
        long ordinal = commits.isEmpty() ? 0 : PartitionPlan.count(earlier);
        long from = 0;
        for (long offset : commits.stream()
                .mapToLong(GroupSnapshot.Commit::offset)
                .sorted()
                .toArray()) {
            ordinal += plan.count(new OffsetRange(from, offset));
            ordinals.put(offset, ordinal);
            from = offset;
        }
        return ordinals;
    }
}
