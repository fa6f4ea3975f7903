package io.logreel.core.recovery;

import static java.util.Objects.requireNonNull;

import io.logreel.core.cluster.Group;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.core.replay.SelectionException;
import io.logreel.core.replay.TargetPlan;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Gives the offsets in restored topics for offsets in the archived ones. Both mean the next record to read. */
public final class OffsetTranslation {
    /** Of the latest generation that is replayed. */
    public record Old(String topic, int partition, long offset) {}

    /** @param doubt why a reader may get some records again from there, or has had some that are not there, as a sentence */
    public record New(String topic, long offset, Optional<String> doubt) {}

    private OffsetTranslation() {}

    /** It reads the partitions that are asked for, beside the archive. */
    public static Map<Old, New> translate(ReplayPlan plan, Comparison comparison, Set<Old> offsets) throws IOException {
        Map<Old, New> translated = new HashMap<>();
        Map<String, List<Old>> byTopic = offsets.stream().collect(Collectors.groupingBy(Old::topic));
        for (TargetPlan target : plan.targets()) {
            List<Old> own = target.topics().stream()
                    .map(ArchivedTopic::name)
                    .distinct()
                    .flatMap(name -> byTopic.getOrDefault(name, List.of()).stream())
                    .toList();
            if (!own.isEmpty()) {
                translate(target, comparison, own, translated);
            }
        }
        for (Old old : offsets) {
            if (!translated.containsKey(old)) {
                throw new SelectionException(
                        "The archive has no partition %d of the topic %s, or it is not among those that are chosen."
                                .formatted(old.partition(), Printable.quote(old.topic())));
            }
        }
        return translated;
    }

    private static void translate(TargetPlan target, Comparison comparison, List<Old> offsets, Map<Old, New> into)
            throws IOException {
        if (!target.keepsPartitions()) {
            throw new SelectionException("Offsets cannot be translated into " + target.name()
                    + ", since it has the records in other partitions or among other topics'.");
        }
        Map<Integer, List<ArchivedGroups.Offset>> asked = offsets.stream()
                .map(old -> new ArchivedGroups.Offset(
                        new Group(String.valueOf(old.offset()), Group.Kind.CONSUMER),
                        old.partition(),
                        new GroupSnapshot.Commit(old.offset(), ""),
                        Optional.empty()))
                .collect(Collectors.groupingBy(ArchivedGroups.Offset::partition));
        TargetPlan narrowed = new TargetPlan(
                target.name(),
                target.topics(),
                target.partitions().stream()
                        .filter(part -> asked.containsKey(part.partition().number()))
                        .toList(),
                target.delivery());
        List<GroupPosition> positions =
                GroupPosition.of(narrowed, partition -> asked.getOrDefault(partition.number(), List.of()));
        Map<Integer, PartitionComparison> located = comparison.locate(narrowed, positions);
        Map<Integer, Long> ends = new HashMap<>();
        narrowed.partitions()
                .forEach(part -> ends.put(
                        part.partition().number(), part.snapshot().offsets().to()));
        for (GroupPosition position : positions) {
            Old old = new Old(
                    offsets.get(0).topic(),
                    position.partition(),
                    Long.parseLong(position.group().name()));
            PartitionComparison found = requireNonNull(located.get(old.partition()));
            long end = ends.getOrDefault(old.partition(), 0L);
            Optional<String> doubt = position.ordinal() > found.paired()
                    ? found.difference()
                    : old.offset() > end
                            ? Optional.of(
                                    "The archive ends at offset %d of %s-%d, so the records from there to offset %d were not restored."
                                            .formatted(end, old.topic(), old.partition(), old.offset()))
                            : position.doubt();
            into.put(old, new New(target.name(), found.offsetOf(position.ordinal()), doubt));
        }
    }
}
