package io.logreel.connect.source;

import static java.util.Objects.requireNonNull;

import io.logreel.connect.common.Setting;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.replay.Replay;
import io.logreel.core.replay.TargetPlan;
import io.logreel.core.replay.Targets;
import io.logreel.storage.text.Printable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.connect.errors.ConnectException;
import org.jspecify.annotations.Nullable;

/**
 * Gets ready the topics that transforms send records to instead of the target. The worker's producer would wait for ever
 * for a topic or a partition that does not exist. Used on the task's thread, on which transforms run too.
 */
final class RoutedTopics {
    /** Is told of each topic that a transform gives to a record. */
    interface Check {
        void accept(String topic, @Nullable Integer partition);
    }

    private final Cluster cluster;
    private final Map<String, String> config;
    private final Map<String, Integer> partitionCounts = new HashMap<>();
    private @Nullable ConnectException refusal;

    RoutedTopics(Cluster cluster, Map<String, String> config) {
        this.cluster = cluster;
        this.config = config;
    }

    Check checkFor(TargetPlan target) {
        return (topic, partition) -> {
            if (!topic.equals(target.name())
                    && partitionCounts.getOrDefault(topic, 0) <= (partition == null ? 0 : partition)) {
                try {
                    prepare(target, topic, partition == null ? 0 : partition);
                } catch (ClusterException e) {
                    refusal = new ConnectException(e.getMessage(), e);
                    throw refusal;
                }
            }
        };
    }

    /** Under {@code errors.tolerance=all} Connect swallows what a transform throws. */
    void throwIfRefused() {
        if (refusal != null) {
            throw refusal;
        }
    }

    private void prepare(TargetPlan target, String topic, int partition) throws ClusterException {
        LiveTopic live = cluster.describe(List.of(topic)).get(topic);
        String created =
                Setting.text(config, "topic.creation.default.partitions").orElse("");
        int count;
        if (live != null) {
            count = live.partitionCount();
        } else if (created.matches("[0-9]{1,9}")) {
            count = Integer.parseInt(created);
        } else {
            TargetPlan routed = new TargetPlan(topic, target.topics(), target.partitions(), target.delivery());
            count = requireNonNull(Targets.prepare(cluster, List.of(routed), Replay.AtEnd.STOP)
                            .get(topic))
                    .partitionCount();
        }
        if (count <= partition) {
            throw new ClusterException(
                    "A transform sends the records of partition %d to the topic %s, which has only %d. Give it at least %d partitions, or use target.topic instead of the transform."
                            .formatted(
                                    partition,
                                    Printable.quote(topic),
                                    count,
                                    Math.max(partition + 1, target.partitionCount())));
        }
        partitionCounts.put(topic, count);
    }
}
