package io.logreel.wire.restore;

import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.replay.InternalTopics;
import java.util.Map;

/** What the cluster has of a restore's target topics, asked for all of them at once. */
record TargetStates(
        Map<String, LiveTopic> live,
        Map<String, Map<String, String>> overrides,
        Map<String, Map<String, String>> effective,

        int brokers) {
    /** @param live those of the topics that exist */
    static TargetStates of(Cluster cluster, Map<String, LiveTopic> live) throws ClusterException {
        InternalTopics.checkNoneAmong(cluster, live.keySet());
        return new TargetStates(
                live,
                cluster.configs().overrides(live.keySet()),
                cluster.configs().effective(live.keySet()),
                cluster.brokerCount());
    }
}
