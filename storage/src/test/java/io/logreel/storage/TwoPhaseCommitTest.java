package io.logreel.storage;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.storage.internal.metadata.ArchiveFolder;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class TwoPhaseCommitTest {
    private final AtomicInteger commitsAskedFor = new AtomicInteger();
    private ArchivedPartition partition;

    @BeforeEach
    void createPartition() throws IOException {
        partition = new MemoryArchive()
                .open()
                .ensureTopic(TopicMetadata.of("orders", 1))
                .partition(0);
    }

    @Test
    void writingGoesOnWhileACommitWaitsAndOnlyWhatItCoversShows() throws IOException {
        try (ArchiveWriter writer = Records.directWriter(Records.TINY.withSegmentBytes(1 << 20))) {
            PartitionWriter appender = open(writer);
            Records.append(appender, Records.range(0, 10));
            GroupCommit group = writer.beginCommit();
            PreparedCommit first = group.prepare(appender);
            long logBytes = logBytes();
            Records.append(appender, Records.range(10, 100));
            writer.commit();

            assertThat(logBytes()).isGreaterThan(logBytes);
            assertThat(Records.readAll(partition)).isEmpty();
            first.commit();
            group.await();
        }
        KafkaOracle.assertHolds(partition, Records.range(0, 10));
    }

    @Test
    void aRollAsksForACommitAndHoldsUpNoEarlierOne() throws IOException {
        try (ArchiveWriter writer = Records.directWriter(Records.TINY)) {
            PartitionWriter appender = open(writer);
            Records.append(appender, Records.range(0, 10));
            GroupCommit group = writer.beginCommit();
            PreparedCommit first = group.prepare(appender);
            Records.append(appender, Records.range(10, 500));
            assertThat(commitsAskedFor).hasPositiveValue();

            first.commit();
            group.await();
            assertThat(Records.readAll(partition)).isEqualTo(Records.range(0, 10));
            appender.commit();
            Records.append(appender, Records.range(500, 1000));
        }
        KafkaOracle.assertHolds(partition, Records.range(0, 500));
    }

    @Test
    void manyPartitionsTakeTwoSyncsEachAndAPowerCutAtAnyStepKeepsWhatWasPromised() throws IOException {
        List<SimulatedDisk.Call> syncs = new ArrayList<>();
        assertThat(commitMany(true, syncs)).isEmpty();
        assertThat(syncs).hasSize(2 * 64 + 1).containsOnlyOnce(SimulatedDisk.Call.SYNC_FILE_SYSTEM);

        assertThat(commitMany(false, new ArrayList<>()))
                .as("without the file system's sync")
                .isNotEmpty();
    }

    /** Returns the partitions that some power cut has left with less than was promised. */
    private Set<String> commitMany(boolean syncsFileSystem, List<SimulatedDisk.Call> syncs) throws IOException {
        SimulatedDisk disk = new SimulatedDisk();
        Set<String> violations = new TreeSet<>();
        Random random = new Random(1);
        try (ArchiveWriter writer = Records.directWriter(Records.TINY.withCompression(Compression.NONE))) {
            List<PartitionWriter> appenders = new ArrayList<>();
            for (ArchivedPartition each :
                    archiveOn(disk).ensureTopic(TopicMetadata.of("orders", 64)).partitions()) {
                appenders.add(writer.tryOpenTwoPhase(each, () -> {}).orElseThrow());
                appenders.get(each.number()).skipTo(0);
                Records.append(appenders.get(each.number()), Records.range(0, 2));
            }
            disk.listen((call, path) -> {
                if (call.isSync()) {
                    syncs.add(call);
                }
                if (call.changesDisk()) {
                    check(disk, random, appenders, violations);
                }
                return syncsFileSystem || call != SimulatedDisk.Call.SYNC_FILE_SYSTEM;
            });
            GroupCommit group = writer.beginCommit();
            appenders.stream().map(group::prepare).toList().forEach(PreparedCommit::commit);
            group.await();
            disk.listen((call, path) -> true);
            assertThat(appenders).allMatch(appender -> appender.committedEndOffset() == 2);
            check(disk, random, appenders, violations);
        }
        return violations;
    }

    private static void check(
            SimulatedDisk disk, Random random, List<PartitionWriter> appenders, Set<String> violations)
            throws IOException {
        SimulatedDisk.Fate[] fates = SimulatedDisk.Fate.values();
        for (ArchivedPartition each : archiveOn(
                        disk.afterPowerCut(() -> fates[random.nextInt(fates.length)], random::nextBoolean))
                .topics()
                .get(0)
                .partitions()) {
            PartitionSnapshot found = each.snapshot();
            assertThat(Records.drainAndClose(found.readFromOrdinal(0)))
                    .isEqualTo(Records.range(0, found.recordCount()));
            if (found.recordCount() < appenders.get(each.number()).committedEndOffset()) {
                violations.add(each.toString());
            }
        }
    }

    private static Archive archiveOn(SimulatedDisk disk) throws IOException {
        return new Archive(ArchiveFolder.openOrCreate(disk, Path.of("/archive")));
    }

    private PartitionWriter open(ArchiveWriter writer) throws IOException {
        return writer.tryOpenTwoPhase(partition, commitsAskedFor::incrementAndGet)
                .orElseThrow();
    }

    private long logBytes() throws IOException {
        return partition
                .folder()
                .disk()
                .size(partition.snapshot().segments().get(0).log())
                .orElseThrow();
    }
}
