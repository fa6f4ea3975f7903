package io.logreel.wire.checkpoint;

import io.logreel.core.checkpoint.CutMethod;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.AuthorizationException;

/**
 * Cuts a cluster's topics between transactions.
 *
 * @param maxWait for the transactions that are open to end
 */
public record TransactionCut(Cluster cluster, Duration maxWait) implements CutMethod {
    @Override
    public Started start(Collection<LiveTopic> topics, Predicate<String> groups) throws IOException {
        try {
            Map<String, LiveTopic> all = cluster.describe(List.of(KafkaLogs.OFFSETS_TOPIC));
            List<TopicPartition> offsets = partitionsOf(all.values());
            topics.forEach(topic -> all.put(topic.name(), topic));
            CutAttempt attempt =
                    new CutAttempt(new KafkaLogs(cluster, all, groups, maxWait), partitionsOf(topics), offsets);
            return () -> finish(attempt, offsets.isEmpty());
        } catch (ClusterException e) {
            throw noCut(e);
        }
    }

    /** @param noOffsetsTopic whether no group had ever committed an offset when the attempt began */
    private Cut finish(CutAttempt attempt, boolean noOffsetsTopic) throws IOException {
        try {
            Cut cut = attempt.finish();
            if (noOffsetsTopic
                    && !cluster.describe(List.of(KafkaLogs.OFFSETS_TOPIC)).isEmpty()) {
                throw new NoCutException("The cluster got its first group while it was taken. Try again.", true);
            }
            return cut;
        } catch (ClusterException e) {
            throw noCut(e);
        }
    }

    private static List<TopicPartition> partitionsOf(Collection<LiveTopic> topics) throws NoCutException {
        List<TopicPartition> partitions = new ArrayList<>();
        for (LiveTopic topic : topics) {
            for (TopicPartition partition : topic.partitions()) {
                if (!topic.hasLeader(partition.partition())) {
                    throw KafkaLogs.noAnswer(partition);
                }
                partitions.add(partition);
            }
        }
        return partitions;
    }

    private static NoCutException noCut(ClusterException cause) {
        NoCutException failure = new NoCutException(
                cause.getMessage()
                        + (cause.getCause() instanceof AuthorizationException
                                ? " It needs Describe and Read on the archived topics and on " + KafkaLogs.OFFSETS_TOPIC
                                        + "."
                                : ""),
                cause.isRetriable() && !cause.isTimeout());
        failure.initCause(cause);
        return failure;
    }
}
