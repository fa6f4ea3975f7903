package io.logreel.connect.restore;

import io.logreel.connect.cluster.Cluster;
import io.logreel.connect.cluster.LiveTopic;
import io.logreel.connect.cluster.TopicReader;
import io.logreel.connect.replay.PartitionPlan;
import io.logreel.connect.replay.TargetPlan;
import io.logreel.connect.replay.TargetRules;
import io.logreel.connect.replay.Targets;
import io.logreel.storage.model.TopicSettings;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.kafka.clients.admin.NewTopic;
import org.jspecify.annotations.Nullable;

/** What a restore is going to do to one topic, worked out and checked before anything is written. */
public final class TopicRestore {
    private final TargetPlan target;
    private final @Nullable NewTopic toCreate;
    private final int replicas;
    private final long records;
    private final Holdings holdings;
    private final List<GroupPosition> positions;
    private final @Nullable FinalSettings settings;
    private final List<String> problems = new ArrayList<>();

    /** @param live null if it does not exist */
    TopicRestore(
            Cluster cluster, TargetPlan target, @Nullable LiveTopic live, TopicReader reader, Restore.Options options)
            throws IOException {
        long now = System.currentTimeMillis();
        TargetRules rules = new TargetRules(target, now);
        this.target = target;

        this.records = PartitionPlan.count(target.partitions());
        this.positions = GroupPosition.of(target, options.groupsTime(), options.groups());
        boolean ours = true;
        if (live == null) {
            toCreate = Targets.describeNew(cluster, target, options.partitionCount());
            cluster.configs().preview(toCreate);
            replicas = toCreate.replicationFactor();
            holdings = Holdings.none(toCreate.numPartitions());
        } else {
            toCreate = null;
            replicas = live.replicationFactor();
            boolean wideEnough = rules.widthProblem(live.partitionCount()).isEmpty();
            holdings = wideEnough
                    ? Holdings.of(target, cluster.watermarksOfAll(List.of(live)), reader, options.append())
                    : Holdings.none(live.partitionCount());
            ours = rules.areSafeConfigs(
                    cluster.configs().overrides(List.of(live.name())).getOrDefault(live.name(), Map.of()));
            if (!options.append()) {
                holdings.foreign()
                        .ifPresent(
                                why -> problems.add(
                                        why
                                                + " Delete the topic, choose another with --target-topic, or add to it with --append."));
            }
            if (remaining() > 0 || !wideEnough) {
                problems.addAll(rules.problems(
                        live, cluster.configs().effective(List.of(live.name())).getOrDefault(live.name(), Map.of())));
            }
        }
        TopicSettings original = target.settings().orElse(null);
        settings = ours && original != null ? FinalSettings.of(cluster, target, original, replicas, now) : null;
    }

    public TargetPlan target() {
        return target;
    }

    public boolean exists() {
        return toCreate == null;
    }

    public int partitionCount() {
        return holdings.ends().size();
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
        return records - holdings.restored().stream().mapToLong(Long::longValue).sum();
    }

    public long groupCount() {
        return positions.stream().map(GroupPosition::group).distinct().count();
    }

    /** Empty if the topic keeps the configs that it has: none were archived, or somebody else has set it up. */
    public Optional<FinalSettings> settings() {
        return Optional.ofNullable(settings);
    }

    /** Why it cannot be done, in sentences with remedies. */
    public List<String> problems() {
        return problems;
    }

    Optional<NewTopic> toCreate() {
        return Optional.ofNullable(toCreate);
    }

    Holdings holdings() {
        return holdings;
    }

    /** In a topic that holds nothing else, an ordinal is an offset. */
    List<GroupMove> moves(Cluster cluster) throws IOException {
        if (!target.keepsPartitions() || holdings.foreign().isPresent()) {
            try (Comparison comparison = new Comparison(cluster, true, records -> {})) {
                return comparison.translate(target, positions);
            }
        }
        return positions.stream()
                .map(position -> position.to(target.name(), position.ordinal(), Optional.empty()))
                .toList();
    }
}
