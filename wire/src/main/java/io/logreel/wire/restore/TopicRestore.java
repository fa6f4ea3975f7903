package io.logreel.wire.restore;

import static java.util.Objects.requireNonNull;

import io.logreel.core.Codec;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.recovery.ArchivedGroups;
import io.logreel.core.recovery.Comparison;
import io.logreel.core.recovery.ConfigPlan;
import io.logreel.core.recovery.ConfigPreviews;
import io.logreel.core.recovery.FinalSettings;
import io.logreel.core.recovery.GroupMove;
import io.logreel.core.recovery.GroupPosition;
import io.logreel.core.recovery.RecoveryCheck;
import io.logreel.core.recovery.RestoredTopic;
import io.logreel.core.replay.TargetPlan;
import io.logreel.core.replay.TargetRules;
import io.logreel.core.replay.Targets;
import io.logreel.storage.ArchivedTopic;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.apache.kafka.clients.admin.NewTopic;
import org.jspecify.annotations.Nullable;

/** What a restore is going to do to one topic, worked out and checked before anything is written. */
public final class TopicRestore {
    private final TargetPlan target;
    private final long plannedAt = System.currentTimeMillis();
    private final TargetRules rules;
    private final @Nullable NewTopic toCreate;
    private final int replicas;
    private final boolean tooFewBrokers;
    private final List<GroupPosition> positions;
    private final ConfigPlan configs;
    private final Map<String, String> effective;
    private final RestoredTopic.Allowed allowed;
    private final TopicProgress progress;

    private final List<String> problems = new ArrayList<>();
    private RestoredTopic.Writer writer = RestoredTopic.Writer.THIS_RUN;

    /** It is not complete before {@link #check}, for which its {@link #progress} has to be found if it exists. */
    TopicRestore(
            TargetPlan target,
            TargetStates cluster,
            ConfigPreviews previews,
            ArchivedGroups groups,
            Restore.Options options)
            throws IOException {
        LiveTopic live = cluster.live().get(target.name());
        this.target = target;
        this.rules = new TargetRules(target, plannedAt);
        this.positions = GroupPosition.of(target, groups);
        Map<String, String> given = options.shape().configs();
        if (live == null) {
            NewTopic usual = Targets.describeNew(target, options.partitionCount(), cluster.brokers());
            int wanted = options.shape().replicas();
            toCreate = wanted == 0 ? usual : new NewTopic(usual.name(), usual.numPartitions(), (short) wanted);
            replicas = toCreate.replicationFactor();
            tooFewBrokers = wanted == 0
                    && target.settings()
                            .filter(had -> had.replicationFactor() > replicas)
                            .isPresent();
            configs = ConfigPlan.toApply(previews, target, given, replicas, plannedAt);
            FinalSettings settings = configs.settings().orElse(null);
            effective = new HashMap<>(rules.safeConfigs());
            if (settings != null && options.keepCleanupPolicy()) {
                effective.put(
                        FinalSettings.POLICY,
                        settings.configs().getOrDefault(FinalSettings.POLICY, settings.cleanupPolicy()));
            }
            toCreate.configs(effective);
            allowed = ConfigPlan.allowed(target, given, true, effective);
            progress = new TopicProgress(target, toCreate.numPartitions(), options.append());
        } else {
            toCreate = null;
            replicas = live.replicationFactor();
            tooFewBrokers = false;
            effective = requireNonNull(cluster.effective().get(live.name()));
            boolean unfinished =
                    rules.areSafeConfigs(requireNonNull(cluster.overrides().get(live.name())));
            allowed = ConfigPlan.allowed(target, given, unfinished, effective);
            configs = unfinished
                    ? ConfigPlan.toApply(previews, target, given, replicas, plannedAt)
                    : ConfigPlan.toKeep(target, given, effective);
            progress = new TopicProgress(target, live.partitionCount(), options.append());
            progress.existsAs(live);
        }
    }

    /** Whether there are logs to read. */
    boolean isReadable() {
        return exists() && rules.partitionCountProblem(partitionCount()).isEmpty();
    }

