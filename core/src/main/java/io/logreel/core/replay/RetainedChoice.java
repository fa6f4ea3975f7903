package io.logreel.core.replay;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.Checkpoints;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.CheckpointStatus;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.TopicSettings;
import io.logreel.storage.text.Sentences;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * Chooses what the cluster held: the generations that the newest complete checkpoint has. A topic that is named, or that
 * the cluster still had while something else archived it, goes by the newest one that has it.
 */
final class RetainedChoice {
    /** A generation, and the checkpoint that says what Kafka had of it. */
    record Chosen(ArchivedTopic topic, Checkpoint checkpoint, Checkpoint.Topic part, boolean compacted) {
        /** From Kafka's log start to the end. Empty for a partition that was added later. */
        OffsetRange offsetsOf(int partition) {
            return partition < part.partitions().size() ? part.partitions().get(partition) : new OffsetRange(0, 0);
        }

        /**
         * Whether the start may be where a purge had got to instead, as in an earlier release's exactly-once checkpoint.
         * A remote can still have what lies below.
         */
        boolean isStartInDoubt(int partition, PartitionSnapshot snapshot) {
            OffsetRange offsets = offsetsOf(partition);
            return checkpoint.isExactlyOnce()
                    && checkpoint.others().isEmpty()
                    && offsets.from() > 0
                    && (compacted || !offsets.isEmpty())
                    && snapshot.segments(some -> some.offsets().to() >= offsets.from()).stream()
                            .anyMatch(segment -> segment.offsets().from() == offsets.from());
        }
    }

    private final ReplayRequest request;
    private final Checkpoints checkpoints;
    private final Map<String, ArchivedTopic> generations = new HashMap<>();
    private final SortedMap<String, Chosen> chosen = new TreeMap<>();
    private Optional<String> whyNotLater = Optional.empty();

    RetainedChoice(Archive archive, ReplayRequest request) throws IOException {
        this.request = request;
        this.checkpoints = archive.checkpoints();
        Selection selection = request.selection();
        (selection.generations() == Generations.Named.UNSPECIFIED ? selection.withAllGenerations() : selection)
                .find(archive)
                .forEach(topic -> generations.put(topic.toString(), topic));
        if (request.checkpoint().isPresent()) {
            Checkpoint named = request.checkpoint()
                    .get()
                    .find(archive, selection, request.bounds().toTime());
            choose(named, partsOf(named, name -> true));
        } else {
            search();
        }
        List<String> missing = selection.topics().stream()
                .filter(name -> !chosen.containsKey(name))
                .toList();
        if (!generations.isEmpty() && (chosen.isEmpty() || !missing.isEmpty())) {
            throw new ArchiveException(describeFailure(missing));
        }
    }

    /** In order of name. */
    Collection<Chosen> all() {
        return chosen.values();
    }

    Chosen of(ArchivedTopic topic) {
        return requireNonNull(chosen.get(topic.name()));
    }

    /** The newest of the checkpoints; empty if no topic is selected. */
    Optional<Checkpoint> newest() {
        return all().stream().map(Chosen::checkpoint).max(Comparator.comparingLong(Checkpoint::time));
    }

    /** Why the newest checkpoint that was passed over will not do, as a clause. */
    Optional<String> whyNotLater() {
        return whyNotLater;
    }

    List<PartitionPlan> partitionsOf(ArchivedTopic topic) throws IOException {
        Chosen held = of(topic);
        Map<Integer, Long> groups = held.part().groups().lowestOffsets();
        TopicSettings settings =
                Objects.requireNonNullElse(topic.metadata().settings(), new TopicSettings(-1, Map.of()));
        long time = held.checkpoint().time();
        List<PartitionPlan> plans = new ArrayList<>();
        for (ArchivedPartition partition : request.selection().partitionsOf(topic)) {
            int number = partition.number();
            PartitionSnapshot snapshot = partition.snapshot();
            Bounds bounds = (request.stopsAtCheckpoint() ? request.bounds().at(held.part(), number) : request.bounds())
                    .within(OffsetRange.startingAt(
                            held.isStartInDoubt(number, snapshot)
                                    ? 0
                                    : held.offsetsOf(number).from()));
            long tableEnd = held.compacted() && !held.offsetsOf(number).isEmpty()
                    ? Math.min(
                            Math.min(held.part().wholeBelow(number), groups.getOrDefault(number, Long.MAX_VALUE)),
                            firstTooNewToCompact(snapshot, settings, time))
                    : 0;
            RetainedRecords retained = new RetainedRecords(
                    snapshot,
                    bounds,
                    tableEnd,
                    time - settings.tombstoneRetention().toMillis());
            plans.add(PartitionPlan.of(partition, snapshot, bounds.with(retained)));
        }
        return plans;
    }

