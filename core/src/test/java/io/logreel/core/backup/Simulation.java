package io.logreel.core.backup;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.storage.MemoryArchive;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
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
final class Simulation implements Time {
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
    private ModelConsumer consumer;
    private ManualScheduler monitor;
    private ManualScheduler committer;
    private Archiver archiver;
    private long nanos;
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
        cluster.compacted = faults.contains(Fault.COMPACTION);
        options = WriterOptions.DEFAULTS
                .withCompression(Compression.NONE)
                .withChangesetBytes(200)
                .withSegmentBytes(random.nextBoolean() ? 400 : 100_000)
                .withBufferBytes(random.nextBoolean() ? 600 : 1 << 20)
                .withSegmentAge(Duration.ofMinutes(1))
                .withClock(() -> Instant.ofEpochMilli(millis()));
    }

    /** No two readings are the same, as on a real machine. */
    @Override
    public long nanos() {
        return ++nanos;
    }

    @Override
    public long millis() {
        return 1_800_000_000_000L + nanos / 1_000_000;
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
        archiver.close();
    }

    private void step() throws IOException {
        nanos += random.nextInt(700) * 1_000_000L;
        TopicPartition partition = anyPartition();
        switch (random.nextInt(16)) {
            case 0, 1, 2, 3, 4 -> changeCluster();
            case 5, 6, 7, 8 -> poll(1 + random.nextInt(5));
            case 9, 10 -> committer.runOnce();
            case 11 -> monitor.runOnce();
            case 12 -> {
                if (chance(Fault.REDELIVERY, 2)) {
                    consumer.goBack(partition, random.nextInt(6));
                }
            }
            case 13 -> {
                if (chance(Fault.REBALANCE, 2)) {
                    archiver.assign(List.of(partition));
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
            cluster.createTopic();
            unsettle();
            ModelCluster.PARTITIONS.forEach(each -> produce(cluster.partition(each), random.nextInt(30)));
        } else if (chance(Fault.REWIND, 6) && settled) {
            rewind(partition, log);
        } else if (chance(Fault.RETENTION, 5) && (settled || !faults.contains(Fault.REWIND))) {
            log.start += random.nextLong(log.stableEnd() - log.start + 1);
        } else if (chance(Fault.COMPACTION, 4)) {
            // Not during a first read, for which there is only a warning.
            if (settled && pastFirstRead && random.nextInt(3) == 0) {
                log.compact(millis());
                nanos += ModelCluster.TOMBSTONE_RETENTION.multipliedBy(2).toNanos();
                cluster.topics.get(cluster.id).forEach(each -> each.recentEnd = each.end);
                unsettle();
            }
            log.compact(millis());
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
                    millis(),
                    "key-" + random.nextInt(8),
                    chance(Fault.COMPACTION, 4) ? null : "value-" + values++,
                    transactional);
        }
    }

    /** Only an archived record that Kafka still has can show a rewind afterwards. */
    private void rewind(TopicPartition partition, ModelPartition log) throws IOException {
        if (log.stableEnd() == log.end && lastArchived(partition.partition()) >= log.start) {
            log.truncateTo(log.start + random.nextLong(log.end - log.start));
            consumer.noticeTruncation(partition, log.end);
            unsettle();
            produce(log, random.nextInt(12));
        }
    }

    private long lastArchived(int partition) throws IOException {
        return disk.open()
                .topic(ModelCluster.TOPIC)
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
            nanos += random.nextInt(500) * 1_000_000L;
            changeCluster();
            if (monitor.isRunning() || committer.isRunning()) {
                poll(1 + random.nextInt(5));
            }
        } catch (IOException e) {
            throw new AssertionError(e);
        } finally {
            inDelay = false;
        }
    }

    private void poll(int maxRecords) throws IOException {
        for (TopicPartition partition : ModelCluster.PARTITIONS) {
            List<ArchivedRecord> records = consumer.poll(partition, cluster.partition(partition), maxRecords);
            if (!records.isEmpty()) {
                archiver.accept(partition, records);
            }
        }
        archiver.maintain();
    }

    /** With no fault in the meantime. An archiver that cannot catch up fails the run. */
    private void catchUp() throws IOException {
        Set<Fault> suspended = Set.copyOf(faults);
        faults.clear();
        cluster.down = false;
        for (ModelPartition log : cluster.topics.get(cluster.id)) {
            log.endTransaction(true);
            // A running sink learns of a gap only from the record after it.
            produce(log, log.start > 0 && log.committed(log.start).isEmpty() ? 1 : 0);
        }
        for (int round = 0, quiet = 0; quiet < 2; round++) {
            assertThat(round).as("rounds to catch up, with %s", suspended).isLessThan(40);
            nanos += 600_000_000;
            poll(1000);
            monitor.runOnce();
            committer.runOnce();
            quiet = ModelCluster.PARTITIONS.stream()
                            .allMatch(partition -> archiver.isActive(partition)
                                    && archiver.durableOffset(partition).getAsLong()
                                            == cluster.partition(partition).end)
                    ? quiet + 1
                    : 0;
        }
        faults.addAll(suspended);
        settled = true;
        pastFirstRead = lastArchived(0) >= 0 && lastArchived(1) >= 0;
    }

    private void start() throws IOException {
        powerIsCut = false;
        cluster.down = false;
        consumer = new ModelConsumer();
        monitor = new ManualScheduler();
        committer = new ManualScheduler();
        archiver = new Archiver(
                disk.open(),
                options,
                consumer,
                Archiver.Input.EXACT,
                new Archiver.Environment(
                        cluster,
                        disk::writer,
                        name -> name.contains("monitor") ? monitor : committer,
                        this,
                        Duration.ZERO));
        archiver.assign(ModelCluster.PARTITIONS);
        // The old archiver finishes its step on the disk that it had, which nobody looks at again.
        disk.beforeEachChange(() -> {
            if (!powerIsCut && chance(Fault.POWER_CUT, 60)) {
                powerIsCut = true;
                disk.cutPower(random);
            }
        });
    }

    private void notePromises() {
        for (TopicPartition partition : ModelCluster.PARTITIONS) {
            archiver.durableOffset(partition)
                    .ifPresent(offset -> promised.merge(
                            archiver.generationOf(partition) + "/" + partition.partition(), offset, Math::max));
        }
    }

    private TopicPartition anyPartition() {
        return ModelCluster.PARTITIONS.get(random.nextInt(2));
    }

    private boolean chance(Fault fault, int oneIn) {
        return faults.contains(fault) && random.nextInt(oneIn) == 0;
    }
}
