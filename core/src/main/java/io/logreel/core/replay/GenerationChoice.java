package io.logreel.core.replay;

import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Chooses the generations to replay, and which of their records, so that none is replayed twice. */
public final class GenerationChoice {
    /** A generation that is left out, because a later one stands for it. */
    public record Superseded(ArchivedTopic earlier, ArchivedTopic later, boolean readAgain) {
        public String describe() {
            return "%s: generation %d supersedes generation %d, as it %s."
                    .formatted(
                            later.name(),
                            later.generation(),
                            earlier.generation(),
                            readAgain ? "is the compacted topic read again" : "holds all of its records");
        }
    }

    private final Selection selection;
    private final Bounds bounds;
    private final List<ArchivedTopic> chosen = new ArrayList<>();
    private final List<Superseded> superseded = new ArrayList<>();

    /** @throws SelectionException if it is for the user to choose */
    public GenerationChoice(Archive archive, Selection selection, Bounds bounds) throws IOException {
        this.selection = selection;
        this.bounds = bounds;
        boolean unspecified = selection.generations() == Generations.Named.UNSPECIFIED;
        Map<String, List<ArchivedTopic>> byName = (unspecified ? selection.withAllGenerations() : selection)
                .find(archive).stream()
                        .collect(Collectors.groupingBy(ArchivedTopic::name, TreeMap::new, Collectors.toList()));
        for (List<ArchivedTopic> generations : byName.values()) {
            List<ArchivedTopic> kept = new ArrayList<>();
            for (int index = 0; index < generations.size(); index++) {
                ArchivedTopic earlier = generations.get(index);
                supersede(earlier, generations.subList(index + 1, generations.size()), unspecified)
                        .ifPresentOrElse(superseded::add, () -> kept.add(earlier));
            }
            // Throws, and offers every generation.
            chosen.addAll(
                    unspecified && kept.size() > 1 ? selection.generations().pick(generations) : kept);
        }
    }

    /** In order of name and generation. */
    public List<ArchivedTopic> topics() {
        return chosen;
    }

    List<Superseded> superseded() {
        return superseded;
    }

    /** Of one of the {@link #topics}. It begins after the records that earlier generations have too. */
    List<PartitionPlan> partitionsOf(ArchivedTopic topic) throws IOException {
        List<ArchivedTopic> earlier = chosen.stream()
                .filter(other -> other.name().equals(topic.name()) && other.generation() < topic.generation())
                .toList();
        List<PartitionPlan> plans = new ArrayList<>();
        for (ArchivedPartition partition : selection.partitionsOf(topic)) {
            PartitionPlan plan = PartitionPlan.of(partition, bounds);
            List<PartitionSnapshot> before = new ArrayList<>();
            for (ArchivedTopic other : earlier) {
                if (partition.number() < other.metadata().partitionCount()) {
                    before.add(other.partition(partition.number()).snapshot());
                }
            }
            plans.add(
                    before.isEmpty() || !comparesContents()
                            ? plan
                            : plan.withoutRepeatsBefore(GenerationOverlap.firstNewOffset(plan.snapshot(), before)));
        }
        return plans;
    }

    /**
     * Under {@code all}, a generation that the next one begins with stays and the next is shortened instead. A replay that
     * began before there was a next one can then go on.
     */
    private Optional<Superseded> supersede(ArchivedTopic earlier, List<ArchivedTopic> laterOnes, boolean unspecified)
            throws IOException {
        for (ArchivedTopic later : laterOnes) {
            // What was read again lacks the older values that a replay up to some point is after.
            if (!bounds.hasEnd() && GenerationOverlap.isReadAgain(earlier, later)) {
                return Optional.of(new Superseded(earlier, later, true));
            }
            List<ArchivedPartition> partitions = selection.partitionsOf(earlier);
            if (comparesContents()
                    && (unspecified || !beginsWith(later, partitions))
                    && GenerationOverlap.holdsAll(later, partitions)) {
                return Optional.of(new Superseded(earlier, later, false));
            }
        }
        return Optional.empty();
    }

    /** Offsets mean other records in each generation, so a range of them is taken from each as it is. */
    private boolean comparesContents() {
        return bounds.offsets().equals(OffsetRange.ALL);
    }

    private static boolean beginsWith(ArchivedTopic later, List<ArchivedPartition> earlier) throws IOException {
        for (ArchivedPartition partition : earlier) {
            if (partition.number() < later.metadata().partitionCount()
                    && !GenerationOverlap.beginAlike(
                            partition.snapshot(),
                            later.partition(partition.number()).snapshot())) {
                return false;
            }
        }
        return true;
    }
}
