package io.logreel.wire.net;

import static java.util.Objects.requireNonNull;

import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.message.ListOffsetsRequestData;
import org.apache.kafka.common.message.OffsetForLeaderEpochRequestData.OffsetForLeaderPartition;
import org.apache.kafka.common.message.OffsetForLeaderEpochRequestData.OffsetForLeaderTopic;
import org.apache.kafka.common.message.OffsetForLeaderEpochRequestData.OffsetForLeaderTopicCollection;
import org.apache.kafka.common.protocol.Errors;
import org.apache.kafka.common.requests.ListOffsetsRequest;
import org.apache.kafka.common.requests.ListOffsetsResponse;
import org.apache.kafka.common.requests.OffsetsForLeaderEpochRequest;
import org.apache.kafka.common.requests.OffsetsForLeaderEpochResponse;

/**
 * A partition's log, as its leader has it.
 *
 * @param end beyond the high watermark if followers lag. No Admin call shows it.
 * @param stableEnd asked for after the high watermark, so that it is lower only if a transaction is open
 */
public record LeaderLog(int leaderEpoch, long start, long stableEnd, long highWatermark, long end) {
    private record Listed(long offset, int leaderEpoch) {}

    public boolean hasOpenTransaction() {
        return stableEnd < highWatermark;
    }

    /** Of those partitions whose leaders answer. It needs only the right to describe their topics. */
    public static Map<TopicPartition, LeaderLog> of(
            Brokers brokers, Map<String, LiveTopic> topics, Collection<TopicPartition> partitions)
            throws ClusterException {
        LeaderRequests requests = new LeaderRequests(brokers, topics);
        List<KafkaException> failures = new ArrayList<>();
        Map<TopicPartition, Listed> highWatermarks = list(
                requests, partitions, ListOffsetsRequest.LATEST_TIMESTAMP, IsolationLevel.READ_UNCOMMITTED, failures);
        failures.addAll(requests.await());

        Set<TopicPartition> led = highWatermarks.keySet();
        Map<TopicPartition, Long> ends = ends(requests, highWatermarks, failures);
        Map<TopicPartition, Listed> stableEnds =
                list(requests, led, ListOffsetsRequest.LATEST_TIMESTAMP, IsolationLevel.READ_COMMITTED, failures);
        Map<TopicPartition, Listed> starts =
                list(requests, led, ListOffsetsRequest.EARLIEST_TIMESTAMP, IsolationLevel.READ_UNCOMMITTED, failures);
        failures.addAll(requests.await());
        for (KafkaException failure : failures) {
            if (!(failure instanceof RetriableException)) {
                throw brokers.explain("find where partitions end", failure);
            }
        }

        Map<TopicPartition, LeaderLog> logs = new HashMap<>();
        highWatermarks.forEach((partition, high) -> {
            Listed start = starts.get(partition);
            Listed stable = stableEnds.get(partition);
            Long end = ends.get(partition);
            if (start != null && end != null && stable != null && stable.leaderEpoch() == high.leaderEpoch()) {
                logs.put(
                        partition,
                        new LeaderLog(high.leaderEpoch(), start.offset(), stable.offset(), high.offset(), end));
            }
        });
        return logs;
    }

    /** The map is filled as the answers come. */
    private static Map<TopicPartition, Listed> list(
            LeaderRequests requests,
            Collection<TopicPartition> partitions,
            long timestamp,
            IsolationLevel isolation,
            List<KafkaException> failures) {
        Map<TopicPartition, Listed> found = new LinkedHashMap<>();
        requests.add(
                partitions,
                own -> {
                    Map<TopicPartition, ListOffsetsRequestData.ListOffsetsPartition> asked = new HashMap<>();
                    own.forEach(partition -> asked.put(
                            partition,
                            new ListOffsetsRequestData.ListOffsetsPartition()
                                    .setPartitionIndex(partition.partition())
                                    .setTimestamp(timestamp)));
                    return ListOffsetsRequest.Builder.forConsumer(true, isolation)
                            .setTargetTimes(ListOffsetsRequest.toListOffsetsTopics(asked));
                },
                response -> ((ListOffsetsResponse) response)
                        .topics()
                        .forEach(topic -> topic.partitions().stream()
                                .filter(answer -> isGood(answer.errorCode(), failures))
                                .forEach(answer -> found.put(
                                        new TopicPartition(topic.name(), answer.partitionIndex()),
                                        new Listed(answer.offset(), answer.leaderEpoch())))));
        return found;
    }

    /** The leader's own epoch ends where its log does. */
    private static Map<TopicPartition, Long> ends(
            LeaderRequests requests, Map<TopicPartition, Listed> epochs, List<KafkaException> failures) {
        Map<TopicPartition, Long> found = new HashMap<>();
        requests.add(
                epochs.keySet(),
                own -> {
                    OffsetForLeaderTopicCollection asked = new OffsetForLeaderTopicCollection();
                    for (TopicPartition partition : own) {
                        int epoch = requireNonNull(epochs.get(partition)).leaderEpoch();
                        if (asked.find(partition.topic()) == null) {
                            asked.add(new OffsetForLeaderTopic().setTopic(partition.topic()));
                        }
                        asked.find(partition.topic())
                                .partitions()
                                .add(new OffsetForLeaderPartition()
                                        .setPartition(partition.partition())
                                        .setCurrentLeaderEpoch(epoch)
                                        .setLeaderEpoch(epoch));
                    }
                    return OffsetsForLeaderEpochRequest.Builder.forConsumer(asked);
                },
                response -> ((OffsetsForLeaderEpochResponse) response)
                        .data()
                        .topics()
                        .forEach(topic -> topic.partitions().stream()
                                .filter(answer -> isGood(answer.errorCode(), failures) && answer.endOffset() >= 0)
                                .forEach(answer -> found.put(
                                        new TopicPartition(topic.topic(), answer.partition()), answer.endOffset()))));
        return found;
    }

    private static boolean isGood(short errorCode, List<KafkaException> failures) {
        if (errorCode != Errors.NONE.code()) {
            failures.add(Errors.forCode(errorCode).exception());
        }
        return errorCode == Errors.NONE.code();
    }
}
