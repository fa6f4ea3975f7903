package io.logreel.cli.status;

import static java.util.Objects.requireNonNull;

import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.cluster.Watermarks;
import io.logreel.core.replay.InternalTopics;
import io.logreel.core.replay.Selection;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.apache.kafka.common.TopicPartition;

/**
 * How far an archive is behind a cluster.
 *
 * @param behind by archived topic that the cluster has, the offsets that are committed there and not archived
 * @param unknown the archived topics with a partition that gave no answer
 * @param notBackedUp the cluster's topics of which the archive has nothing, or only an earlier generation
 */
record ClusterLag(Map<String, Long> behind, List<String> unknown, List<String> notBackedUp) {
    static ClusterLag of(Cluster cluster, Selection selection, List<TopicStatus> archived) throws IOException {
        Map<String, LiveTopic> live = cluster.describe(
                cluster.topicNames().stream().filter(selection::includes).toList());
        List<TopicStatus> present = archived.stream()
                .filter(status -> live.containsKey(status.name())
                        && requireNonNull(live.get(status.name()))
                                .id()
                                .equals(status.topic().metadata().topicId()))
                .toList();
        Map<TopicPartition, Watermarks> watermarks = cluster.offsets()
                .watermarks(LiveTopic.partitionsWithLeader(
                        present.stream().map(status -> live.get(status.name())).toList()));
        Map<String, Long> behind = new HashMap<>();
        List<String> unknown = new ArrayList<>();
        for (TopicStatus status : present) {
            List<TopicPartition> partitions =
                    requireNonNull(live.get(status.name())).partitions();
            if (!watermarks.keySet().containsAll(partitions)) {
                unknown.add(status.name());
            }
            behind.put(
                    status.name(),
                    partitions.stream()
                            .filter(watermarks::containsKey)
                            .mapToLong(partition -> {
                                Watermarks kafka = requireNonNull(watermarks.get(partition));
                                long end = partition.partition()
                                                < status.snapshots().size()
                                        ? status.snapshots()
                                                .get(partition.partition())
                                                .offsets()
                                                .to()
                                        : 0;
                                return Math.max(0, kafka.stableEnd() - Math.max(kafka.start(), end));
                            })
                            .sum());
        }
        Set<String> others = new TreeSet<>(live.keySet());
        others.removeAll(behind.keySet());
        others.removeAll(InternalTopics.among(cluster, others));
        return new ClusterLag(behind, unknown, List.copyOf(others));
    }

    long total() {
        return behind.values().stream().mapToLong(Long::longValue).sum();
    }
}
