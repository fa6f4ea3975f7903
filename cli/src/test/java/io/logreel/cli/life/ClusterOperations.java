package io.logreel.cli.life;

import io.logreel.core.backup.ModelCluster;
import io.logreel.core.backup.ModelPartition;
import io.logreel.core.backup.ModelSink;
import io.logreel.core.backup.ModelTopic;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** What applications, brokers and their operators do. */
final class ClusterOperations {
    static final List<Operation> ALL = List.of(
            new Operation("produce", 100, 14, life -> produce(life, false)),
            new Operation("produce in a transaction", 40, 5, life -> produce(life, true)),
            new Operation("end a transaction", 100, 2, ClusterOperations::endTransaction),
            new Operation("commit offsets", 60, 5, ClusterOperations::commitOffsets),
            new Operation("Kafka's retention", 60, 4, ClusterOperations::deleteOldest),
            new Operation("Kafka's compaction", 70, 5, ClusterOperations::clean),
            new Operation("change a policy", 30, 3, ClusterOperations::changePolicy),
            new Operation("delete a topic", 20, 2, ClusterOperations::deleteTopic),
            new Operation("create a topic anew", 30, 2, life -> create(life, life.any(ClusterOperations.NAMES))));

    static final int KEYS = 6;

    private static final List<String> NAMES = List.of("orders", "prices");
    private static final List<String> POLICIES = List.of("delete", "compact", "compact,delete");

    private ClusterOperations() {}

    static void begin(Life life) {
        for (String name : NAMES.subList(0, life.oneIn(3) ? 2 : 1)) {
            create(life, name);
        }
    }

    /** Takes a key out of Kafka, as is done before it is erased from an archive. Only its tombstone may be left. */
    static void forget(Life life, String key) {
        for (ModelTopic topic : life.history.cluster.live.values()) {
            for (int number = 0; number < topic.partitions.size(); number++) {
                ModelPartition log = topic.partitions.get(number);
                life.history.endTransaction(log, true);
                Written last = life.history.lastOfEachKey(log, log.end).get(key);
                if (last != null && topic.isCompacted()) {
                    life.history.produce(topic, number, key, true, false);
                    clean(life, log);
                } else if (last != null) {
                    log.start = Math.max(log.start, last.offset() + 1);
                }
            }
        }
    }

    /** So that a sink can catch up. */
    static void settle(Life life) {
        for (ModelTopic topic : life.history.cluster.live.values()) {
            for (int number = 0; number < topic.partitions.size(); number++) {
                ModelPartition log = topic.partitions.get(number);
                life.history.endTransaction(log, true);
                // A running sink learns of a gap only from the record after it.
                if (log.start > 0 && log.committed(log.start).isEmpty()) {
                    life.say("%s", life.history.produce(topic, number, "k" + number, false, false));
                }
            }
        }
    }

    /** To its first partition. */
    static void produceOne(Life life, ModelTopic topic) {
        life.history.endTransaction(topic.partitions.get(0), true);
        int key = life.random.nextInt(KEYS / 2) * 2;
        life.say("%s", life.history.produce(topic, 0, "k" + key, false, false));
    }

    /** Enough for their segments to be folded into a leaf, and now and then into an inner node. */
    static int manyDays(Life life) {
        return life.oneIn(8) ? 65 + life.random.nextInt(10) : 8 + life.random.nextInt(12);
    }

    private static boolean create(Life life, String name) {
        create(life, name, life.any(POLICIES));
        return true;
    }

    /** One that was never compacted, or one that is. If there is none, it is created anew. */
    static ModelTopic topic(Life life, boolean compacted) {
        return life.history.cluster.live.values().stream()
                .filter(topic -> compacted ? topic.isCompacted() : !life.history.wasEverCompacted(topic))
                .findFirst()
                .orElseGet(() -> create(life, life.any(NAMES), compacted ? "compact" : "delete"));
    }

    private static ModelTopic create(Life life, String name, String policy) {
        ModelTopic topic = life.history.cluster.createTopic(name, name.equals("orders") ? 1 : 2, policy);
        life.say("%s is %s, with the id %s", name, topic.policy, topic.id);
        produce(life, topic, 2 + life.random.nextInt(6), false);
        life.rebalance();
        return topic;
    }

