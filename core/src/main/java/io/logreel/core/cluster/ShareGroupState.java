package io.logreel.core.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.OffsetRange;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;
import org.jspecify.annotations.Nullable;

/** Finds share groups for a client that is too old to list them, in the topic in which brokers keep their state. */
public final class ShareGroupState {
    private static final String TOPIC = "__share_group_state";

    private ShareGroupState() {}

    /** Those that have state in a topic with one of these ids. Empty if no share group was ever used. */
    public static NavigableSet<String> groupsOf(Cluster cluster, Set<String> topicIds) throws ClusterException {
        NavigableSet<String> groups = new TreeSet<>();
        if (!cluster.topicNames().contains(TOPIC)) {
            return groups;
        }
        Map<TopicPartition, Watermarks> watermarks = cluster.offsets()
                .watermarks(LiveTopic.partitionsWithLeader(
                        cluster.describe(List.of(TOPIC)).values()));
        try (TopicReader reader = new TopicReader(cluster)) {
            for (Map.Entry<TopicPartition, Watermarks> partition : watermarks.entrySet()) {
                reader.seek(
                        partition.getKey(),
                        new OffsetRange(
                                partition.getValue().start(),
                                partition.getValue().stableEnd()));
                for (ArchivedRecord record = reader.next(); record != null; record = reader.next()) {
                    boolean deleted = record.value() == null;
                    groupIn(record.key(), topicIds).ifPresent(deleted ? groups::remove : groups::add);
                }
            }
        }
        return groups;
    }

    /** A key is a type of two bytes, the group's name after its length in two bytes, a topic id and a partition. */
    private static Optional<String> groupIn(byte @Nullable [] key, Set<String> topicIds) {
        int length = key == null ? -1 : key.length - 2 * Short.BYTES - 2 * Long.BYTES - Integer.BYTES;
        if (key == null || length < 0 || ByteBuffer.wrap(key).getShort(Short.BYTES) != length) {
            return Optional.empty();
        }
        ByteBuffer id = ByteBuffer.wrap(key).position(2 * Short.BYTES + length);
        return topicIds.contains(new Uuid(id.getLong(), id.getLong()).toString())
                ? Optional.of(new String(key, 2 * Short.BYTES, length, UTF_8))
                : Optional.empty();
    }
}
