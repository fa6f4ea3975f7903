package io.logreel.storage;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.storage.internal.segment.SegmentFile;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.ChangesetInfo;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.Finding;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.NewerFormatException;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RepairStep;
import io.logreel.storage.model.Retention;
import io.logreel.storage.model.Scope;
import io.logreel.storage.model.SegmentInfo;
import io.logreel.storage.model.Verification;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class IntegrityTest {
    private static final WriterOptions PLAIN = Records.TINY.withCompression(Compression.NONE);

    /** With 7, every byte has a bit flipped, and which one goes round. */
    private static final int BIT_STRIDE = Boolean.getBoolean("logreel.everyBit") ? 1 : 7;

    @TempDir
    Path folder;

    @ParameterizedTest
    @EnumSource(Compression.class)
    void everyFlippedBitInEveryFileIsFound(Compression compression) throws IOException {
        SimulatedDisk disk = new SimulatedDisk();
        MaintenanceCrashTest.write(
                disk, Records.TINY.withCompression(compression).withSegmentBytes(450), Records.range(5, 25));
        Integrity integrity = new Integrity(disk, Path.of("/archive"), Scope.ALL, bytes -> {});
        Map<Path, byte[]> files = disk.files(Path.of("/archive"));
        assertThat(files).hasSizeGreaterThan(12);
        for (Map.Entry<Path, byte[]> file : files.entrySet()) {
            for (int bit = 0; bit < file.getValue().length * 8; bit += BIT_STRIDE) {
                file.getValue()[bit / 8] ^= (byte) (1 << (bit % 8));
                List<Path> found = new ArrayList<>();
                try {
                    integrity
                            .verify(Verification.Depth.RECORDS)
                            .findings()
                            .forEach(finding -> found.add(finding.file()));
                } catch (NewerFormatException e) {
                    found.add(Path.of("/archive/archive.json"));
                }
                assertThat(found).as("bit %d", bit).containsOnly(file.getKey());
                file.getValue()[bit / 8] ^= (byte) (1 << (bit % 8));
            }
        }
        assertThat(integrity.verify(Verification.Depth.RECORDS).findings()).isEmpty();
    }

    @Test
    void everyMissingFileIsFoundAndAllButLogsAreRebuiltWithoutLoss() throws IOException {
        List<ArchivedRecord> records =
                LongStream.range(0, 150).mapToObj(i -> Records.at(7 + i * 3)).toList();
        ArchivedPartition partition = Records.write(folder, PLAIN, records);
        for (Path file : Records.contents(partition.path()).keySet()) {
            byte[] contents = Files.readAllBytes(file);
            Files.delete(file);
            assertThat(verify(Verification.Depth.STRUCTURE))
                    .extracting(Finding::file)
                    .containsExactly(file);
            if (file.toString().matches(".*\\.(log|json)")) {
                assertThat(repair(Mode.PLAN)).extracting(RepairStep::status).containsExactly(RepairStep.Status.PLANNED);
                Files.write(file, contents);
            } else {
                assertThat(repair(Mode.PLAN)).extracting(RepairStep::status).containsExactly(RepairStep.Status.DONE);
            }
            KafkaOracle.assertIntact(partition, records);
            assertThat(partition.gaps()).isEmpty();
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 2, -1})
    void aMissingSegmentIsNamedAndBecomesAGap(int which) throws IOException {
        ArchivedPartition partition = Records.write(folder, PLAIN, Records.range(0, 300));
        List<SegmentInfo> segments = partition.snapshot().segments();
        SegmentInfo lost = segments.get(Math.floorMod(which, segments.size()));
        for (SegmentFile kind : SegmentFile.values()) {
            Files.deleteIfExists(Records.companion(lost, kind.suffix()));
        }
        OffsetRange offsets = lost.sealed()
                ? lost.offsets()
                : OffsetRange.startingAt(lost.offsets().from());
        assertThat(verify(Verification.Depth.STRUCTURE))
                .containsExactly(new Finding(lost.log(), "the segment is missing", offsets, Finding.Remedy.SALVAGE));
        repair(Mode.EXECUTE);
        assertThat(partition.gaps()).containsExactly(new Gap(offsets, Gap.Cause.DAMAGED));
        KafkaOracle.assertIntact(
                partition,
                Records.range(0, 300).stream()
                        .filter(record -> !offsets.contains(record.offset()))
                        .toList());
        if (!lost.sealed()) {
            Records.write(folder, PLAIN, Records.range(offsets.from(), 300));
            assertThat(partition.gaps())
                    .as("once the lost tail is archived again")
                    .isEmpty();
        }
    }

    @Test
    void whicheverByteOfAChangesetIsHitRepairSavesAllOthers() throws IOException {
        for (int number : List.of(0, 3, 10)) {
            for (int at = 0; at < 100; at++) {
                SimulatedDisk disk = new SimulatedDisk();
                ArchivedPartition partition = MaintenanceCrashTest.write(disk, PLAIN, Records.range(0, 70));
                ChangesetInfo hit = partition.snapshot().changeset(number);
                disk.files(partition.path()).get(hit.log())[hit.position() + at] ^= (byte) (1 << (at % 8));
                new Integrity(disk, Path.of("/archive"), Scope.ALL, bytes -> {})
                        .repair(Mode.EXECUTE, step -> assertThat(step.lost()).containsExactly(hit.offsets()));
                KafkaOracle.assertIntact(
                        partition,
                        Records.range(0, 70).stream()
                                .filter(record -> !hit.offsets().contains(record.offset()))
                                .toList());
                assertThat(partition.gaps()).containsExactly(new Gap(hit.offsets(), Gap.Cause.DAMAGED));
            }
        }
    }

    @Test
    void aChangesetInsideARecordsValueIsNotMistakenForTheLogsOwn() throws IOException {
        byte[] inner = Files.readAllBytes(Records.write(folder.resolve("inner"), PLAIN, Records.range(5, 6))
                .snapshot()
                .segments()
                .get(0)
                .log());
        ArchivedPartition partition =
                Records.write(folder, PLAIN, List.of(ArchivedRecord.of(0, 0, Records.bytes("outer"), inner)));
        Records.write(folder, PLAIN, Records.range(10, 12));
        Records.flipBit(partition.snapshot().segments().get(0).log(), 68 * 8);
        repair(Mode.EXECUTE);
        KafkaOracle.assertIntact(partition, Records.range(10, 12));
    }

    @Test
    void aLogCutAtABoundaryIsNotPassedOffAsWholeWhenItsHeaderIsLostToo() throws IOException {
        ArchivedPartition partition = Records.write(folder, PLAIN, Records.range(0, 30));
        ChangesetInfo cut = partition.snapshot().changeset(2);
        Files.write(cut.log(), Arrays.copyOf(Files.readAllBytes(cut.log()), cut.position()));
        Files.delete(Records.companion(partition.snapshot().segments().get(0), ".conf"));
        assertThat(repair(Mode.PLAN))
                .singleElement()
                .extracting(RepairStep::lost)
                .isEqualTo(List.of(OffsetRange.startingAt(cut.offsets().from())));
    }

    @Test
    void damagedMetadataIsRewrittenOnlyWithExecute() throws IOException {
        ArchivedPartition partition = Records.write(folder, PLAIN, Records.range(100, 300));
        UUID id = Archive.open(folder).id();
        for (Path file : List.of(
                folder.resolve("archive.json"),
                partition.path().resolveSibling("topic.json"),
                partition.path().resolve("partition.json"))) {
            Files.writeString(file, "{");
        }
        assertThat(verify(Verification.Depth.RECORDS)).hasSize(3);
        assertThat(repair(Mode.PLAN)).hasSize(3).allMatch(step -> step.status() == RepairStep.Status.PLANNED);
        repair(Mode.EXECUTE);
        assertThat(Archive.open(folder).id()).isEqualTo(id);
        KafkaOracle.assertIntact(partition, Records.range(100, 300));
    }

    @Test
    void anActiveSegmentThatAWriterHoldsIsLeftAlone() throws IOException {
        ArchivedPartition partition = Records.write(folder, PLAIN, Records.range(0, 30));
        try (ArchiveWriter writer = Archive.open(folder).writer(PLAIN)) {
            writer.open(partition);
            Records.flipBit(partition.snapshot().segments().get(0).log(), 900);
            Map<Path, ByteBuffer> before = Records.contents(folder);
            assertThat(repair(Mode.EXECUTE)).extracting(RepairStep::status).containsExactly(RepairStep.Status.HELD);
            assertThat(Records.contents(folder)).isEqualTo(before);
        }
    }

    @Test
    void verifyRaisesNoFalseAlarmBesideAWriterAndMaintenance() throws Exception {
        ArchivedPartition partition = Records.partitionIn(folder);
        CompletableFuture<Void> busy = CompletableFuture.runAsync(() -> {
            Maintenance maintenance = new Maintenance(Mode.EXECUTE, bytes -> {});
            try (ArchiveWriter writer = Records.directWriter(PLAIN)) {
                PartitionWriter appender = writer.open(partition);
                for (int round = 0; round < 25; round++) {
                    Records.append(appender, Records.range(round * 200L, round * 200L + 200));
                    maintenance.compact(
                            partition,
                            PLAIN.withCompression(Compression.values()[round % 3])
                                    .withSegmentBytes(5000));
                    maintenance.purge(partition, new Retention(round * 200L - 300, 0, Long.MAX_VALUE));
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
        try {
            while (!busy.isDone()) {
                assertThat(verify(Verification.Depth.RECORDS)).isEmpty();
            }
        } finally {
            busy.join();
        }
    }

    private List<Finding> verify(Verification.Depth depth) throws IOException {
        return new Integrity(folder, Scope.ALL, bytes -> {}).verify(depth).findings();
    }

    private List<RepairStep> repair(Mode mode) throws IOException {
        List<RepairStep> steps = new ArrayList<>();
        new Integrity(folder, Scope.ALL, bytes -> {}).repair(mode, steps::add);
        return steps;
    }
}
