package io.logreel.storage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.logreel.storage.internal.metadata.ArchiveFolder;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.Retention;
import io.logreel.storage.model.Scope;
import io.logreel.storage.model.SegmentInfo;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Cuts the power at every step of each kind of maintenance, and fails each of its calls in turn. */
class MaintenanceCrashTest {
    private static final Path ROOT = Path.of("/archive");
    private static final WriterOptions OPTIONS =
            Records.TINY.withCompression(Compression.NONE).withSegmentBytes(700);
    private static final Maintenance EXECUTE = new Maintenance(Mode.EXECUTE, bytes -> {});
    private static final List<ArchivedRecord> OLD = Records.range(0, 75);

    private interface Work {
        void on(ArchivedPartition partition) throws IOException;
    }

    private enum Operation {
        PURGE(partition -> EXECUTE.purge(partition, new Retention(50, 0, Long.MAX_VALUE))),
        TRUNCATE_AT_BOUNDARY(partition -> EXECUTE.truncate(partition, 6)),
        TRUNCATE_WITHIN_CHANGESET(partition -> EXECUTE.truncate(partition, 26)),
        TRUNCATE_ACTIVE(partition -> EXECUTE.truncate(partition, 74)),
        MERGE(partition -> EXECUTE.compact(partition, WriterOptions.DEFAULTS)),
        SPLIT(partition -> EXECUTE.compact(
                partition, OPTIONS.withCompression(Compression.LZ4).withSegmentBytes(400))),
        LATEST_PER_KEY(EXECUTE::keepLatestPerKey),
        ERASE(partition -> EXECUTE.erase(partition, ByteBuffer.wrap(Records.bytes("key-3"))::equals));

        private final Work work;

        Operation(Work work) {
            this.work = work;
        }
    }

    static ArchivedPartition write(SimulatedDisk disk, WriterOptions options, List<ArchivedRecord> records)
            throws IOException {
        ArchivedPartition partition = new Archive(ArchiveFolder.openOrCreate(disk, ROOT))
                .ensureTopic(TopicMetadata.of("orders", 1))
                .partition(0);
        try (ArchiveWriter writer = Records.directWriter(options)) {
            Records.append(writer.open(partition), records);
        }
        return partition;
    }

    @ParameterizedTest
    @EnumSource
    void aPowerCutLeavesTheOldStateOrTheNew(Operation operation) throws IOException {
        List<ArchivedRecord> wanted = resultOf(operation);
        SimulatedDisk disk = new SimulatedDisk();
        ArchivedPartition partition = write(disk, OPTIONS, OLD);
        PowerCuts cuts = new PowerCuts(disk, 4, survivor -> checkAndFinish(survivor, operation, wanted));
        operation.work.on(partition);
        cuts.finish();
        assertThat(cuts.steps()).isGreaterThan(10);
        SimulatedDisk rebooted = disk.afterPowerCut(() -> SimulatedDisk.Fate.LOST, () -> false);
        assertThat(Records.readAll(partitionOn(rebooted))).isEqualTo(wanted);
        assertNoLeftovers(rebooted);
    }

    @ParameterizedTest
    @EnumSource
    void anyCallThatFailsIsReportedAndLeavesTheOldStateOrTheNew(Operation operation) throws IOException {
        List<ArchivedRecord> wanted = resultOf(operation);
        for (int failing = 1; ; failing++) {
            SimulatedDisk disk = new SimulatedDisk();
            ArchivedPartition partition = write(disk, OPTIONS, OLD);
            AtomicInteger untilFailure = new AtomicInteger(failing);
            disk.listen((call, path) -> {
                if (untilFailure.decrementAndGet() == 0) {
                    throw new IOException("No space left on device");
                }
                return true;
            });
            Throwable failure = catchThrowable(() -> operation.work.on(partition));
            if (untilFailure.get() > 0) {
                return;
            }
            assertThat(failure).as("call %d", failing).hasMessageContaining("No space left");
            assertThat(disk.openFilesAndLocks()).as("call %d", failing).isZero();
            checkAndFinish(disk, operation, wanted);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"0.log", "0.conf", "0.csoff", "last.log", "last.conf"})
    void aPowerCutDuringRepairLosesNoMoreThanTheDamageDid(String victim) throws IOException {
        SimulatedDisk disk = new SimulatedDisk();
        List<SegmentInfo> segments = write(disk, OPTIONS, OLD).snapshot().segments();
        Path file = Records.companion(
                segments.get(victim.startsWith("0") ? 0 : segments.size() - 1), victim.substring(victim.indexOf('.')));
        byte[] damaged = disk.files(ROOT).get(file).clone();
        damaged[damaged.length / 2] ^= 1;
        disk.write(file, damaged);
        SimulatedDisk undisturbed = disk.afterPowerCut(() -> SimulatedDisk.Fate.KEPT, () -> true);
        repair(undisturbed);
        PowerCuts.Check check = survivor -> {
            repair(survivor);
            KafkaOracle.assertIntact(partitionOn(survivor), Records.readAll(partitionOn(undisturbed)));
            assertThat(partitionOn(survivor).gaps())
                    .isEqualTo(partitionOn(undisturbed).gaps());
            assertThat(!victim.endsWith("log")
                            || survivor.files(ROOT).values().stream().anyMatch(bytes -> Arrays.equals(bytes, damaged)))
                    .as("the damaged log is kept")
                    .isTrue();
        };
        PowerCuts cuts = new PowerCuts(disk, 4, check);
        repair(disk);
        cuts.finish();
    }

    private static void repair(SimulatedDisk disk) throws IOException {
        new Integrity(disk, ROOT, Scope.ALL, bytes -> {}).repair(Mode.EXECUTE, step -> {});
    }

    /** Work that removes records here and there counts segment by segment, from the first to the last. */
    private static void checkAndFinish(SimulatedDisk survivor, Operation operation, List<ArchivedRecord> wanted)
            throws IOException {
        ArchivedPartition partition = partitionOn(survivor);
        List<List<ArchivedRecord>> allowed = new ArrayList<>(List.of(OLD, wanted));
        if (operation == Operation.ERASE || operation == Operation.LATEST_PER_KEY) {
            for (SegmentInfo segment : partition.snapshot().segments()) {
                allowed.add(OLD.stream()
                        .filter(record -> record.offset() >= segment.offsets().from() || wanted.contains(record))
                        .toList());
            }
        }
        List<ArchivedRecord> found = Records.readAll(partition);
        assertThat(found).isIn(allowed);
        KafkaOracle.assertIntact(partition, found);
        operation.work.on(partition);
        write(survivor, OPTIONS, Records.range(100, 101));
        KafkaOracle.assertIntact(
                partition,
                Stream.concat(wanted.stream(), Stream.of(Records.at(100))).toList());
        assertNoLeftovers(survivor);
    }

    private static void assertNoLeftovers(SimulatedDisk disk) throws IOException {
        assertThat(disk.files(ROOT).keySet().stream()
                        .filter(file -> file.toString().contains(".log")))
                .containsExactlyElementsOf(partitionOn(disk).snapshot().segments().stream()
                        .map(SegmentInfo::log)
                        .toList());
    }

    private static List<ArchivedRecord> resultOf(Operation operation) throws IOException {
        ArchivedPartition partition = write(new SimulatedDisk(), OPTIONS, OLD);
        operation.work.on(partition);
        return Records.readAll(partition);
    }

    private static ArchivedPartition partitionOn(SimulatedDisk disk) throws IOException {
        return new Archive(ArchiveFolder.open(disk, ROOT))
                .topic("orders")
                .orElseThrow()
                .partition(0);
    }
}
