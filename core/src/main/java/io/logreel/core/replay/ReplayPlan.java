package io.logreel.core.replay;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordFormat;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * What is to be replayed and where to, as the archive stands now.
 *
 * @param skipped the internal topics that the selection's regex matched
 * @param superseded the generations that are left out
 * @param checkpoint the one that was named to stop at, if any
 * @param retained what the cluster held, if only that is meant
 */
public record ReplayPlan(
        List<TargetPlan> targets,
        List<String> skipped,
        List<GenerationChoice.Superseded> superseded,
        Optional<Checkpoint> checkpoint,
        Optional<RetainedChoice> retained) {
    private interface Partitions {
        List<PartitionPlan> of(ArchivedTopic topic) throws IOException;
    }

    public static ReplayPlan of(
            Archive archive, Selection selection, Bounds bounds, TargetName targetName, Delivery delivery)
            throws IOException {
        GenerationChoice choice = new GenerationChoice(archive, selection, bounds);
        return of(
                choice.topics(),
                choice::partitionsOf,
                selection,
                targetName,
                delivery,
                choice.superseded(),
                Optional.empty());
    }

    /** Just what a checkpoint holds. Of the bounds only the end time may be set, which chooses the checkpoint. */
    public static ReplayPlan at(
            CheckpointChoice wanted,
            Archive archive,
            Selection selection,
            Bounds bounds,
            TargetName targetName,
            Delivery delivery)
            throws IOException {
        if (!bounds.offsets().equals(OffsetRange.ALL)
                || bounds.fromTime() != Bounds.ALL.fromTime()
                || selection.generations() != Generations.Named.UNSPECIFIED) {
            throw new SelectionException(
                    "A checkpoint says which generations and offsets are meant, so neither those nor a start time can be given with it.");
        }
        Checkpoint checkpoint = wanted.find(archive, selection, bounds.toTime());
        Map<String, Checkpoint.Topic> parts =
                checkpoint.topics().stream().collect(Collectors.toMap(Checkpoint.Topic::folderName, part -> part));
        List<ArchivedTopic> topics = selection.withAllGenerations().find(archive).stream()
                .filter(topic -> parts.containsKey(topic.toString()))
                .toList();
        return of(
                topics,
                topic -> partitionsAt(
                        requireNonNull(parts.get(topic.toString())), selection.partitionsOf(topic), bounds),
                selection,
                targetName,
                delivery,
                List.of(),
                Optional.of(checkpoint));
    }

    static ReplayPlan of(RetainedChoice choice, ReplayRequest request) throws IOException {
        ReplayPlan plan = of(
                choice.all().stream().map(RetainedChoice.Chosen::topic).toList(),
                choice::partitionsOf,
                request.selection(),
                request.target(),
                request.delivery(),
                List.of(),
                request.checkpoint().flatMap(named -> choice.newest()));
        List<TargetPlan> targets = plan.targets.stream()
                .map(target -> request.stopsAtCheckpoint()
                        ? target.withPolicy(choice.of(target.lastTopic()).part().policy())
                        : target)
                .toList();
        return new ReplayPlan(targets, plan.skipped, plan.superseded, plan.checkpoint, Optional.of(choice));
    }

    private static List<PartitionPlan> partitionsAt(
            Checkpoint.Topic part, List<ArchivedPartition> partitions, Bounds bounds) throws IOException {
        List<PartitionPlan> plans = new ArrayList<>();
        for (ArchivedPartition partition : partitions) {
            plans.add(PartitionPlan.of(partition, bounds.at(part, partition.number())));
        }
        return plans;
    }

    private static ReplayPlan of(
            List<ArchivedTopic> topics,
            Partitions partitionsOf,
            Selection selection,
            TargetName targetName,
            Delivery delivery,
            List<GenerationChoice.Superseded> superseded,
            Optional<Checkpoint> checkpoint)
            throws IOException {
        Map<String, List<ArchivedTopic>> byTarget = new LinkedHashMap<>();
        Set<String> skipped = new LinkedHashSet<>();
        for (ArchivedTopic topic : topics) {
            String target = targetName.of(topic.name());
            boolean internal = InternalTopics.isInternal(topic);
            if (internal && selection.topics().isEmpty()) {
                skipped.add(topic.name());
            } else if (InternalTopics.isKafkas(target) || (internal && target.equals(topic.name()))) {
                throw InternalTopics.refusal(target);
            } else {
                byTarget.computeIfAbsent(target, any -> new ArrayList<>()).add(topic);
            }
        }
        List<TargetPlan> targets = new ArrayList<>();
        for (Map.Entry<String, List<ArchivedTopic>> target : byTarget.entrySet()) {
            List<PartitionPlan> partitions = new ArrayList<>();
            for (ArchivedTopic topic : target.getValue()) {
                partitions.addAll(partitionsOf.of(topic));
            }
            targets.add(new TargetPlan(target.getKey(), target.getValue(), partitions, delivery));
        }
        return new ReplayPlan(
                targets,
                List.copyOf(skipped),
                superseded.stream()
                        .filter(left -> !skipped.contains(left.earlier().name()))
                        .toList(),
                checkpoint,
                Optional.empty());
    }

    /** The id of the checkpoint that says what the cluster held, if only that is meant. */
    public Optional<Long> retainedAt() {
        return retained.flatMap(RetainedChoice::newest).map(Checkpoint::time);
    }

    /** The id of the checkpoint that it goes by in any way. */
    public Optional<Long> checkpointId() {
        return checkpoint.map(Checkpoint::time).or(this::retainedAt);
    }

    /** A sentence for each generation that is left out, wholly or in part. */
    public List<String> describeGenerations() throws IOException {
        List<String> sentences = new ArrayList<>(
                superseded.stream().map(GenerationChoice.Superseded::describe).toList());
        for (TargetPlan target : targets) {
            long repeats = PartitionPlan.count(target.partitions().stream()
                    .map(PartitionPlan::repeats)
                    .filter(Objects::nonNull)
                    .toList());
            if (repeats > 0) {
                sentences.add(String.format(
                        Locale.ROOT,
                        "%s: %,d of the records are in more than one generation, and are written once.",
                        target.name(),
                        repeats));
            }
        }
        return sentences;
    }

    public List<PartitionPlan> partitions() {
        return targets.stream().flatMap(target -> target.partitions().stream()).toList();
    }

    /** Finds the last values of compacted partitions on all cores. Otherwise each is read when it is first needed. */
    public void readTables() {
        partitions().parallelStream().forEach(part -> {
            try {
                part.countInTable(part.offsets());
            } catch (IOException reportedWhenNeeded) {
                // It is read again then.
            }
        });
    }

    /** It errs on the high side. */
    public long estimatedRecords() {
        return targets.stream().mapToLong(target -> target.summary().count()).sum();
    }

    public void checkNotEmpty(Archive archive) throws IOException {
        if (targets.isEmpty()) {
            throw new SelectionException("The selection matches no topic to replay. The archive has: "
                    + Printable.quote(String.join(", ", archive.topicNames())) + ".");
        }
    }

    public void checkFormat(RecordFormat format) throws ArchiveException {
        for (TargetPlan target : targets) {
            for (ArchivedTopic topic : target.topics()) {
                topic.checkFormat(format);
            }
        }
    }
}
