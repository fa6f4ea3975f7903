package io.logreel.connect.replay;

import io.logreel.connect.cluster.Cluster;
import io.logreel.connect.cluster.ClusterException;
import io.logreel.connect.cluster.LiveTopic;
import io.logreel.storage.model.TopicSettings;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;

/** Gets the topics of a plan ready to be written. */
public final class Targets {
    private Targets() {}

    /** Checks all that exist, and only then creates the rest. */
    public static Map<String, LiveTopic> prepare(Cluster cluster, List<TargetPlan> targets) throws ClusterException {
        long now = System.currentTimeMillis();
        Map<String, LiveTopic> live =
                cluster.describe(targets.stream().map(TargetPlan::name).toList());
        List<String> refusals = new ArrayList<>();
        for (TargetPlan target : targets) {
            LiveTopic topic = live.get(target.name());
            List<String> problems = topic == null
                    ? List.of()
                    : new TargetRules(target, now).problems(topic, cluster.effectiveConfigs(target.name()));
            if (!problems.isEmpty()) {
                refusals.add("The topic " + target.name() + " cannot take the records as they are. "
                        + String.join(" ", problems));
            }
        }
        if (!refusals.isEmpty()) {
            throw new ClusterException(String.join(" ", refusals));
        }
        for (TargetPlan target : targets) {
            if (!live.containsKey(target.name())) {
                live.put(
                        target.name(),
                        cluster.create(
                                target.name(),
                                target.partitionCount(),
                                replicationFactor(cluster, target),
                                new TargetRules(target, now).safeConfigs()));
            }
        }
        return live;
    }

    /** A producer carries on into a topic that is deleted and created again, and reports nothing. */
    public static void checkUnchanged(Cluster cluster, List<LiveTopic> written) throws ClusterException {
        Map<String, LiveTopic> live =
                cluster.describe(written.stream().map(LiveTopic::name).toList());
        for (LiveTopic topic : written) {
            LiveTopic now = live.get(topic.name());
            if (now == null || !now.id().equals(topic.id())) {
                throw new ClusterException("The topic " + topic.name()
                        + " was deleted during the replay. Delete what is there now, if anything, and start again.");
            }
        }
    }

    /** The archived one, as far as there are brokers for it. Empty leaves it to the cluster. */
    private static OptionalInt replicationFactor(Cluster cluster, TargetPlan target) throws ClusterException {
        TopicSettings settings =
                target.topics().get(target.topics().size() - 1).metadata().settings();
        return settings == null
                ? OptionalInt.empty()
                : OptionalInt.of(Math.min(settings.replicationFactor(), cluster.brokerCount()));
    }
}
