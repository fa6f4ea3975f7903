package io.logreel.core.replay;

import io.logreel.core.Parse;
import io.logreel.core.checkpoint.LastCheckpoints;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.Checkpoints;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.TopicSettings;
import io.logreel.storage.text.Printable;
import io.logreel.storage.text.Sentences;
import java.io.IOException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** How a plan's result differs from the archive, and from what the cluster held, in sentences. */
public final class PlanReport {
    static final int NAMED = 5;

    private final Archive archive;
    private final ReplayRequest request;
    private final ReplayPlan plan;
    private final Checkpoints checkpoints;
    private final LastCheckpoints last;
    private final List<String> notes = new ArrayList<>();
    private final List<String> warnings = new ArrayList<>();
    private final List<String> losses = new ArrayList<>();

    public PlanReport(Archive archive, ReplayRequest request, ReplayPlan plan) throws IOException {
        this.archive = archive;
        this.request = request;
        this.plan = plan;
        this.checkpoints = archive.checkpoints();
        this.last = new LastCheckpoints(checkpoints);
        if (plan.checkpoint().isPresent()) {
            describeStop(plan.checkpoint().get());
        }
        RetainedChoice choice = plan.retained().orElse(null);
        if (choice != null && choice.newest().isPresent()) {
            new RetainedReport(archive, request, plan, last, this)
                    .describe(choice, choice.newest().get());
        } else if (choice == null) {
            describeHistory();
        }
        warnOfCompactedHistory();
    }

    public List<String> notes() {
        return notes;
    }

    /** What may keep applications from coming out right. */
    public List<String> warnings() {
        return warnings;
    }

    /** What the cluster held and the result lacks, though that was asked for. The rest is still worth restoring. */
    public List<String> losses() {
        return losses;
    }

    private void describeStop(Checkpoint checkpoint) throws IOException {
        notes.add("Stopping at the %s checkpoint %s. That leaves out %s."
                .formatted(Parse.nameOf(checkpoint.kind()), nameOf(checkpoint), newerRecords()));
        Set<String> replayed = plan.partitions().stream()
                .map(part ->
                        part.partition().topic().name() + "-" + part.partition().number())
                .collect(Collectors.toSet());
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
                .filter(name -> request.selection().includes(name) && !covered.contains(name))
                .toList();
        if (!uncovered.isEmpty() && !request.retained()) {
            warnings.add("The checkpoint does not have %s, which is therefore NOT restored."
                    .formatted(Printable.quote(String.join(", ", uncovered))));
        }
        if (checkpoint.isExactlyOnce() && !request.bounds().skipped().isEmpty()) {
            warnings.add(
                    "A transaction with records on both sides of a time that is left out is restored only in part.");
        }
        if (!checkpoint.isExactlyOnce()) {
            warnings.add(("This checkpoint is only at-least-once, so applications may process some input twice. "
                            + checkpoint.whyNotExact())
                    .strip());
        }
    }

    /** Of a plan that does not go by what the cluster held. */
    private void describeHistory() throws IOException {
        long deleted = 0;
        Set<String> deletedTopics = new TreeSet<>();

        Set<String> cut = new TreeSet<>();
        Set<String> purged = new LinkedHashSet<>();
        for (TargetPlan target : plan.targets()) {
            for (ArchivedTopic topic : target.topics()) {
                LastCheckpoints.Seen seen = last.of(topic).orElse(null);
                boolean gone = seen != null && last.showDeleted(seen);
                boolean compacts = isCompacted(topic, seen);
                if (seen != null && plan.checkpoint().isEmpty()) {
                    purgedKeys(seen.checkpoint(), seen.part()).ifPresent(purged::add);
                }
                for (PartitionPlan part : target.partitionsOf(topic)) {
                    long start =
                            seen == null ? 0 : seen.startOf(part.partition().number());
                    deleted += part.countArchivedAtMost(
                            part.offsets().intersect(new OffsetRange(0, gone ? Long.MAX_VALUE : start)));
                    if (compacts && part.skipsRecordsFrom(start)) {
                        cut.add(topic.name());
                    }
                }
                if (gone) {
                    deletedTopics.add(topic.toString());
                }
            }
        }
        if (deleted > 0) {
            notes.add("This includes %s%s that Kafka had already deleted%s. %s"
                    .formatted(
                            request.bounds().hasTimeLimit() ? "up to " : "",
                            records(deleted, ""),
                            deletedTopics.isEmpty()
                                    ? ""
                                    : ", counting the deleted " + Sentences.some(List.copyOf(deletedTopics), NAMED),
                            "--retained, or retained=true on the source, restores only what the cluster held."));
        }
        if (!cut.isEmpty()) {
            warnings.add(
                    "The range leaves out the start of the compacted %s, so keys that were last written before it will be MISSING. --retained, or retained=true on the source, restores every key."
                            .formatted(String.join(", ", cut)));
        }
        warnings.addAll(purged);
    }

    private boolean isCompacted(ArchivedTopic topic, LastCheckpoints.@Nullable Seen seen) throws IOException {
        try {
            return seen != null
                    ? checkpoints.wasCompacted(seen.part())
                    : topic.metadata().policy().filter(TopicSettings::compacts).isPresent();
        } catch (DamageException reportedWhenReplayed) {
            return false;
        }
    }

    /** Compaction keeps a key's later value, and not its earlier one. So a range that leaves out the later has neither. */
    private void warnOfCompactedHistory() throws IOException {
        Set<String> byRetention = new TreeSet<>();
        Set<String> byKafka = new TreeSet<>();
        for (PartitionPlan part : plan.partitions()) {
            String topic = part.partition().topic().toString();
            if (part.snapshot().damage().isEmpty()) {
                if (part.bounds().hasEnd()
                        && part.bounds().leavesOutSomeOf(part.partition().compactedHistory())) {
                    byRetention.add(topic);
                }
                if (plan.checkpoint().isEmpty() && part.mayLackValuesReadLate()) {
                    byKafka.add(topic);
                }
            }
        }
        if (!byRetention.isEmpty()) {
            losses.add(
                    "Retention has compacted %s beyond the records that are left out, so the values that keys had before those are gone."
                            .formatted(String.join(", ", byRetention)));
        }
        if (!byKafka.isEmpty()) {
            warnings.add(
                    "Keys of %s may be MISSING: compaction may have replaced their values by later ones that are left out, or not archived."
                            .formatted(String.join(", ", byKafka)));
        }
    }

    Optional<String> purgedKeys(Checkpoint checkpoint, Checkpoint.Topic part) throws IOException {
        try {
            return checkpoints.purgedKeys(checkpoint, part).map(why -> "Keys may be MISSING: " + why + ".");
        } catch (DamageException reportedWhenReplayed) {
            return Optional.empty();
        }
    }

    String newerRecords() throws IOException {
        long newer = 0;
        for (PartitionPlan part : plan.partitions()) {
            newer += part.countArchivedAtMost(
                    OffsetRange.startingAt(part.bounds().offsets().to()));
            for (OffsetRange out : part.bounds().leftOut()) {
                newer += part.countArchivedAtMost(out);
            }
        }
        return records(newer, "newer archived");
    }

    static String records(long count, String kind) {
        return String.format(Locale.ROOT, "%,d %s", count, (kind + (count == 1 ? " record" : " records")).strip());
    }

    static String nameOf(Checkpoint checkpoint) {
        return checkpoint.time() + " of "
                + Instant.ofEpochMilli(checkpoint.time()).truncatedTo(ChronoUnit.SECONDS);
    }
}
