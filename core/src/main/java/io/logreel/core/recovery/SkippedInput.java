package io.logreel.core.recovery;

import io.logreel.core.cluster.Group;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.core.replay.PartitionReader;
import io.logreel.core.replay.RecordDifference;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.core.replay.TargetPlan;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * Records that a group had not read when their generation ended, and that lie below its position in a later one. One
 * offset cannot say that, so in a topic that gets both generations the group skips them.
 *
 * @param first the archived partition that has the first of them
 * @param offset that record's, in the archive
 */
public record SkippedInput(Group group, String target, long records, ArchivedPartition first, long offset) {
    private static final int PARTITIONS_NAMED = 3;

    /** One for each group and restored partition. */
    public static List<SkippedInput> of(ReplayPlan plan, ArchivedGroups groups) throws IOException {
        List<SkippedInput> skipped = new ArrayList<>();
        for (TargetPlan target : plan.targets()) {
            if (target.keepsPartitions() && target.topics().size() > 1) {
                Map<String, Map<Integer, List<ArchivedGroups.Offset>>> offsets = new HashMap<>();
                Map<String, Set<Group>> readers = new HashMap<>();
                for (ArchivedTopic topic : target.topics()) {
                    List<ArchivedGroups.Offset> own = groups.of(topic);
                    offsets.put(
                            topic.toString(),
                            own.stream().collect(Collectors.groupingBy(ArchivedGroups.Offset::partition)));
                    readers.put(
                            topic.toString(),
                            own.stream().map(ArchivedGroups.Offset::group).collect(Collectors.toSet()));
                }
                for (List<PartitionPlan> generations : target.lanes(target.partitionCount())) {
                    Lane lane = new Lane();
                    for (PartitionPlan next : generations) {
                        String topic = next.partition().topic().toString();
                        lane.add(
                                next,
                                offsets.getOrDefault(topic, Map.of())
                                        .getOrDefault(next.partition().number(), List.of()),
                                readers.getOrDefault(topic, Set.of()));
                    }
                    skipped.addAll(lane.skipped(target.name()));
                }
            }
        }
        return skipped;
    }

    /** Sentences with the remedy, for each group and topic. */
    public static List<String> describe(List<SkippedInput> skipped) {
        return skipped.stream()
                .collect(Collectors.groupingBy(
                        each -> each.group() + " " + each.target(), TreeMap::new, Collectors.toList()))
                .values()
                .stream()
                .map(SkippedInput::describeOne)
                .toList();
    }

    private static String describeOne(List<SkippedInput> partitions) {
        SkippedInput any = partitions.get(0);
        long records = partitions.stream().mapToLong(SkippedInput::records).sum();
        return String.format(
                Locale.ROOT,
                "The %s SKIPS %,d %s in %s that it had not read when it went on to a later generation: %s%s. To have it read from there, and so the later records again, run 'logreel restore-groups' afterwards with --topic %s --generation %d --group %s --append --execute, and the same target and range.",
                any.group(),
                records,
                records == 1 ? "record" : "records",
                any.target(),
                partitions.stream()
                        .limit(PARTITIONS_NAMED)
                        .map(each -> String.format(
                                Locale.ROOT, "%,d from offset %d of %s", each.records(), each.offset(), each.first()))
                        .collect(Collectors.joining(", ")),
                partitions.size() > PARTITIONS_NAMED ? ", and more" : "",
                any.first().topic().name(),
                partitions.stream()
                        .mapToInt(each -> each.first().topic().generation())
                        .min()
                        .orElseThrow(),
                Printable.quote(any.group().name()));
    }

    /** One restored partition, generation by generation. Its ranges are of ordinals. */
    private static final class Lane {
        private final List<PartitionPlan> plans = new ArrayList<>();
        private final Map<Group, Long> positions = new HashMap<>();
        private final Map<Group, List<OffsetRange>> unread = new TreeMap<>();