    private void search() throws IOException {
        NavigableSet<Long> times = checkpoints.times();
        long pinned = request.retainedAt().orElse(Long.MAX_VALUE);
        if (request.retainedAt().isPresent() && !times.contains(pinned)) {
            throw new SelectionException(
                    "The archive has no checkpoint " + pinned
                            + ". Beside a running sink most are thinned out after an hour, and a restore that went by one must then begin again in an empty topic. 'logreel ls --checkpoints' lists those that it has.");
        }
        Set<String> open =
                generations.values().stream().map(ArchivedTopic::name).collect(Collectors.toCollection(HashSet::new));
        for (long time :
                times.headSet(Math.min(pinned, request.bounds().toTime()), true).descendingSet()) {
            if (open.isEmpty()) {
                break;
            }
            try {
                Checkpoint checkpoint = checkpoints.read(time).orElse(null);
                List<Checkpoint.Topic> parts = checkpoint == null ? List.of() : partsOf(checkpoint, open::contains);
                if (checkpoint != null && !parts.isEmpty() && willDo(checkpoint, parts)) {
                    if (chosen.isEmpty() && request.selection().topics().isEmpty()) {
                        open.retainAll(checkpoint.others().orElse(Set.of()));
                    }
                    choose(checkpoint, parts);
                    open.removeAll(chosen.keySet());
                }
            } catch (DamageException e) {
                whyNotLater = whyNotLater.or(() -> Optional.of(Sentences.clauseOf(e)));
            }
        }
    }

    private List<Checkpoint.Topic> partsOf(Checkpoint checkpoint, Predicate<String> names) {
        return checkpoint.topics().stream()
                .filter(part -> names.test(part.name()) && generations.containsKey(part.folderName()))
                .filter(part -> {
                    // A repair may have lost the id. Another id means that the folder was deleted, and its name used
                    // again.
                    String id = requireNonNull(generations.get(part.folderName()))
                            .metadata()
                            .topicId();
                    return id == null || id.equals(part.topicId());
                })
                .toList();
    }

    /**
     * Only the selected topics count, and stopping there does not take all that an exactly-once checkpoint does. If their
     * keys are no longer as they were then, an earlier checkpoint would be another time than was asked for.
     */
    private boolean willDo(Checkpoint checkpoint, List<Checkpoint.Topic> parts) throws IOException {
        Checkpoint selected = new Checkpoint(checkpoint.time(), parts);
        CheckpointStatus status = checkpoints.status(selected);
        if (!status.isComplete()) {
            whyNotLater = whyNotLater.or(() -> Optional.of(status.reason()));
            return false;
        }
        CheckpointStatus asEnd = request.stopsAtCheckpoint() ? checkpoints.statusOfKind(selected) : status;
        if (!asEnd.isComplete()) {
            throw new ArchiveException(
                    "The archive no longer shows what the cluster held at the checkpoint %d of %s: %s. Choose a later time, or leave that topic out."
                            .formatted(checkpoint.time(), Instant.ofEpochMilli(checkpoint.time()), asEnd.reason()));
        }
        return true;
    }

    private void choose(Checkpoint checkpoint, List<Checkpoint.Topic> parts) throws IOException {
        for (Checkpoint.Topic part : parts) {
            chosen.put(
                    part.name(),
                    new Chosen(
                            requireNonNull(generations.get(part.folderName())),
                            checkpoint,
                            part,
                            checkpoints.wasCompacted(part)));
        }
    }

    private String describeFailure(List<String> missing) {
        long time = request.bounds().toTime();
        return "No complete checkpoint%s has %s%s. So it is not known what the cluster held. A plain restore writes all that is archived."
                .formatted(
                        time == Long.MAX_VALUE ? "" : " at or before " + Instant.ofEpochMilli(time),
                        missing.isEmpty() ? "these topics" : String.join(", ", missing),
                        whyNotLater.map(why -> ": " + why).orElse(""));
    }

    /** Readers may rely on {@code min.compaction.lag.ms}. */
    private static long firstTooNewToCompact(PartitionSnapshot snapshot, TopicSettings settings, long time)
            throws IOException {
        long lag = settings.compactionLag().toMillis();
        if (lag <= 0) {
            return Long.MAX_VALUE;
        }
        try (RecordCursor cursor = snapshot.readFromTime(time - lag)) {
            return cursor.next() ? cursor.offset() : Long.MAX_VALUE;
        }
    }
}
