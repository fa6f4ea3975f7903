package io.logreel.core.recovery;

import static java.util.Objects.requireNonNull;

import io.logreel.core.replay.PartitionPlan;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.core.replay.SelectionException;
import io.logreel.core.replay.TargetPlan;
import io.logreel.storage.ArchivedTopic;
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
        Map<Integer, Set<Long>> asked = offsets.stream()
                .collect(Collectors.groupingBy(Old::partition, Collectors.mapping(Old::offset, Collectors.toSet())));
        TargetPlan narrowed = new TargetPlan(
                target.name(),
                target.topics(),
                target.partitions().stream()
                        .filter(part -> asked.containsKey(part.partition().number()))
                        .toList(),
                target.delivery());
        Map<Integer, List<PartitionPlan>> lanes = narrowed.partitions().stream()
                .collect(Collectors.groupingBy(part -> part.partition().number()));
        Map<Integer, Map<Long, Ordinal>> ordinals = new HashMap<>();
        Map<Integer, Set<Long>> wanted = new HashMap<>();
        for (Map.Entry<Integer, List<PartitionPlan>> lane : lanes.entrySet()) {
            Map<Long, Ordinal> found = inLatestGeneration(lane.getValue(), requireNonNull(asked.get(lane.getKey())));
            ordinals.put(lane.getKey(), found);
            wanted.put(
                    lane.getKey(), found.values().stream().map(Ordinal::value).collect(Collectors.toSet()));
        }
        Map<Integer, PartitionComparison> located = comparison.locate(narrowed, wanted);
        for (Old old : offsets) {
            List<PartitionPlan> lane = lanes.get(old.partition());
            if (lane != null) {
                Ordinal ordinal = requireNonNull(
                        requireNonNull(ordinals.get(old.partition())).get(old.offset()));
                PartitionComparison found = requireNonNull(located.get(old.partition()));
                long end = lane.get(lane.size() - 1).snapshot().offsets().to();
                into.put(
                        old,
                        new New(target.name(), found.offsetOf(ordinal.value()), doubtOf(old, ordinal, found, end)));
            }
        }
    }

    /** @param lane one partition's generations, oldest first */
    private static Map<Long, Ordinal> inLatestGeneration(List<PartitionPlan> lane, Set<Long> offsets)
            throws IOException {
        int latest = lane.size() - 1;
        return Ordinal.within(lane.get(latest), PartitionPlan.count(lane.subList(0, latest)), offsets);
    }

    private static Optional<String> doubtOf(Old old, Ordinal ordinal, PartitionComparison found, long archiveEnd) {
        if (ordinal.value() > found.paired()) {
            return found.difference();
        }
        return old.offset() > archiveEnd
                ? Optional.of(
                        "The archive ends at offset %d of %s-%d, so the records from there to offset %d were not restored."
                                .formatted(archiveEnd, old.topic(), old.partition(), old.offset()))
                : ordinal.doubt();
    }
}