    /** @param archivedAs the generations that were archived from the very topic that exists */
    void check(List<ArchivedTopic> archivedAs) {
        Obstacle obstacle = progress.obstacle().orElse(null);
        writer = remaining() > 0
                ? RestoredTopic.Writer.THIS_RUN
                : progress.hasOwnBatches() ? RestoredTopic.Writer.EARLIER_RUN : RestoredTopic.Writer.OTHER;
        if (!exists()) {
            return;
        }
        if (isRetainedCopyOfItself(target, progress.live())) {
            problems.add(
                    "What the cluster retained is this very topic, which was archived as %s. To restore an earlier generation, or to finish that, add --topic and --generation."
                            .formatted(target.topics().get(0)));
        } else if (obstacle != null) {
            problems.add(refusal(obstacle, archivedAs));
        } else if (remaining() > 0 || !isReadable()) {
            problems.addAll(rules.problems(progress.live(), effective));
        } else {
            problems.addAll(RecoveryCheck.ofConfigs(restored(), effective));
        }
    }

    /** A running sink archives a topic that is half restored, or was auto-created, and that must not pass for the whole. */
    private static boolean isRetainedCopyOfItself(TargetPlan target, LiveTopic live) {
        ArchivedTopic from = target.topics().get(0);
        return target.isRetained()
                && from.generation() > 1
                && live.id().equals(from.metadata().topicId());
    }

    /** Nobody is told to delete a topic that is being archived. */
    private String refusal(Obstacle obstacle, List<ArchivedTopic> archivedAs) {
        if (!obstacle.isOtherRecords()) {
            return obstacle.finding() + " "
                    + (archivedAs.isEmpty()
                            ? obstacle.remedy()
                            : "This topic is itself archived, by its id. To get a copy beside it, add --target-topic 'restored.{topic}'.");
        }
        if (archivedAs.isEmpty()) {
            return obstacle.finding() + " " + obstacle.remedy();
        }
        ArchivedTopic same = archivedAs.get(archivedAs.size() - 1);
        List<String> others = target.topics().stream()
                .filter(topic -> !Objects.equals(
                        topic.metadata().topicId(), same.metadata().topicId()))
                .map(topic -> "generation " + topic.generation() + " of " + topic.name())
                .toList();
        return others.isEmpty()
                ? "This is the original topic that was archived, by its id, and it may hold records that the archive lacks. To get a copy beside it, add --target-topic 'restored.{topic}'."
                : "By its id, this is the topic that was archived as generation %d of %s, and not the one that %s came from. It has other records. To get a copy beside it, add --target-topic 'restored.{topic}'; to write after its records, add --append."
                        .formatted(same.generation(), same.name(), others.get(0));
    }

    public TargetPlan target() {
        return target;
    }

    public boolean exists() {
        return toCreate == null;
    }

    public int partitionCount() {
        return progress.partitionCount();
    }

    /** -1 if the cluster decides. */
    public int replicas() {
        return replicas;
    }

    /** Whether that is why it gets fewer replicas than it had. */
    public boolean hasTooFewBrokers() {
        return tooFewBrokers;
    }

    public long records() {
        return progress.records();
    }

    /** The records that the topic does not have yet. */
    public long remaining() {
        return progress.remaining();
    }

    public long groupCount() {
        return positions.stream().map(GroupPosition::group).distinct().count();
    }

    /** Empty if the topic keeps the configs that it has: none were archived, or somebody else has set it up. */
    public Optional<FinalSettings> settings() {
        return configs.settings();
    }

    public ConfigPlan configs() {
        return configs;
    }

    /** Why it cannot be done, in sentences with remedies. */
    public List<String> problems() {
        return problems;
    }

    Optional<NewTopic> toCreate() {
        return Optional.ofNullable(toCreate);
    }

    /** Of the batches that are written. */
    public Codec codec() {
        return progress.format().codec();
    }

    TopicProgress progress() {
        return progress;
    }

    /** Once its records are in. */
    RestoredTopic restored() {
        return new RestoredTopic(
                target,
                progress.live(),
                settings(),
                progress.spans(writer == RestoredTopic.Writer.OTHER),
                writer,
                allowed,
                plannedAt);
    }

    /** Whether it had records already, of which none should have been compacted away. */
    boolean needsCheckForHoles() {
        return isReadable() && !allowed.compaction() && progress.hasOwnBatches() && progress.hasNoOthers();
    }

    /** In a topic that holds nothing else, an ordinal is an offset. */
    List<GroupMove> moves(Comparison comparison) throws IOException {
        if (!target.keepsPartitions() || !progress.hasNoOthers()) {
            return comparison.translate(target, positions);
        }
        return positions.stream()
                .map(position -> position.to(target.name(), position.ordinal(), Optional.empty()))
                .toList();
    }
}
