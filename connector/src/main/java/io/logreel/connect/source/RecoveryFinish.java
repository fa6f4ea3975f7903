package io.logreel.connect.source;

import static java.util.Objects.requireNonNull;

import io.logreel.connect.common.CommonSettings;
import io.logreel.core.background.FailureLog;
import io.logreel.core.background.Scheduler;
import io.logreel.core.background.ThreadScheduler;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.cluster.TopicConfigs;
import io.logreel.core.recovery.ArchivedGroups;
import io.logreel.core.recovery.Comparison;
import io.logreel.core.recovery.ConfigPlan;
import io.logreel.core.recovery.ConfigPreviews;
import io.logreel.core.recovery.DeletedGroups;
import io.logreel.core.recovery.GroupRestore;
import io.logreel.core.recovery.SkippedInput;
import io.logreel.core.replay.PlanReport;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.core.replay.TargetPlan;
import io.logreel.core.replay.TargetRules;
import io.logreel.remote.store.BucketSettings;
import io.logreel.storage.Archive;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.kafka.connect.errors.ConnectException;
import org.apache.kafka.connect.source.SourceConnectorContext;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Sets the groups and the topics' original configs once every task is complete. It belongs to the connector, and learns of
 * the tasks from the offsets that Connect has stored. Each step can be repeated, as it is after a restart.
 */
final class RecoveryFinish implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(RecoveryFinish.class);
    private static final Duration INTERVAL = Duration.ofSeconds(2);

    private final Map<String, String> config;
    private final SourceConnectorContext context;
    private final Scheduler thread = new ThreadScheduler("logreel-finish");
    private final FailureLog failures = new FailureLog(LOG, "Groups and configs are tried again.");
    private @Nullable SourceArchive opened;
    private @Nullable ReplayPlan plan;
    private @Nullable Cluster cluster;
    private volatile boolean ended;

    /** @param config a task's, so that it reads the same version and checkpoint */
    RecoveryFinish(Map<String, String> config, SourceConnectorContext context) {
        this.config = config;
        this.context = context;
        thread.repeat(INTERVAL, this::finishIfComplete);
    }

    @Override
    public void close() {
        ended = true;
        thread.submit(this::release);
        thread.close();
    }

    private void finishIfComplete() {
        if (ended) {
            return;
        }
        try {
            opened = opened != null ? opened : SourceArchive.open(config, BucketSettings.USUAL.timeout());
            plan = plan != null ? plan : SourceSettings.plan(opened.archive(), config);
            cluster = cluster != null ? cluster : Cluster.connect(CommonSettings.clientProperties(config));
            Map<String, LiveTopic> topics = cluster.describe(
                    plan.targets().stream().map(TargetPlan::name).toList());
            if (SourceOffset.areAllComplete(
                    context.offsetStorageReader(), opened.archive().id(), plan, topics)) {
                // The groups first: compaction and retention may start on the records at once.
                List<String> undone = new ArrayList<>(
                        SourceSettings.RESTORE_GROUPS.get(config)
                                ? setGroups(cluster, opened.archive(), plan)
                                : List.of());
                undone.addAll(
                        SourceSettings.RESTORE_SETTINGS.get(config) ? applySettings(cluster, plan, topics) : List.of());
                undone.addAll(new PlanReport(opened.archive(), SourceSettings.request(config), plan).losses());
                end(undone);
            }
        } catch (IOException e) {
            if (e instanceof ClusterException refusal && refusal.isRetriable()) {
                failures.note(e);
            } else {
                end(List.of(String.valueOf(e.getMessage())));
            }
        }
    }

    private void end(List<String> undone) {
        if (undone.isEmpty()) {
            LOG.info(
                    "Recovery complete: every task has finished, and the groups and configs that were asked for are dealt with.");
        } else if (!ended) {
            context.raiseError(new ConnectException("The recovery is NOT finished. " + String.join(" ", undone)
                    + " Fix that, and restart the connector."));
        }
        ended = true;
        release();
    }

    /** Returns what is left undone, in sentences. */
    private List<String> setGroups(Cluster cluster, Archive archive, ReplayPlan plan) throws IOException {
        Comparison.Translation translation;
        try (Comparison comparison = new Comparison(cluster, true, records -> {})) {
            translation = comparison.translate(
                    archive,
                    plan,
                    new ArchivedGroups.Request(
                            group -> true, SourceSettings.bounds(config).toTime(), ArchivedGroups.Source.CHECKPOINT));
        }
        ArchivedGroups groups = translation.groups();
        List<String> undone = new ArrayList<>();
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
        List<SkippedInput> skipped = new ArrayList<>(SkippedInput.of(plan, groups));
        for (GroupRestore.Report report :
                GroupRestore.run(cluster, translation.moves(), GroupRestore.Permission.SET_NEW)) {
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
        return undone;
    }

    private static List<String> applySettings(Cluster cluster, ReplayPlan plan, Map<String, LiveTopic> topics)
            throws IOException {
        Map<String, Map<String, String>> overrides = cluster.configs().overrides(topics.keySet());
        Map<String, Map<String, String>> effective = cluster.configs().effective(topics.keySet());
        ConfigPreviews previews = new ConfigPreviews(cluster);
        List<TopicConfigs.Change> changes = new ArrayList<>();
        long now = System.currentTimeMillis();
        for (TargetPlan target : plan.targets()) {
            Map<String, String> current = requireNonNull(overrides.get(target.name()));
            int replicas = requireNonNull(topics.get(target.name())).replicationFactor();
            ConfigPlan configs = new TargetRules(target, now).areSafeConfigs(current)
                    ? ConfigPlan.toApply(previews, target, Map.of(), replicas, now)
                    : ConfigPlan.toKeep(target, Map.of(), requireNonNull(effective.get(target.name())));
            for (String note : configs.notes()) {
                if (configs.settings().isPresent() || !configs.differing().isEmpty()) {
                    LOG.warn("{}: {}", target.name(), Printable.escape(note));
                } else {
                    LOG.info("{}: {}", target.name(), Printable.escape(note));
                }
            }
            configs.settings().ifPresent(settings -> changes.add(settings.changeFrom(target.name(), current)));
        }
        return cluster.configs().change(changes).values().stream()
                .map(failure -> String.valueOf(failure.getMessage()))
                .toList();
    }

    private void release() {
        try (SourceArchive last = opened;
                Cluster first = cluster) {
            opened = null;
            cluster = null;
            plan = null;
        } catch (IOException e) {
            LOG.debug("It was only being read", e);
        }
    }
}