        /** @param readers the groups that have offsets in any partition of this generation */
        void add(PartitionPlan next, List<ArchivedGroups.Offset> offsets, Set<Group> readers) throws IOException {
            // Counting may mean reading.
            long before = readers.isEmpty() ? 0 : PartitionPlan.count(plans);
            List<OffsetRange> notRepeated = null;
            for (GroupPosition position :
                    offsets.isEmpty() ? List.<GroupPosition>of() : GroupPosition.within(next, before, offsets)) {
                List<OffsetRange> open = new ArrayList<>(unread.getOrDefault(position.group(), List.of()));
                long earlier = positions.getOrDefault(position.group(), before);
                if (earlier < before && !readsAgain(next)) {
                    open.add(new OffsetRange(earlier, before));
                }
                if (!open.isEmpty()) {
                    notRepeated = notRepeated != null ? notRepeated : notRepeatedBy(next, before);
                    unread.put(
                            position.group(),
                            intersect(intersect(open, List.of(new OffsetRange(0, position.ordinal()))), notRepeated));
                }
                positions.put(position.group(), position.ordinal());
            }
            readers.forEach(group -> positions.putIfAbsent(group, before));
            plans.add(next);
        }

        List<SkippedInput> skipped(String target) throws IOException {
            List<SkippedInput> skipped = new ArrayList<>();
            for (Map.Entry<Group, List<OffsetRange>> group : unread.entrySet()) {
                List<OffsetRange> ranges = group.getValue();
                if (!ranges.isEmpty()) {
                    long ordinal = ranges.get(0).from();
                    int index = 0;
                    while (ordinal >= plans.get(index).count()) {
                        ordinal -= plans.get(index++).count();
                    }
                    skipped.add(new SkippedInput(
                            group.getKey(),
                            target,
                            ranges.stream()
                                    .mapToLong(range -> range.to() - range.from())
                                    .sum(),
                            plans.get(index).partition(),
                            plans.get(index).offsetOf(ordinal)));
                }
            }
            return skipped;
        }

        /** A compacted topic that was only archived afresh went on as it was, and so did its groups. */
        private boolean readsAgain(PartitionPlan next) throws IOException {
            ArchivedTopic earlier = plans.get(plans.size() - 1).partition().topic();
            String id = earlier.metadata().topicId();
            if (id != null && id.equals(next.partition().topic().metadata().topicId())) {
                for (ArchivedPartition partition : earlier.partitions()) {
                    if (partition.compaction().missedTombstones()) {
                        return true;
                    }
                }
            }
            return false;
        }

        /** A group has met the other earlier records again in the next generation. */
        private List<OffsetRange> notRepeatedBy(PartitionPlan next, long before) throws IOException {
            PartitionPlan repeats = next.repeats();
            if (repeats == null || repeats.count() == 0) {
                return List.of(new OffsetRange(0, before));
            }
            List<OffsetRange> ranges = new ArrayList<>();
            if (repeats.count() >= before) {
                return ranges;
            }
            long from = 0;
            long ordinal = 0;
            try (PartitionReader again = new PartitionReader(repeats, 0)) {
                ArchivedRecord wanted = again.hasNext() ? again.next() : null;
                for (PartitionPlan plan : plans) {
                    try (PartitionReader records = new PartitionReader(plan, 0)) {
                        for (; wanted != null && records.hasNext(); ordinal++) {
                            if (RecordDifference.between(records.next(), wanted).isEmpty()) {
                                if (from < ordinal) {
                                    ranges.add(new OffsetRange(from, ordinal));
                                }
                                from = ordinal + 1;
                                wanted = again.hasNext() ? again.next() : null;
                            }
                        }
                    }
                }
            }
            ranges.add(new OffsetRange(from, before));
            return ranges;
        }

        /** Of two lists that are in order. */
        private static List<OffsetRange> intersect(List<OffsetRange> some, List<OffsetRange> others) {
            List<OffsetRange> both = new ArrayList<>();
            for (int i = 0, j = 0; i < some.size() && j < others.size(); ) {
                OffsetRange shared = some.get(i).intersect(others.get(j));
                if (!shared.isEmpty()) {
                    both.add(shared);
                }
                if (some.get(i).to() < others.get(j).to()) {
                    i++;
                } else {
                    j++;
                }
            }
            return both;
        }
    }
}