    private static boolean deleteTopic(Life life) {
        // A checkpoint of no topic is not kept.
        if (life.history.cluster.live.size() < 2) {
            return false;
        }
        life.say("%s", life.history.cluster.live.remove(anyTopic(life).name).name);
        life.rebalance();
        return true;
    }

    static boolean produce(Life life, boolean transactional) {
        produce(life, anyTopic(life), 1 + life.random.nextInt(5), transactional);
        return true;
    }

    /** Some keys are busy, and others hardly ever written. */
    static void produce(Life life, ModelTopic topic, int count, boolean transactional) {
        List<Written> written = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            int key = Math.min(life.random.nextInt(KEYS), life.random.nextInt(KEYS));
            written.add(life.history.produce(
                    topic,
                    key % topic.partitions.size(),
                    "k" + key,
                    topic.isCompacted() && life.oneIn(5),
                    transactional));
        }
        life.say("%s", written);
    }

    private static boolean endTransaction(Life life) {
        boolean commit = !life.oneIn(3);
        boolean any = false;
        ModelTopic topic = anyTopic(life);
        for (ModelPartition log : topic.partitions) {
            any |= life.history.endTransaction(log, commit);
        }
        life.say("%s in %s", !any ? "none" : commit ? "commit" : "abort", topic.name);
        return any;
    }

    /** Mostly forwards. */
    private static boolean commitOffsets(Life life) {
        String group = life.oneIn(3) ? "audit" : "billing";
        ModelTopic topic = anyTopic(life);
        for (ModelPartition log : topic.partitions) {
            long from = life.oneIn(6) ? log.start : Math.max(log.start, log.offsets.getOrDefault(group, 0L));
            log.offsets.put(group, life.oneIn(2) ? log.stableEnd() : life.random.nextLong(from, log.stableEnd() + 1));
            life.say("%s in %s: %s", group, topic.name, log.offsets.get(group));
        }
        return true;
    }

    private static boolean deleteOldest(Life life) {
        ModelTopic topic = anyTopic(life);
        if (!topic.policy.contains("delete")) {
            return false;
        }
        for (ModelPartition log : topic.partitions) {
            log.start = life.random.nextLong(log.start, log.stableEnd() + 1);
            life.say("%s starts at %d", topic.name, log.start);
        }
        return true;
    }

    /** Its keys get new values and tombstones, which are compacted away before anyone reads them. */
    static void outrun(Life life, ModelTopic topic) {
        produce(life, topic, 4 + life.random.nextInt(8), false);
        topic.partitions.forEach(log -> clean(life, log));
        life.clock.advance(ModelCluster.TOMBSTONE_RETENTION);
        topic.partitions.forEach(log -> clean(life, log));
    }

    private static boolean clean(Life life) {
        ModelTopic topic = anyTopic(life);
        if (!topic.isCompacted()) {
            return false;
        }
        topic.partitions.forEach(log -> clean(life, log));
        if (life.oneIn(3)) {
            life.clock.advance(ModelCluster.TOMBSTONE_RETENTION);
            topic.partitions.forEach(log -> clean(life, log));
        }
        return true;
    }

    /** A documented limit: a hole that is read within ten seconds passes for a transaction marker. */
    private static void clean(Life life, ModelPartition log) {
        life.clock.advance(Duration.ofMinutes(1));
        log.compact(life.clock.millis());
        if (life.isTraced()) {
            life.say(
                    "leaves %s",
                    life.history.committed(log).stream().filter(Written::isHeld).toList());
        }
    }

    private static boolean changePolicy(Life life) {
        ModelTopic topic = anyTopic(life);
        String before = topic.policy;
        life.history.setPolicy(
                topic, topic.isCompacted() && !life.oneIn(4) ? "delete" : life.any(POLICIES.subList(1, 3)));
        life.say("%s from %s to %s", topic.name, before, topic.policy);
        // A sink that runs sees that within a minute.
        life.clock.advance(Duration.ofMinutes(2));
        life.sink.work(ModelSink::monitor);
        life.writers.monitor();
        return !before.equals(topic.policy);
    }

    static ModelTopic anyTopic(Life life) {
        return life.any(life.history.cluster.live.values());
    }
}
