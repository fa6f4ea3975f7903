package io.logreel.connect.restore;

import static java.util.Objects.requireNonNull;

import io.logreel.connect.replay.PartitionPlan;
import io.logreel.connect.replay.TargetPlan;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.GroupSnapshot;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.kafka.common.TopicPartition;

/**
 * How far a group had read in one partition, in terms that hold wherever the records go.
 *
 * @param ordinal how many of the records that are replayed into that partition it had read
 */
record GroupPosition(String group, int partition, long ordinal, String metadata) {
    /** By the last snapshots at or before this time. A later generation's position replaces an earlier one's. */
    static List<GroupPosition> of(TargetPlan target, long time) throws IOException {
        Map<String, Optional<GroupSnapshot>> snapshots = new HashMap<>();
        for (ArchivedTopic topic : target.topics()) {
            snapshots.put(topic.toString(), topic.groupsAt(time));
        }
        Map<Map.Entry<String, Integer>, GroupPosition> positions = new LinkedHashMap<>();
        Map<Integer, List<PartitionPlan>> earlier = new HashMap<>();
        for (PartitionPlan plan : target.partitions()) {
            int partition = plan.partition().number();
            List<PartitionPlan> lane = earlier.computeIfAbsent(partition, any -> new ArrayList<>());
            Map<Long, Long> ordinals = new HashMap<>();
            Map<String, Map<Integer, GroupSnapshot.Commit>> groups = requireNonNull(
                            snapshots.get(plan.partition().topic().toString()))
                    .map(GroupSnapshot::groups)
                    .orElse(Map.of());
            for (Map.Entry<String, Map<Integer, GroupSnapshot.Commit>> group : groups.entrySet()) {
                GroupSnapshot.Commit commit = group.getValue().get(partition);
                if (commit != null) {
                    if (!ordinals.containsKey(commit.offset())) {
                        ordinals.put(commit.offset(), count(lane) + plan.countBefore(commit.offset()));
                    }
                    positions.put(
                            Map.entry(group.getKey(), partition),
                            new GroupPosition(
                                    group.getKey(),
                                    partition,
                                    requireNonNull(ordinals.get(commit.offset())),
                                    commit.metadata()));
                }
            }
            lane.add(plan);
        }
        return List.copyOf(positions.values());
    }

    static long count(List<PartitionPlan> lane) throws IOException {
        long count = 0;
        for (PartitionPlan plan : lane) {
            count += plan.count();
        }
        return count;
    }

    GroupMove to(String topic, long offset, Optional<String> doubt) {
        return new GroupMove(
                group, new TopicPartition(topic, partition), new GroupSnapshot.Commit(offset, metadata), doubt);
    }
}
