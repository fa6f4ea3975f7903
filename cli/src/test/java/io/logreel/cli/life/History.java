package io.logreel.cli.life;

import io.logreel.core.backup.ModelClock;
import io.logreel.core.backup.ModelCluster;
import io.logreel.core.backup.ModelPartition;
import io.logreel.core.backup.ModelTopic;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Predicate;

/** The model cluster, and all that was ever written to it. It knows nothing of any archive. */
final class History {
    final ModelCluster cluster = new ModelCluster();

    /** By time. */
    final NavigableMap<Long, Moment> moments = new TreeMap<>();

    private final ModelClock clock;
    private final List<Written> records = new ArrayList<>();
    private final Map<Long, Written> byTime = new HashMap<>();
    private final Map<ModelPartition, List<Written>> open = new HashMap<>();
    private final Map<ModelPartition, List<Written>> committed = new HashMap<>();

    /** Of the topics whose policy has been changed, when each last had one of this kind. */
    private final Map<ModelTopic, Long> lastCompacted = new HashMap<>();

    private final Map<ModelTopic, Long> lastNotCompacted = new HashMap<>();

    History(ModelClock clock) {
        this.clock = clock;
    }

    void setPolicy(ModelTopic topic, String policy) {
        (topic.isCompacted() ? lastCompacted : lastNotCompacted).put(topic, clock.millis());
        topic.policy = policy;
    }

    boolean wasEverCompacted(ModelTopic topic) {
        return topic.isCompacted() || lastCompacted.containsKey(topic);
    }

    boolean isCompactedSince(ModelTopic topic, long time) {
        return topic.isCompacted() && lastNotCompacted.getOrDefault(topic, Long.MIN_VALUE) < time;
    }

    /** A record that is written behind an open transaction joins it. */
    Written produce(ModelTopic topic, int partition, String key, boolean tombstone, boolean transactional) {
        ModelPartition log = topic.partitions.get(partition);
        boolean pending = transactional || open.containsKey(log);
        clock.advance(Duration.ofMillis(1));
        Written written = new Written(
                records.size(),
                topic,
                partition,
                key,
                log.append(clock.millis(), key, tombstone ? null : "value-" + records.size(), pending));
        records.add(written);
        byTime.put(written.time(), written);
        (pending ? open : committed)
                .computeIfAbsent(log, any -> new ArrayList<>())
                .add(written);
        return written;
    }

    /** False if the partition has no open one. */
    boolean endTransaction(ModelPartition log, boolean commit) {
        List<Written> ended = open.remove(log);
        log.endTransaction(commit);
        if (ended != null && commit) {
            committed.computeIfAbsent(log, any -> new ArrayList<>()).addAll(ended);
        }
        return ended != null;
    }

    /** Also those that were deleted. */
    Collection<ModelTopic> topics() {
        return cluster.topics.values();
    }

    boolean hasOpenTransactions() {
        return !open.isEmpty();
    }

    /** In order, and whether or not Kafka still has them. */
    List<Written> committed(ModelPartition log) {
        return committed.getOrDefault(log, List.of());
    }

    boolean isCommitted(Written record) {
        return committed(record.log()).stream().anyMatch(each -> each == record);
    }

    /** Whether its key has a later committed record. */
    boolean isReplaced(Written record) {
        return committed(record.log()).stream()
                .anyMatch(later -> later.id() > record.id() && later.key().equals(record.key()));
    }

    /** Null if no record was written at that time. */
    Written writtenAt(long time) {
        return byTime.get(time);
    }

    BitSet where(Predicate<Written> test) {
        BitSet found = new BitSet();
        for (Written record : records) {
            if (test.test(record)) {
                found.set(record.id());
            }
        }
        return found;
    }

    /** By key, its last committed record below this offset. */
    Map<String, Written> lastOfEachKey(ModelPartition log, long end) {
        Map<String, Written> last = new HashMap<>();
        for (Written record : committed(log)) {
            if (record.offset() < end) {
                last.put(record.key(), record);
            }
        }
        return last;
    }

    ModelTopic topicOf(ArchivedTopic generation) {
        return cluster.topics.get(generation.metadata().topicId());
    }

    ModelPartition logOf(ArchivedPartition partition) {
        return topicOf(partition.topic()).partitions.get(partition.number());
    }
}
