package io.logreel.core.replay;

import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.ArchiveException;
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
import java.util.Set;

/**
 * What is to be replayed and where to, as the archive stands now.
 *
 * @param skipped the internal topics that the selection's regex matched
 * @param superseded the generations that are left out
 */
public record ReplayPlan(List<TargetPlan> targets, List<String> skipped, List<GenerationChoice.Superseded> superseded) {
    public static ReplayPlan of(
            Archive archive, Selection selection, Bounds bounds, TargetName targetName, Delivery delivery)
            throws IOException {
        GenerationChoice choice = new GenerationChoice(archive, selection, bounds);
        Map<String, List<ArchivedTopic>> byTarget = new LinkedHashMap<>();
        Set<String> skipped = new LinkedHashSet<>();
        for (ArchivedTopic topic : choice.topics()) {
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
                partitions.addAll(choice.partitionsOf(topic));
            }
            targets.add(new TargetPlan(target.getKey(), target.getValue(), partitions, delivery));
        }
        return new ReplayPlan(
                targets,
                List.copyOf(skipped),
                choice.superseded().stream()
                        .filter(left -> !skipped.contains(left.earlier().name()))
                        .toList());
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
