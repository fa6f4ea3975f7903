package io.logreel.core.replay;

import io.logreel.core.checkpoint.LastCheckpoints;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.text.Printable;
import io.logreel.storage.text.Sentences;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** Adds to a {@link PlanReport} which checkpoint says what the cluster held, and what of that the archive lacks. */
record RetainedReport(
        Archive archive, ReplayRequest request, ReplayPlan plan, LastCheckpoints last, PlanReport report) {
    private static final Duration FAR_BEHIND = Duration.ofDays(1);

    void describe(RetainedChoice choice, Checkpoint newest) throws IOException {
        long deleted = 0;
        for (PartitionPlan part : plan.partitions()) {
            deleted += part.countArchivedAtMost(
                    new OffsetRange(0, part.bounds().offsets().from()));
        }
        List<String> compacted = choice.all().stream()
                .filter(RetainedChoice.Chosen::compacted)
                .map(chosen -> chosen.topic().name())
                .toList();
        report.notes()
                .add(
                        "Restoring what the cluster held at the checkpoint %s%s. That leaves out %s that Kafka had deleted%s."
                                .formatted(
                                        PlanReport.nameOf(newest),
                                        request.stopsAtCheckpoint() ? "" : ", and what was archived since",
                                        PlanReport.records(deleted, "archived"),
                                        compacted.isEmpty()
                                                ? ""
                                                : ", and the replaced values of "
                                                        + Sentences.some(compacted, PlanReport.NAMED)));
        if (request.stopsAtCheckpoint() && plan.checkpoint().isEmpty()) {
            report.notes().add("It stops at that checkpoint, which leaves out " + report.newerRecords() + ".");
        }
        choice.whyNotLater().ifPresent(why -> report.notes().add("A later checkpoint cannot be used: " + why + "."));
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
        report.notes().addAll(leftOut.describe(LeftOutTopics.Reason.DELETED, LeftOutTopics.Reason.LATER));
        report.warnings().addAll(leftOut.describe(LeftOutTopics.Reason.UNKNOWN));
        report.losses().addAll(leftOut.describe(LeftOutTopics.Reason.NOT_COVERED, LeftOutTopics.Reason.OTHER_CLUSTER));
    }

    private void describeAge(RetainedChoice.Chosen chosen, Checkpoint newest) throws IOException {
        String name = chosen.topic().name();
        long behind = newest.time() - chosen.checkpoint().time();
        if (!request.stopsAtCheckpoint()
                && last.of(chosen.topic()).filter(last::showDeleted).isPresent()) {
            report.notes()
                    .add("%s has been deleted since, and comes back as it was at the checkpoint %s."
                            .formatted(chosen.topic(), PlanReport.nameOf(chosen.checkpoint())));
        } else if (behind > 0) {
            (behind > FAR_BEHIND.toMillis() ? report.warnings() : report.notes())
                    .add("%s is archived apart, and is as of the earlier checkpoint %s."
                            .formatted(name, PlanReport.nameOf(chosen.checkpoint())));
        }
    }

    private void describePolicy(RetainedChoice.Chosen chosen) {
        ArchivedTopic topic = chosen.topic();
        Optional<String> policy = chosen.part().policy();
        if (request.stopsAtCheckpoint()
                && policy.isPresent()
                && !policy.equals(topic.metadata().policy())) {
            report.notes()
                    .add(
                            "%s gets cleanup.policy=%s, which it had then. Its other configs are the last that were archived."
                                    .formatted(topic.name(), Printable.escape(policy.get())));
        } else if (policy.isEmpty() && chosen.compacted() && request.bounds().toTime() != Bounds.ALL.toTime()) {
            report.warnings()
                    .add("This checkpoint of an earlier release does not say whether " + topic.name()
                            + " was compacted then. It is taken to have been, as it was later.");
        }
    }

    private void describeLosses(RetainedChoice.Chosen chosen, List<PartitionPlan> parts) throws IOException {
        report.purgedKeys(chosen.checkpoint(), chosen.part()).ifPresent(report.losses()::add);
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
                    .ifPresent(gap -> report.losses()
                            .add("The cluster held records of %s that the archive lacks, at %s."
                                    .formatted(part.partition(), gap)));
        }
        if (removed) {
            report.warnings()
                    .add("The archive's retention has removed records of %s that Kafka %s."
                            .formatted(chosen.topic(), chosen.compacted() ? "may still have had" : "still had"));
        }
        if (inDoubt) {
            report.warnings()
                    .add("This checkpoint of an earlier release may not show where Kafka's log of " + chosen.topic()
                            + " began, so all that the archive has is restored. Kafka may have had more, or less.");
        }
    }
}
