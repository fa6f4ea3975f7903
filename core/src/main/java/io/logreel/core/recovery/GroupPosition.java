package io.logreel.core.recovery;

import static java.util.Objects.requireNonNull;

import io.logreel.core.cluster.Group;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.core.replay.TargetPlan;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.GroupSnapshot;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.apache.kafka.common.TopicPartition;

/**
 * How far a group had read in one partition, in terms that hold wherever the records go.
 *
 * @param ordinal how many of the records that are replayed into that partition it had read
 * @param doubt why it may have read more, as a sentence
 */
public record GroupPosition(Group group, int partition, long ordinal, String metadata, Optional<String> doubt) {
    /** A later generation's position replaces an earlier one's. */
    public static List<GroupPosition> of(TargetPlan target, ArchivedGroups groups) throws IOException {
        Map<String, Map<Integer, List<ArchivedGroups.Offset>>> byPartition = new HashMap<>();
        for (ArchivedTopic topic : target.topics()) {
            byPartition.put(
                    topic.toString(),
                    groups.of(topic).stream().collect(Collectors.groupingBy(ArchivedGroups.Offset::partition)));
        }
        Map<Map.Entry<Group, Integer>, GroupPosition> positions = new LinkedHashMap<>();
        Map<Integer, List<PartitionPlan>> earlier = new HashMap<>();
        for (PartitionPlan plan : target.partitions()) {
            int partition = plan.partition().number();
            List<PartitionPlan> lane = earlier.computeIfAbsent(partition, any -> new ArrayList<>());
            List<ArchivedGroups.Offset> offsets = requireNonNull(
                            byPartition.get(plan.partition().topic().toString()))
                    .getOrDefault(partition, List.of());
            for (GroupPosition position :
                    offsets.isEmpty() ? List.<GroupPosition>of() : within(plan, PartitionPlan.count(lane), offsets)) {
                positions.put(Map.entry(position.group(), partition), position);
            }
            lane.add(plan);
        }
        return List.copyOf(positions.values());
    }

    public GroupMove to(String topic, long offset, Optional<String> difference) {
        return new GroupMove(
                group,
                new TopicPartition(topic, partition),
                new GroupSnapshot.Commit(offset, metadata),
                difference.or(() -> doubt));
    }

    /** @param before how many records of earlier generations precede the plan's */
    static List<GroupPosition> within(PartitionPlan plan, long before, List<ArchivedGroups.Offset> offsets)
            throws IOException {
        Map<Long, Ordinal> ordinals = Ordinal.within(
                plan,
                before,
                offsets.stream().map(offset -> offset.commit().offset()).toList());
        List<GroupPosition> positions = new ArrayList<>();
        for (ArchivedGroups.Offset offset : offsets) {
            Ordinal ordinal = requireNonNull(ordinals.get(offset.commit().offset()));
            positions.add(new GroupPosition(
                    offset.group(),
                    offset.partition(),
                    ordinal.value(),
                    offset.commit().metadata(),
                    ordinal.doubt().or(offset::doubt)));
        }
        return positions;
    }
}
