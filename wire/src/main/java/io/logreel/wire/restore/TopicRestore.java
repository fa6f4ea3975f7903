package io.logreel.wire.restore;

import static java.util.Objects.requireNonNull;

import io.logreel.core.Codec;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.cluster.TopicConfigs;
import io.logreel.core.cluster.TopicReader;
import io.logreel.core.cluster.Watermarks;
import io.logreel.core.recovery.ArchivedGroups;
import io.logreel.core.recovery.Comparison;
import io.logreel.core.recovery.ConfigPlan;
import io.logreel.core.recovery.ConfigPreviews;
import io.logreel.core.recovery.FinalSettings;
import io.logreel.core.recovery.GroupMove;
import io.logreel.core.recovery.GroupPosition;
import io.logreel.core.replay.PartitionPlan;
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
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** What a restore is going to do to one topic, worked out and checked before anything is written. */
public final class TopicRestore {
    private final TargetPlan target;
    private final boolean append;
    private final @Nullable NewTopic toCreate;
    private final int replicas;
    private final long records;
    private final List<GroupPosition> positions;
    private final ConfigPlan configs;
    private final Map<String, String> overrides;

    private final List<String> problems = new ArrayList<>();
    private @Nullable LiveTopic live;
    private RestoreProgress restoreProgress;
    private @Nullable BatchFormat format;
    private boolean written;

    /** @param archivedAs the generations that were archived from the very topic that exists */
    TopicRestore(
            TargetPlan target,
            TargetStates cluster,
            ConfigPreviews previews,
            List<ArchivedTopic> archivedAs,
            TopicReader reader,
            ArchivedGroups groups,
            Restore.Options options)
            throws IOException {
        LiveTopic live = cluster.live().get(target.name());
        long now = System.currentTimeMillis();
        TargetRules rules = new TargetRules(target, now);
        this.target = target;
        this.live = live;
        this.append = options.append();
        this.records = PartitionPlan.count(target.partitions());
        this.positions = GroupPosition.of(target, groups);
        Map<String, String> given = options.shape().configs();
        if (live == null) {
            NewTopic usual = Targets.describeNew(target, options.partitionCount(), cluster.brokers());
            int wanted = options.shape().replicas();
            toCreate = wanted == 0 ? usual : new NewTopic(usual.name(), usual.numPartitions(), (short) wanted);
            replicas = toCreate.replicationFactor();
            configs = ConfigPlan.toApply(previews, target, given, replicas, now);
            FinalSettings settings = configs.settings().orElse(null);
            overrides = new HashMap<>(rules.safeConfigs());
            if (settings != null && options.keepCleanupPolicy()) {
                overrides.put(
                        FinalSettings.POLICY,
                        settings.configs().getOrDefault(FinalSettings.POLICY, settings.cleanupPolicy()));
            }
            toCreate.configs(overrides);
            restoreProgress = RestoreProgress.none(toCreate.numPartitions());
        } else {
            toCreate = null;
            replicas = live.replicationFactor();
            overrides = requireNonNull(cluster.overrides().get(live.name()));
            Map<String, String> effective = requireNonNull(cluster.effective().get(live.name()));
            configs = rules.areSafeConfigs(overrides)
                    ? ConfigPlan.toApply(previews, target, given, replicas, now)
                    : ConfigPlan.toKeep(target, given, effective);
            boolean enoughPartitions =
                    rules.partitionCountProblem(live.partitionCount()).isEmpty();
            restoreProgress = enoughPartitions
                    ? RestoreProgress.of(target, live.partitionCount(), cluster.watermarks(), reader, append)
                    : RestoreProgress.none(live.partitionCount());
            if (isRetainedCopyOfItself(target, live)) {
                problems.add(
                        "What the cluster retained is this very topic, which was archived as %s. To restore an earlier generation, or to finish that, add --topic and --generation."
                                .formatted(target.topics().get(0)));
            } else if (!append && restoreProgress.foreign().isPresent()) {
                problems.add(refusal(restoreProgress.foreign().get(), archivedAs));
            } else if (remaining() > 0 || !enoughPartitions) {
                problems.addAll(rules.problems(live, effective));
            }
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
    private String refusal(String foreign, List<ArchivedTopic> archivedAs) {
        if (archivedAs.isEmpty()) {
            return foreign
                    + " Choose another topic with --target-topic, add to it with --append, or delete it if you do not need its records.";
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
        return restoreProgress.ends().size();
    }

    /** -1 if the cluster decides. */
    public int replicas() {
        return replicas;
    }

    public long records() {
        return records;
    }

    /** The records that the topic does not have yet. */
    public long remaining() {
        return written
                ? 0
                : records
                        - restoreProgress.restored().stream()
                                .mapToLong(Long::longValue)
                                .sum();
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

    void created(LiveTopic topic) {
        live = topic;
    }

    /** Once it exists. */
    LiveTopic live() {
        return requireNonNull(live);
    }

    void useFormat(BatchFormat chosen) {
        format = chosen;
    }

    BatchFormat format() {
        return requireNonNull(format);
    }

    /** Of the batches that are written. */
    public Codec codec() {
        return format().codec();
    }

    RestoreProgress restoreProgress() {
        return restoreProgress;
    }

    /** Looks again at what it holds, in the partitions whose ends are given. */
    void findProgress(Map<TopicPartition, Watermarks> ends, TopicReader reader) throws IOException {
        restoreProgress = RestoreProgress.of(target, partitionCount(), ends, reader, append)
                .after(restoreProgress);
        if (!append && restoreProgress.foreign().isPresent()) {
            throw new ClusterException(
                    restoreProgress.foreign().get() + " Something else has written to it during the restore.");
        }
    }

    /** After a transfer without a failure. False if that had to leave partitions out. */
    boolean markWritten() {
        written = restoreProgress.unknown().isEmpty() || remaining() == 0;
        return written;
    }

    Optional<TopicConfigs.Change> finalChange() {
        return settings().map(wanted -> wanted.changeFrom(target.name(), overrides));
    }

    Optional<TopicConfigs.Change> finalChangeKeepingPolicy() {
        return settings().flatMap(wanted -> wanted.changeKeepingPolicy(target.name(), overrides));
    }

    /** In a topic that holds nothing else, an ordinal is an offset. */
    List<GroupMove> moves(Comparison comparison) throws IOException {
        if (!target.keepsPartitions() || restoreProgress.foreign().isPresent()) {
            return comparison.translate(target, positions);
        }
        return positions.stream()
                .map(position -> position.to(target.name(), position.ordinal(), Optional.empty()))
                .toList();
    }
}
