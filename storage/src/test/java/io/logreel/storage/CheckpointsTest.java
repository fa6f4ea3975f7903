package io.logreel.storage;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.storage.internal.metadata.ArchiveFolder;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.CheckpointStatus;
import io.logreel.storage.model.CompactionState;
import io.logreel.storage.model.Finding;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.Retention;
import io.logreel.storage.model.Scope;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.Verification;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class CheckpointsTest {
    private static final Path ROOT = Path.of("/archive");
    private static final long STEP = Duration.ofMinutes(3).toMillis();
    private static final GroupSnapshot.Commit COMMIT = new GroupSnapshot.Commit(7, "\u0000😀");

    private final SimulatedDisk disk = new SimulatedDisk();
    private Archive archive;
    private ArchivedPartition orders;

    @BeforeEach
    void createArchive() throws IOException {
        archive = new Archive(ArchiveFolder.openOrCreate(disk, ROOT));
        orders = topic("orders");
    }

    @Test
    void aCheckpointIsPendingUntilEveryPartitionHasReachedItsEnd() throws IOException {
        ArchivedPartition output = topic("output");
        Checkpoints checkpoints = archive.checkpoints();
        checkpoints.add(new Checkpoint(1, List.of(part("orders", 1, 0, 10), part("output", 1, 0, 20))));
        append(orders, 0, 10);
        append(output, 0, 19);
        assertThat(checkpoints.newestCompleteAfter(0)).isEmpty();
        assertThat(status(1))
                .isEqualTo(new CheckpointStatus(
                        CheckpointStatus.State.PENDING, "output/partition-0 is archived up to offset 19 of 20"));
        append(output, 19, 20);
        checkpoints.refresh();
        assertThat(checkpoints.newestCompleteAfter(0)).isPresent();

        new Maintenance(Mode.EXECUTE, bytes -> {}).truncate(output, 15);
        assertThat(status(1).reason()).contains("up to offset 15 of 20");
    }

    @Test
    void whatKafkaDeletedAfterACheckpointMakesItVoidAndWhatItDeletedBeforeDoesNot() throws IOException {
        append(orders, 5, 10);
        orders.recordGap(new Gap(new OffsetRange(10, 20), Gap.Cause.DELETED));
        append(orders, 20, 300);
        add(1, 0, 10);
        add(2, 5, 10);
        add(3, 5, 30);
        add(4, 20, 30);
        archive.checkpoints()
                .add(new Checkpoint(5, List.of(part("orders", 5, Checkpoint.UNKNOWN.from(), Checkpoint.UNKNOWN.to()))));

        assertThat(status(1).reason())
                .isEqualTo("Kafka deleted offsets 0 to 4 of orders/partition-0 before they were archived");
        assertThat(status(3).reason()).contains("offsets 10 to 19");
        assertThat(List.of(status(1), status(3), status(5)))
                .allMatch(status -> status.state() == CheckpointStatus.State.VOID);
        assertThat(List.of(status(2), status(4))).allMatch(CheckpointStatus::isComplete);

        new Maintenance(Mode.EXECUTE, bytes -> {}).purge(orders, new Retention(200, Long.MIN_VALUE, Long.MAX_VALUE));
        assertThat(orders.snapshot().offsets().from()).isGreaterThan(30);
        assertThat(status(4).isComplete()).isTrue();
    }

    @Test
    void aCompactedPartitionThatWasReadLateMustReachTheRecordsThatReplacedItsKeys() throws IOException {
        append(orders, 0, 30);
        orders.recordCompaction(new CompactionState(0, new OffsetRange(10, 50), false));
        add(1, 0, 10);
        add(2, 0, 20);
        assertThat(status(1).isComplete()).isTrue();
        assertThat(status(2).reason()).contains("may lack keys that Kafka compacted");
        append(orders, 30, 50);
        assertThat(status(2).isComplete()).isTrue();
    }

    @Test
    void aPendingOneIsVoidOnceItsTopicHasALaterGeneration() throws IOException {
        add(1, 0, 10);
        archive.ensureTopic(new TopicMetadata("orders", "another", "cluster", 1, null));
        assertThat(status(1).state()).isEqualTo(CheckpointStatus.State.VOID);
    }

    @Test
    void anExactlyOnceOneIsKeptApartAndIsVoidIfKafkaCompactedPastItUnseen() throws IOException {
        Archive memory = new MemoryArchive().open();
        ArchivedPartition partition = memory.ensureTopic(new TopicMetadata("prices", "id", "cluster", 1, null))
                .partition(0);
        try (ArchiveWriter writer = Records.directWriter(Records.TINY)) {
            Records.append(writer.open(partition), Records.range(0, 40));
        }
        Checkpoints all = memory.checkpoints();
        Checkpoint early = all.add(exact(1, 10));
        Checkpoint late = all.add(exact(2, 25));
        for (int time = 3; time < 200; time++) {
            all.add(new Checkpoint(time, exact(time, 40).topics()));
        }
        partition.recordCompaction(new CompactionState(0, new OffsetRange(5, 20), false));
        partition.recordCompaction(new CompactionState(0, new OffsetRange(30, 35), false));
        all.refresh();

        assertThat(all.read(1)).contains(early);
        assertThat(all.status(early).isComplete()).isTrue();
        assertThat(all.statusOfKind(early).reason()).contains("may have compacted prices/partition-0");
        assertThat(all.statusOfKind(late).isComplete()).isTrue();
    }

    private static Checkpoint exact(long time, long end) {
        return new Checkpoint(
                time,
                List.of(new Checkpoint.Topic(
                        "prices",
                        1,
                        "id",
                        List.of(new OffsetRange(0, end)),
                        new GroupSnapshot(time, Map.of()),
                        Map.of(0, List.of(new OffsetRange(end - 3, end - 2))),
                        Map.of())),
                Checkpoint.Kind.EXACTLY_ONCE,
                "");
    }

    @Test
    void historyIsBoundedAndEachTopicKeepsItsNewestCompleteOne() throws IOException {
        append(orders, 0, 10);
        append(topic("nightly"), 0, 10);
        Checkpoints checkpoints = archive.checkpoints();
        checkpoints.add(new Checkpoint(1, List.of(part("nightly", 1, 0, 10))));
        checkpoints.add(new Checkpoint(2, List.of(part("nightly", 2, 0, 10))));
        for (long i = 1; i <= 2000; i++) {
            // From the tenth on, archiving is behind for good.
            checkpoints.add(new Checkpoint(i * STEP, List.of(part("orders", i * STEP, 0, i))));
        }
        assertThat(checkpoints.times())
                .hasSizeLessThan(350)
                .contains(2L, 10 * STEP)
                .doesNotContain(1L, 9 * STEP);
        assertThat(archive.checkpoints().newestCompleteAfter(0).orElseThrow().time())
                .isEqualTo(10 * STEP);
    }

    @Test
    void aCheckpointSurvivesAPowerCutAndIsTheLatestEvenIfTheClockWentBack() throws IOException {
        add(1000, 0, 1);
        add(500, 3, 4);
        Archive after =
                new Archive(ArchiveFolder.open(disk.afterPowerCut(() -> SimulatedDisk.Fate.LOST, () -> false), ROOT));
        assertThat(after.checkpoints().read(1001)).contains(new Checkpoint(1001, List.of(part("orders", 1001, 3, 4))));
    }

    @Test
    void verifyNamesADamagedOneAndRepairQuarantinesIt() throws IOException {
        append(orders, 0, 10);
        add(1, 0, 5);
        add(2, 0, 10);
        Path file = ROOT.resolve("checkpoints/2.json");
        disk.files(ROOT).get(file)[60] ^= 1;
        Integrity integrity = new Integrity(disk, ROOT, Scope.ALL, bytes -> {});
        assertThat(integrity.verify(Verification.Depth.STRUCTURE).findings())
                .extracting(Finding::file)
                .containsExactly(file);
        assertThat(archive.checkpoints().newestCompleteAfter(0).orElseThrow().time())
                .isEqualTo(1);
        integrity.repair(Mode.EXECUTE, step -> {});
        assertThat(integrity.verify(Verification.Depth.STRUCTURE).findings()).isEmpty();
        assertThat(archive.checkpoints().times()).containsExactly(1L);
    }

    private ArchivedPartition topic(String name) throws IOException {
        return archive.ensureTopic(new TopicMetadata(name, name + "-id", "cluster", 1, null))
                .partition(0);
    }

    @Test
    void aLostTailThatIsArchivedAgainMakesNoExactlyOnceCheckpointVoid() throws IOException {
        append(orders, 0, 10);
        orders.recordGap(new Gap(OffsetRange.startingAt(10), Gap.Cause.DAMAGED));
        append(orders, 10, 20);
        Checkpoint exact = new Checkpoint(1, List.of(part("orders", 1, 0, 20)), Checkpoint.Kind.EXACTLY_ONCE, "");
        assertThat(archive.checkpoints().statusOfKind(exact)).isEqualTo(CheckpointStatus.COMPLETE);
    }

    private void append(ArchivedPartition partition, long from, long to) throws IOException {
        try (ArchiveWriter writer = archive.writer(Records.TINY)) {
            PartitionWriter appender = writer.open(partition);
            for (long offset = from; offset < to; offset++) {
                appender.append(ArchivedRecord.of(offset, offset, null, new byte[40]));
            }
        }
    }

    private void add(long time, long start, long end) throws IOException {
        archive.checkpoints().add(new Checkpoint(time, List.of(part("orders", time, start, end))));
    }

    private CheckpointStatus status(long time) throws IOException {
        return archive.checkpoints().status(archive.checkpoints().read(time).orElseThrow());
    }

    private static Checkpoint.Topic part(String name, long time, long start, long end) {
        return new Checkpoint.Topic(
                name,
                1,
                name + "-id",
                List.of(new OffsetRange(start, end)),
                new GroupSnapshot(
                        time,
                        Map.of("../größe\n\"", Map.of(0, COMMIT)),
                        Map.of("workers", Map.of(0, new GroupSnapshot.Commit(3, "")))));
    }
}
