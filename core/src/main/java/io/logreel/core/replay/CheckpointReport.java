package io.logreel.core.replay;

import io.logreel.core.Parse;
import io.logreel.storage.Archive;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * What it means that a replay stops at a checkpoint, in sentences.
 *
 * @param warnings what may keep applications from coming out right
 */
public record CheckpointReport(String summary, List<String> warnings) {
    public static CheckpointReport of(Archive archive, Selection selection, ReplayPlan plan, Checkpoint checkpoint)
            throws IOException {
        long newer = -PartitionPlan.count(plan.partitions());
        Set<String> replayed = new HashSet<>();
        for (PartitionPlan part : plan.partitions()) {
            newer += part.snapshot().records().count();
            replayed.add(
                    part.partition().topic().name() + "-" + part.partition().number());
        }
        List<String> warnings = new ArrayList<>();
        List<String> partial = checkpoint.topics().stream()
                .filter(topic -> !plan.skipped().contains(topic.name())
                        && IntStream.range(0, topic.partitions().size())
                                .anyMatch(number -> !replayed.contains(topic.name() + "-" + number)))
                .map(Checkpoint.Topic::name)
                .sorted()
                .toList();
        if (!partial.isEmpty()) {
            warnings.add(
                    "Some or all of %s is left out, though the checkpoint has it. A transaction that also wrote there is restored only in part."
                            .formatted(Printable.quote(String.join(", ", partial))));
        }
        Set<String> covered =
                checkpoint.topics().stream().map(Checkpoint.Topic::name).collect(Collectors.toSet());
        List<String> uncovered = archive.topicNames().stream()
                .filter(name -> selection.includes(name) && !covered.contains(name))
                .toList();
        if (!uncovered.isEmpty()) {
            warnings.add("The checkpoint does not have %s, which is therefore NOT restored."
                    .formatted(Printable.quote(String.join(", ", uncovered))));
        }
        if (!checkpoint.isExactlyOnce()) {
            warnings.add(("This checkpoint is only at-least-once, so applications may process some input twice. "
                            + checkpoint.whyNotExact())
                    .strip());
        }
        return new CheckpointReport(
                String.format(
                        Locale.ROOT,
                        "Stopping at the %s checkpoint %d of %s. That leaves out %,d newer archived %s.",
                        Parse.nameOf(checkpoint.kind()),
                        checkpoint.time(),
                        Instant.ofEpochMilli(checkpoint.time()).truncatedTo(ChronoUnit.SECONDS),
                        newer,
                        newer == 1 ? "record" : "records"),
                warnings);
    }
}
