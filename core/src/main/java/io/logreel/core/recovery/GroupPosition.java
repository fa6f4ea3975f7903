package io.logreel.core.recovery;

import static java.util.Objects.requireNonNull;

import io.logreel.core.cluster.Group;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.core.replay.TargetPlan;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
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
        return of(
                target,
                partition -> requireNonNull(byPartition.get(partition.topic().toString()))
                        .getOrDefault(partition.number(), List.of()));
    }

    static List<GroupPosition> of(TargetPlan target, Function<ArchivedPartition, List<ArchivedGroups.Offset>> offsetsIn)
            throws IOException {
        Map<Map.Entry<Group, Integer>, GroupPosition> positions = new LinkedHashMap<>();
        Map<Integer, List<PartitionPlan>> earlier = new HashMap<>();
        for (PartitionPlan plan : target.partitions()) {
            int partition = plan.partition().number();
            List<PartitionPlan> lane = earlier.computeIfAbsent(partition, any -> new ArrayList<>());
            List<ArchivedGroups.Offset> offsets = offsetsIn.apply(plan.partition());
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
        PartitionPlan repeats = plan.repeats();
        Map<Long, Long> ordinals = ordinalsOf(offsets, plan);
        Map<Long, Long> amongRepeats = repeats == null ? Map.of() : ordinalsOf(offsets, repeats);
        long repeated = repeats == null ? 0 : repeats.count();
        List<GroupPosition> positions = new ArrayList<>();
        for (ArchivedGroups.Offset offset : offsets) {
            long read = amongRepeats.getOrDefault(offset.commit().offset(), 0L);
            // The repeated records are among the earlier ones, so at least as many of those come before its next.
            boolean early = read < repeated;
            Optional<String> doubt = early && repeated < before
                    ? Optional.of(
                            "It stood among records that " + plan.partition() + " shares with an earlier generation.")
                    : offset.doubt();
            positions.add(new GroupPosition(
                    offset.group(),
                    offset.partition(),
                    early
                            ? read
                            : before
                                    + requireNonNull(
                                            ordinals.get(offset.commit().offset())),
                    offset.commit().metadata(),
                    doubt));
        }
        return positions;
    }

    /** By committed offset. In order, so that records which have to be read to be counted are read once. */
    private static Map<Long, Long> ordinalsOf(List<ArchivedGroups.Offset> offsets, PartitionPlan plan)
            throws IOException {
        Map<Long, Long> ordinals = new HashMap<>();
        long ordinal = 0;
        long from = 0;
        for (long offset : offsets.stream()
                .mapToLong(each -> each.commit().offset())
                .sorted()
                .toArray()) {
            ordinal += plan.count(new OffsetRange(from, offset));
            ordinals.put(offset, ordinal);
            from = offset;
        }
        return ordinals;
    }
}
