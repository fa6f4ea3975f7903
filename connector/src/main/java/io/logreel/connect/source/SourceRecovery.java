package io.logreel.connect.source;

import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.recovery.ArchivedGroups;
import io.logreel.core.recovery.Comparison;
import io.logreel.core.recovery.ConfigPlan;
import io.logreel.core.recovery.DeletedGroups;
import io.logreel.core.recovery.FinalSettings;
import io.logreel.core.recovery.GroupMove;
import io.logreel.core.recovery.GroupRestore;
import io.logreel.core.recovery.Recovery;
import io.logreel.core.recovery.ReplayedTopics;
import io.logreel.core.recovery.RestoredTopic;
import io.logreel.core.recovery.SkippedInput;
import io.logreel.core.replay.PlanReport;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.core.replay.TargetPlan;
import io.logreel.storage.Archive;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One try at the steps that follow the source's tasks, and the words for how it went. */
final class SourceRecovery implements Recovery.Records, Recovery.Listener {
    private static final Logger LOG = LoggerFactory.getLogger(SourceRecovery.class);

    private final Cluster cluster;
    private final Archive archive;
    private final ReplayPlan plan;
    private final Map<String, String> config;
    private final ReplayedTopics topics;
    private final RestoredTopic.Writer writer;
    private final List<String> undone = new ArrayList<>();
    private final List<SkippedInput> skipped = new ArrayList<>();
    private List<GroupMove> moves = List.of();
    private boolean anySettings;
    private boolean pastFirstCheck;

    /** @param writer whether the tasks were complete already when the connector started */
    SourceRecovery(
            Cluster cluster,
            Archive archive,
            ReplayPlan plan,
            Map<String, String> config,
            Map<String, LiveTopic> live,
            RestoredTopic.Writer writer)
            throws ClusterException {
        this.cluster = cluster;
        this.archive = archive;
        this.plan = plan;
        this.config = config;
        this.topics = new ReplayedTopics(cluster, live);
        this.writer = writer;
    }

    /** Returns what is left undone, in sentences. */
    List<String> run() throws IOException {
        Recovery.Result result =
                new Recovery(cluster, GroupRestore.Permission.SET_NEW, this).run(this, Optional.empty());
        if (!result.problems().isEmpty() && !result.groupsDealtWith() && wasFinishedEarlier()) {
            LOG.warn(
                    "This recovery has nothing left to do, but the topics have changed since. {}",
                    String.join(" ", result.problems()));
            return List.of();
        }
        undone.addAll(0, result.problems());
        if (!result.problems().isEmpty() && writer == RestoredTopic.Writer.EARLIER_RUN) {
            undone.add("If it had logged 'Recovery complete' before this start, only delete the connector.");
        }
        undone.addAll(new PlanReport(archive, SourceSettings.request(config), plan).losses());
        if (undone.isEmpty()) {
            LOG.info(
                    "Recovery complete: every task has finished, and the groups and configs that were asked for are dealt with. Checked the {}.",
                    SourceSettings.RESTORE_GROUPS.get(config)
                            ? "first offset, end and configs of " + result.partitions() + " partitions"
                            : "topics' configs");
        }
        return undone;
    }

    /** If so, the topics may have their own configs when it is tried again. */
    boolean isPastFirstCheck() {
        return pastFirstCheck;
    }

    /** The tasks have done that. Transforms, which go only without groups, can send any number of records anywhere. */
    @Override
    public List<RestoredTopic> write() throws IOException {
        Map<String, Map<Integer, RestoredTopic.Span>> spans =
                SourceSettings.RESTORE_GROUPS.get(config) ? topics.spans(plan) : Map.of();
        List<RestoredTopic> restored = new ArrayList<>();
        for (TargetPlan target : plan.targets()) {
            Optional<FinalSettings> settings =
                    SourceSettings.RESTORE_SETTINGS.get(config) ? settingsOf(target) : Optional.empty();
            anySettings |= settings.isPresent();
            restored.add(topics.describe(target, settings, spans.getOrDefault(target.name(), Map.of()), writer));
        }
        return restored;
    }

    @Override
    public List<GroupMove> groupMoves() throws IOException {
        if (!SourceSettings.RESTORE_GROUPS.get(config)) {
            return List.of();
        }
        Comparison.Translation translation;
        try (Comparison comparison = new Comparison(cluster, true, records -> {})) {
            translation = comparison.translate(
                    archive,
                    plan,
                    new ArchivedGroups.Request(
                            group -> true, SourceSettings.bounds(config).toTime(), ArchivedGroups.Source.CHECKPOINT));
        }
        ArchivedGroups groups = translation.groups();
        if (!groups.withoutCheckpoint().isEmpty()) {
            undone.add("No checkpoint is complete, so these are not set: " + groups.withoutCheckpoint()
                    + ". See 'logreel restore-groups'.");
        }
        if (!groups.fromSnapshots().isEmpty() || groups.areApart()) {
            LOG.warn("The groups' offsets do not all come from one checkpoint, so an application may skip input.");
        }
        if (!groups.tooLate().isEmpty()) {
            LOG.warn("The archive has no offsets from before to.time, so these are not set: {}.", groups.tooLate());
        }
        groups.damage().forEach(sentence -> LOG.warn("{}", sentence));
        DeletedGroups.describe(groups.deleted()).ifPresent(sentences -> LOG.warn("{}", sentences));
        skipped.addAll(SkippedInput.of(plan, groups));
        moves = translation.moves();
        return moves;
    }

    @Override
    public boolean groupsDealtWith(List<GroupRestore.Report> reports) {
        pastFirstCheck = true;
        for (GroupRestore.Report report : reports) {
            switch (report.status()) {
                case FAILED -> undone.add(report.failure());
                // After a restart, that is the applications having gone on.
                case HAS_MEMBERS, HAS_OFFSETS -> {
                    skipped.removeIf(input -> input.group().equals(report.group()));
                    LOG.warn(
                            "The {} is left alone, as it has members or other offsets. To move it, use 'logreel restore-groups --execute'.",
                            report.group());
                }
                default ->
                    report.moves().stream()
                            .flatMap(move -> move.doubt().stream())
                            .findFirst()
                            .ifPresent(doubt -> LOG.warn("The {} may read records again: {}", report.group(), doubt));
            }
        }
        undone.addAll(SkippedInput.describe(skipped));
        return undone.isEmpty();
    }

    @Override
    public void settingsRefused(String topic, ClusterException failure) {
        undone.add(String.valueOf(failure.getMessage()));
    }

    private Optional<FinalSettings> settingsOf(TargetPlan target) throws IOException {
        ConfigPlan configs = topics.configsFor(target);
        for (String note : configs.notes()) {
            if (configs.settings().isPresent() || !configs.differing().isEmpty()) {
                LOG.warn("{}: {}", target.name(), Printable.escape(note));
            } else {
                LOG.info("{}: {}", target.name(), Printable.escape(note));
            }
        }
        return configs.settings();
    }

    /** A connector may be restarted long after its recovery, when retention has rightly begun on the records. */
    private boolean wasFinishedEarlier() {
        if (writer != RestoredTopic.Writer.EARLIER_RUN || anySettings || !undone.isEmpty()) {
            return false;
        }
        // Groups expire, but none is set before the first check has passed.
        return moves.isEmpty()
                || GroupRestore.run(cluster, moves, GroupRestore.Permission.LOOK).stream()
                        .anyMatch(report -> report.status() != GroupRestore.Status.WOULD_BE_SET
                                && report.status() != GroupRestore.Status.FAILED);
    }
}
