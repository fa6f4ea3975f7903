package io.logreel.core.replay;

import static java.util.Objects.requireNonNull;

import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.cluster.TopicCreation;
import io.logreel.storage.model.TopicSettings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.clients.admin.NewTopic;

/** Gets the topics of a plan ready to be written. */
public final class Targets {
    private Targets() {}

    /** Checks all that exist, and only then creates the rest. A replay that follows adds partitions as the archive does. */
    public static Map<String, LiveTopic> prepare(Cluster cluster, List<TargetPlan> targets, Replay.AtEnd atEnd)
            throws ClusterException {
        Map<String, LiveTopic> live =
                cluster.describe(targets.stream().map(TargetPlan::name).toList());
        check(cluster, targets, live, atEnd);
        int brokers = cluster.brokerCount();
        List<NewTopic> missing = targets.stream()
                .filter(target -> !live.containsKey(target.name()))
                .map(target -> describeNew(target, 0, brokers))
                .toList();
        TopicCreation.Created created = cluster.creation().create(missing);
        live.putAll(created.topics());
        check(
                cluster,
                targets.stream()
                        .filter(target -> created.byOthers().contains(target.name()))
                        .toList(),
                live,
                atEnd);
        return live;
    }

    private static void check(
            Cluster cluster, List<TargetPlan> targets, Map<String, LiveTopic> live, Replay.AtEnd atEnd)
            throws ClusterException {
        List<String> names =
                targets.stream().map(TargetPlan::name).filter(live::containsKey).toList();
        InternalTopics.checkNoneAmong(cluster, names);
        Map<String, Map<String, String>> configs = cluster.configs().effective(names);
        List<String> refusals = new ArrayList<>();
        for (TargetPlan target : targets) {
            LiveTopic topic = live.get(target.name());
            if (topic == null) {
                continue;
            }
            TargetRules rules = new TargetRules(target, System.currentTimeMillis());
            if (atEnd == Replay.AtEnd.FOLLOW
                    && rules.partitionCountProblem(topic.partitionCount()).isPresent()) {
                topic = cluster.creation().addPartitions(topic.name(), target.partitionCount());
                live.put(topic.name(), topic);
            }
            List<String> problems = rules.problems(topic, requireNonNull(configs.get(topic.name())));
            if (!problems.isEmpty()) {
                refusals.add("The topic " + target.name() + " cannot take the records as they are. "
                        + String.join(" ", problems));
            }
        }
        if (!refusals.isEmpty()) {
            throw new ClusterException(String.join(" ", refusals));
        }
    }

    /**
     * With the archived replication factor, as far as there are brokers for it.
     *
     * @param partitionCount 0 for the archived one
     */
    public static NewTopic describeNew(TargetPlan target, int partitionCount, int brokers) {
        TopicSettings settings = target.settings().orElse(null);
        Optional<Short> replicas = settings == null
                ? Optional.empty()
                : Optional.of((short) Math.min(settings.replicationFactor(), brokers));
        return new NewTopic(
                        target.name(),
                        Optional.of(partitionCount > 0 ? partitionCount : target.partitionCount()),
                        replicas)
                .configs(new TargetRules(target, 0).safeConfigs());
    }

    /** A producer carries on into a topic that is deleted and created again, and reports nothing. Returns the topics as they are now. */
    public static Map<String, LiveTopic> checkUnchanged(Cluster cluster, List<LiveTopic> written)
            throws ClusterException {
        List<String> names = written.stream().map(LiveTopic::name).toList();
        Map<String, LiveTopic> live = cluster.describe(names);
        // A broker may not have heard of a new topic yet.
        for (int attempt = 0; attempt < 20 && !live.keySet().containsAll(names); attempt++) {
            LockSupport.parkNanos(Duration.ofMillis(100).toNanos());
            live = cluster.describe(names);
        }
        for (LiveTopic topic : written) {
            LiveTopic now = live.get(topic.name());
            if (now == null || !now.id().equals(topic.id())) {
                throw new ClusterException("The topic " + topic.name()
                        + " was deleted during the replay. Delete what is there now, if anything, and start again.");
            }
        }
        return live;
    }
}
