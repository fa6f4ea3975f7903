package io.logreel.cli.life;

import io.logreel.core.backup.ModelPartition;
import io.logreel.core.backup.ModelTopic;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The model cluster when a checkpoint was taken.
 *
 * @param time the checkpoint's id
 * @param exactlyOnce whether it leaves open transactions out
 * @param held the records that it had, also those whose transactions were still open
 * @param topics each with whether it was compacted
 */
record Moment(
        long time,
        boolean exactlyOnce,
        BitSet held,
        Map<ModelTopic, Boolean> topics,
        Map<ModelPartition, Partition> partitions) {
    /** @param offsets by group */
    record Partition(long start, long end, Map<String, Long> offsets) {
        /** From here on some group has yet to read. */
        long unreadFrom() {
            return offsets.values().stream().reduce(end, Math::min);
        }
    }

    static Moment of(long time, History history, boolean exactlyOnce) {
        Map<ModelTopic, Boolean> topics = new LinkedHashMap<>();
        Map<ModelPartition, Partition> partitions = new HashMap<>();
        for (ModelTopic topic : history.cluster.live.values()) {
            topics.put(topic, topic.isCompacted());
            topic.partitions.forEach(log -> partitions.put(
                    log, new Partition(log.start, exactlyOnce ? log.stableEnd() : log.end, Map.copyOf(log.offsets))));
        }
        return new Moment(
                time,
                exactlyOnce,
                history.where(record -> partitions.containsKey(record.log())
                        && record.isHeld()
                        && record.offset() < partitions.get(record.log()).end()),
                topics,
                partitions);
    }

    /** Whether some group had yet to read it. */
    boolean isUnread(Written record) {
        Partition then = partitions.get(record.log());
        return then != null
                && !then.offsets().isEmpty()
                && record.offset() >= Collections.min(then.offsets().values());
    }

    boolean isCompacted(ModelTopic topic) {
        return topics.getOrDefault(topic, false);
    }

    /** Whether its offset was within a compacted partition's, even if Kafka had compacted it away. */
    boolean isInTable(Written record) {
        Partition then = partitions.get(record.log());
        return then != null
                && isCompacted(record.topic())
                && record.offset() >= then.start()
                && record.offset() < then.end();
    }
}
