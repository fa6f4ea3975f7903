package io.logreel.cli.life;

import io.logreel.core.backup.ModelClock;
import io.logreel.core.backup.ModelCluster;
import io.logreel.core.backup.ModelPartition;
import io.logreel.core.backup.ModelTopic;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.ArchivedRecord;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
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

    /** The records that a rewind has taken back, each with the id of the first that was written after it. */
    private final Map<Written, Integer> takenBack = new HashMap<>();

    private final Set<ModelTopic> rewound = new HashSet<>();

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
                log.append(clock.millis(), key, tombstone ? null : "value-" + records.size() + ";", pending));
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

    /** As after an unclean leader election. The partition must have no open transaction. */
    void rewind(ModelTopic topic, ModelPartition log, long end) {
        log.truncateTo(end);
        rewound.add(topic);
        for (Written record : List.copyOf(committed(log))) {
            if (record.offset() >= end) {
                takenBack.put(record, records.size());
                committed.get(log).remove(record);
            }
        }
    }

    boolean wasRewound(ModelTopic topic) {
        return rewound.contains(topic);
    }

    boolean isTakenBack(Written record) {
        return takenBack.containsKey(record);
    }

    /** Whether Kafka had taken the first back before the second was written. */
    boolean neverHadBoth(Written first, Written second) {
        return second.id() >= takenBack.getOrDefault(first, Integer.MAX_VALUE);
    }

    Written last() {
        return records.get(records.size() - 1);
    }

    List<Written> records(BitSet ids) {
        return ids.stream().mapToObj(records::get).toList();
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

    /** It fails the test unless just this record was written to that partition. */
    Written identify(ArchivedRecord record, ArchivedPartition from) {
        Written written = byTime.get(record.timestamp());
        if (written == null || !written.record().equals(record) || written.log() != logOf(from)) {
            throw new AssertionError(record + " was never written to " + from);
        }
        return written;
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
