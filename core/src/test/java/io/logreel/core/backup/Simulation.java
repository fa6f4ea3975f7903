package io.logreel.core.backup;

import io.logreel.storage.MemoryArchive;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.time.Duration;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.apache.kafka.common.TopicPartition;

/** One seeded run of an archiver against a model cluster, on a simulated disk, on one thread. */
final class Simulation {
    enum Fault {
        TRANSACTIONS,
        REDELIVERY,
        REBALANCE,
        POWER_CUT,
        SLOW_ANSWERS,
        STALE_ANSWERS,
        OUTAGE,
        RETENTION,
        COMPACTION,
        REWIND,
        RECREATION
    }

    static final String TOPIC = "orders";
    static final List<TopicPartition> PARTITIONS = List.of(new TopicPartition(TOPIC, 0), new TopicPartition(TOPIC, 1));

    private static final int STEPS = 120;

    final Set<Fault> faults = EnumSet.noneOf(Fault.class);
    final ModelCluster cluster = new ModelCluster();
    final MemoryArchive disk = new MemoryArchive();

    /** By archived partition, the highest offset that was reported as durable. */
    final Map<String, Long> promised = new HashMap<>();

    /** How often something has happened that may end a generation. */
    int reasonsForGenerations;

    private final Random random;
    private final WriterOptions options;
    private final ModelClock clock = new ModelClock();
    private ModelSink sink;
    private int values;
    private boolean powerIsCut;
    private boolean inDelay;
    private boolean pastFirstRead;

    /** Whether the archiver has caught up since a generation last had a reason to end. */
    private boolean settled;

    Simulation(long seed) {
        random = new Random(new SplittableRandom(seed).nextLong());
        Stream.of(Fault.values()).filter(fault -> random.nextInt(5) < 2).forEach(faults::add);
        // The documented limits: see "Generations" in the guarantees.
        if (faults.contains(Fault.COMPACTION)) {
            faults.removeAll(Set.of(Fault.RETENTION, Fault.REWIND));
        }
        if (faults.contains(Fault.RETENTION) || faults.contains(Fault.RECREATION)) {
            faults.remove(Fault.OUTAGE);
        }
        createTopic();
        options = WriterOptions.DEFAULTS
                .withCompression(Compression.NONE)
                .withChangesetBytes(200)
                .withSegmentBytes(random.nextBoolean() ? 400 : 100_000)
                .withBufferBytes(random.nextBoolean() ? 600 : 1 << 20)
                .withSegmentAge(Duration.ofMinutes(1));
    }

    /** Ends with an archiver that has caught up and stopped. */
    void run() throws IOException {
        start();
        cluster.delay = this::delayAnswer;
        cluster.staleEnd = end -> chance(Fault.STALE_ANSWERS, 5) ? random.nextLong(end + 1) : end;
        for (int step = 0; step < STEPS; step++) {
            step();
            if (powerIsCut) {
                start();
            } else {
                notePromises();
            }
        }
        catchUp();
        sink.close();
    }

    private void step() throws IOException {
        clock.advance(Duration.ofMillis(random.nextInt(700)));
        TopicPartition partition = anyPartition();
        switch (random.nextInt(16)) {
            case 0, 1, 2, 3, 4 -> changeCluster();
            case 5, 6, 7, 8 -> sink.poll(1 + random.nextInt(5));
            case 9, 10 -> sink.commit();
            case 11 -> sink.monitor();
            case 12 -> {
                if (chance(Fault.REDELIVERY, 2)) {
                    sink.consumer.goBack(partition, random.nextInt(6));
                }
            }
            case 13 -> {
                if (chance(Fault.REBALANCE, 2)) {
                    sink.archiver.assign(List.of(partition));
                }
            }
            case 14 -> cluster.down = chance(Fault.OUTAGE, 2);
            default -> {
                if (random.nextInt(3) == 0) {
                    catchUp();
                }
            }
        }
    }

