package io.logreel.core.replay;

import io.logreel.core.Parse;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.Checkpoints;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.TopicSettings;
import io.logreel.storage.text.Printable;
import io.logreel.storage.text.Sentences;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** How a plan's result differs from the archive, and from what the cluster held, in sentences. */
public final class PlanReport {
    private static final int NAMED = 5;
    private static final Duration FAR_BEHIND = Duration.ofDays(1);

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
            describeRetained(choice, choice.newest().get());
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

    private void describeRetained(RetainedChoice choice, Checkpoint newest) throws IOException {
        long deleted = 0;
        for (PartitionPlan part : plan.partitions()) {
            deleted += part.countArchivedAtMost(
                    new OffsetRange(0, part.bounds().offsets().from()));
        }
        List<String> compacted = choice.all().stream()
                .filter(RetainedChoice.Chosen::compacted)
                .map(chosen -> chosen.topic().name())
                .toList();
        notes.add("Restoring what the cluster held at the checkpoint %s%s. That leaves out %s that Kafka had deleted%s."
                .formatted(
                        nameOf(newest),
                        request.stopsAtCheckpoint() ? "" : ", and what was archived since",
                        records(deleted, "archived"),
                        compacted.isEmpty() ? "" : ", and the replaced values of " + Sentences.some(compacted, NAMED)));
        if (request.stopsAtCheckpoint() && plan.checkpoint().isEmpty()) {
            notes.add("It stops at that checkpoint, which leaves out " + newerRecords() + ".");
        }
        choice.whyNotLater().ifPresent(why -> notes.add("A later checkpoint cannot be used: " + why + "."));
        Map<String, List<PartitionPlan>> parts = plan.partitions().stream()
                .collect(Collectors.groupingBy(part -> part.partition().topic().name()));
        for (RetainedChoice.Chosen chosen : choice.all()) {
            if (parts.containsKey(chosen.topic().name())) {
                describeAge(chosen, newest);
                describePolicy(chosen);
                describeLosses(chosen, parts.get(chosen.topic().name()));
            }
        }
        LeftOutTopics leftOut = new LeftOutTopics(archive, request, choice, last);
        notes.addAll(leftOut.describe(LeftOutTopics.Reason.DELETED, LeftOutTopics.Reason.LATER));
        warnings.addAll(leftOut.describe(LeftOutTopics.Reason.UNKNOWN));
        losses.addAll(leftOut.describe(LeftOutTopics.Reason.NOT_COVERED, LeftOutTopics.Reason.OTHER_CLUSTER));
    }

    private void describeAge(RetainedChoice.Chosen chosen, Checkpoint newest) throws IOException {
        String name = chosen.topic().name();
        long behind = newest.time() - chosen.checkpoint().time();
        if (!request.stopsAtCheckpoint()
                && last.of(chosen.topic()).filter(last::showDeleted).isPresent()) {
            notes.add("%s has been deleted since, and comes back as it was at the checkpoint %s."
                    .formatted(chosen.topic(), nameOf(chosen.checkpoint())));
        } else if (behind > 0) {
            (behind > FAR_BEHIND.toMillis() ? warnings : notes)
                    .add("%s is archived apart, and is as of the earlier checkpoint %s."
                            .formatted(name, nameOf(chosen.checkpoint())));
        }
    }

    private void describePolicy(RetainedChoice.Chosen chosen) {
        ArchivedTopic topic = chosen.topic();
        Optional<String> policy = chosen.part().policy();
        if (request.stopsAtCheckpoint()
                && policy.isPresent()
                && !policy.equals(topic.metadata().policy())) {
            notes.add("%s gets cleanup.policy=%s, which it had then. Its other configs are the last that were archived."
                    .formatted(topic.name(), Printable.escape(policy.get())));
        } else if (policy.isEmpty() && chosen.compacted() && request.bounds().toTime() != Bounds.ALL.toTime()) {
            warnings.add("This checkpoint of an earlier release does not say whether " + topic.name()
                    + " was compacted then. It is taken to have been, as it was later.");
        }
    }

    private void describeLosses(RetainedChoice.Chosen chosen, List<PartitionPlan> parts) throws IOException {
        purgedKeys(chosen.checkpoint(), chosen.part()).ifPresent(losses::add);
        boolean removed = false;
        boolean inDoubt = false;
        for (PartitionPlan part : parts) {
            int number = part.partition().number();
            OffsetRange held = chosen.offsetsOf(number);
            long wholeFrom = Math.max(
                    chosen.compacted() ? 0 : part.partition().removed().purgedBefore(),
                    part.partition().compactedHistory().offsets().to());
            removed |= !held.isEmpty()
                    && wholeFrom > Math.max(held.from(), part.bounds().table().to());
            inDoubt |= chosen.isStartInDoubt(number, part.snapshot());
            // What Kafka deleted after the checkpoint and before it was archived, it no longer held.
            part.gaps().stream()
                    .filter(gap ->
                            gap.cause() == Gap.Cause.DAMAGED || gap.offsets().overlaps(held))
                    .findFirst()
                    .ifPresent(gap -> losses.add("The cluster held records of %s that the archive lacks, at %s."
                            .formatted(part.partition(), gap)));
        }
        if (removed) {
            warnings.add("The archive's retention has removed records of %s that Kafka %s."
                    .formatted(chosen.topic(), chosen.compacted() ? "may still have had" : "still had"));
        }
        if (inDoubt) {
            warnings.add("This checkpoint of an earlier release may not show where Kafka's log of " + chosen.topic()
                    + " began, so all that the archive has is restored. Kafka may have had more, or less.");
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

    private Optional<String> purgedKeys(Checkpoint checkpoint, Checkpoint.Topic part) throws IOException {
        try {
            return checkpoints.purgedKeys(checkpoint, part).map(why -> "Keys may be MISSING: " + why + ".");
        } catch (DamageException reportedWhenReplayed) {
            return Optional.empty();
        }
    }

    private String newerRecords() throws IOException {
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

    private static String records(long count, String kind) {
        return String.format(Locale.ROOT, "%,d %s", count, (kind + (count == 1 ? " record" : " records")).strip());
    }

    private static String nameOf(Checkpoint checkpoint) {
        return checkpoint.time() + " of "
                + Instant.ofEpochMilli(checkpoint.time()).truncatedTo(ChronoUnit.SECONDS);
    }
}