    private void changeCluster() throws IOException {
        TopicPartition partition = anyPartition();
        ModelPartition log = cluster.partition(partition);
        if (chance(Fault.RECREATION, 25)) {
            createTopic();
            unsettle();
            PARTITIONS.forEach(each -> produce(cluster.partition(each), random.nextInt(30)));
        } else if (chance(Fault.REWIND, 6) && settled) {
            rewind(partition, log);
        } else if (chance(Fault.RETENTION, 5) && (settled || !faults.contains(Fault.REWIND))) {
            log.start += random.nextLong(log.stableEnd() - log.start + 1);
        } else if (chance(Fault.COMPACTION, 4)) {
            // Not during a first read, for which there is only a warning.
            if (settled && pastFirstRead && random.nextInt(3) == 0) {
                log.compact(clock.millis());
                clock.advance(ModelCluster.TOMBSTONE_RETENTION.multipliedBy(2));
                cluster.live.get(TOPIC).partitions.forEach(each -> each.recentEnd = each.end);
                unsettle();
            }
            log.compact(clock.millis());
        } else if (chance(Fault.TRANSACTIONS, 3)) {
            log.endTransaction(random.nextInt(3) > 0);
        } else {
            produce(log, 1 + random.nextInt(4));
        }
    }

    private void produce(ModelPartition log, int count) {
        boolean transactional = chance(Fault.TRANSACTIONS, 2);
        for (int i = 0; i < count; i++) {
            log.append(
                    clock.millis(),
                    "key-" + random.nextInt(8),
                    chance(Fault.COMPACTION, 4) ? null : "value-" + values++,
                    transactional);
        }
    }

    /** Only an archived record that Kafka still has can show a rewind afterwards. */
    private void rewind(TopicPartition partition, ModelPartition log) throws IOException {
        if (log.stableEnd() == log.end && lastArchived(partition.partition()) >= log.start) {
            log.truncateTo(log.start + random.nextLong(log.end - log.start));
            sink.consumer.noticeTruncation(partition, log.end);
            unsettle();
            produce(log, random.nextInt(12));
        }
    }

    private long lastArchived(int partition) throws IOException {
        return disk.open()
                .topic(TOPIC)
                .orElseThrow()
                .partition(partition)
                .snapshot()
                .records()
                .lastOffset();
    }

    private void unsettle() {
        settled = false;
        reasonsForGenerations++;
    }

    /** The world goes on while an answer is on its way, and so does the consumer unless it is the one that waits. */
    private void delayAnswer() {
        if (inDelay || !chance(Fault.SLOW_ANSWERS, 3)) {
            return;
        }
        inDelay = true;
        try {
            clock.advance(Duration.ofMillis(random.nextInt(500)));
            changeCluster();
            if (sink.monitor.isRunning() || sink.committer.isRunning()) {
                sink.poll(1 + random.nextInt(5));
            }
        } catch (IOException e) {
            throw new AssertionError(e);
        } finally {
            inDelay = false;
        }
    }

    private void createTopic() {
        cluster.createTopic(TOPIC, PARTITIONS.size(), faults.contains(Fault.COMPACTION) ? "compact" : "delete");
    }

    /** With no fault in the meantime. An archiver that cannot catch up fails the run. */
    private void catchUp() throws IOException {
        Set<Fault> suspended = Set.copyOf(faults);
        faults.clear();
        cluster.down = false;
        for (ModelPartition log : cluster.live.get(TOPIC).partitions) {
            log.endTransaction(true);
            // A running sink learns of a gap only from the record after it.
            produce(log, log.start > 0 && log.committed(log.start).isEmpty() ? 1 : 0);
        }
        sink.catchUp();
        faults.addAll(suspended);
        settled = true;
        pastFirstRead = lastArchived(0) >= 0 && lastArchived(1) >= 0;
    }

    private void start() throws IOException {
        powerIsCut = false;
        cluster.down = false;
        sink = new ModelSink(cluster, disk, options, clock);
        sink.rebalance();
        // The old archiver finishes its step on the disk that it had, which nobody looks at again.
        disk.beforeEachChange(() -> {
            if (!powerIsCut && chance(Fault.POWER_CUT, 60)) {
                powerIsCut = true;
                disk.cutPower(random);
            }
        });
    }

    private void notePromises() {
        for (TopicPartition partition : PARTITIONS) {
            sink.archiver
                    .durableOffset(partition)
                    .ifPresent(offset -> promised.merge(
                            sink.archiver.generationOf(partition) + "/" + partition.partition(), offset, Math::max));
        }
    }

    private TopicPartition anyPartition() {
        return PARTITIONS.get(random.nextInt(2));
    }

    private boolean chance(Fault fault, int oneIn) {
        return faults.contains(fault) && random.nextInt(oneIn) == 0;
    }
}
