package io.logreel.storage;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.logreel.storage.internal.maintenance.LatestPerKey;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.keys.LastOfEachKey;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.ChangedException;
import io.logreel.storage.model.ChangesetInfo;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.Outcome;
import io.logreel.storage.model.ReadMode;
import io.logreel.storage.model.Retention;
import io.logreel.storage.model.Scope;
import io.logreel.storage.model.SegmentInfo;
import io.logreel.storage.model.TimestampType;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class MaintenanceTest {
    private static final Maintenance EXECUTE = new Maintenance(Mode.EXECUTE, bytes -> {});
    private static final Maintenance PLAN = new Maintenance(Mode.PLAN, bytes -> {});
    private static final WriterOptions PLAIN = Records.TINY.withCompression(Compression.NONE);
    private static final Predicate<ByteBuffer> KEY_3 = ByteBuffer.wrap(Records.bytes("key-3"))::equals;

    @TempDir
    Path folder;

    @Test
    void aPlanCountsWhatWouldGoAndChangesNothing() throws IOException {
        ArchivedPartition partition = Records.write(folder, PLAIN, Records.range(0, 700));
        Map<Path, ByteBuffer> before = Records.contents(folder);
        assertThat(PLAN.erase(partition, KEY_3).records()).isEqualTo(100);
        assertThat(PLAN.truncate(partition, 333).records()).isEqualTo(367);
        assertThat(PLAN.keepLatestPerKey(partition).records()).isEqualTo(693);
        assertThat(PLAN.purge(partition, new Retention(300, 0, Long.MAX_VALUE)).records())
                .isBetween(200L, 300L);
        assertThat(Records.contents(folder)).isEqualTo(before);
    }

    @Test
    void purgeDropsWholeSegmentsByOffsetTimeOrSizeAndNeverTheActiveOne() throws IOException {
        ArchivedPartition partition = Records.write(folder, PLAIN, Records.range(0, 700));
        List<SegmentInfo> segments = partition.snapshot().segments();
        EXECUTE.purge(partition, new Retention(segments.get(2).offsets().from() - 1, 0, Long.MAX_VALUE));
        assertThat(partition.snapshot().segments()).isEqualTo(segments.subList(1, segments.size()));
        EXECUTE.purge(partition, new Retention(0, segments.get(3).records().maxTimestamp(), Long.MAX_VALUE));
        assertThat(partition.snapshot().segments()).isEqualTo(segments.subList(3, segments.size()));
        EXECUTE.purge(
                partition,
                new Retention(
                        0,
                        0,
                        segments.stream()
                                .skip(5)
                                .mapToLong(SegmentInfo::storedBytes)
                                .sum()));
        assertThat(partition.snapshot().segments()).isEqualTo(segments.subList(5, segments.size()));
        EXECUTE.purge(partition, new Retention(Long.MAX_VALUE, Long.MAX_VALUE, 0));
        KafkaOracle.assertIntact(
                partition,
                Records.range(segments.get(segments.size() - 1).offsets().from(), 700));
        assertThat(segments.get(0).log()).doesNotExist();
    }

    @Test
    void aWriterAppliesRetentionWhileIdleAndStillKnowsWhereToResume() throws IOException {
        AtomicLong now = new AtomicLong(1000);
        WriterOptions options =
                PLAIN.withClock(() -> Instant.ofEpochMilli(now.get())).withRetentionAge(Duration.ofDays(3));
        ArchivedPartition partition = Records.partitionIn(folder);
        try (ArchiveWriter writer = Archive.open(folder).writer(options)) {
            Records.append(writer.open(partition), Records.range(0, 300));
            now.addAndGet(Duration.ofDays(2).toMillis());
            writer.commit();
            assertThat(partition.snapshot().recordCount()).isEqualTo(300);
            now.addAndGet(Duration.ofDays(2).toMillis());
            writer.commit();
            KafkaOracle.assertIntact(partition, List.of());
        }
        Records.write(folder, PLAIN.withRetentionBytes(5000), Records.range(300, 900));
        assertThat(partition.snapshot().segments().stream()
                        .mapToLong(SegmentInfo::storedBytes)
                        .sum())
                .isBetween(2500L, 5000L);
        assertThatThrownBy(() -> Records.write(folder, PLAIN, Records.range(899, 900)))
                .hasMessageContaining("from 900 on");
    }

    @Test
    void truncatingAtABoundaryWritesTheSameWhateverTheSegmentsSize() throws IOException {
        Set<Long> written = new HashSet<>();
        for (int records : List.of(100, 5000)) {
            SimulatedDisk disk = new SimulatedDisk();
            ArchivedPartition partition =
                    MaintenanceCrashTest.write(disk, PLAIN.withSegmentBytes(1 << 20), Records.range(0, records));
            PartitionSnapshot snapshot = partition.snapshot();
            long cut =
                    snapshot.changeset(snapshot.changesetCount() - 3).offsets().from();
            List<Path> writes = new ArrayList<>();
            disk.listen((call, path) -> call != SimulatedDisk.Call.WRITE || writes.add(path));
            EXECUTE.truncate(partition, cut);
            KafkaOracle.assertIntact(partition, Records.range(0, cut));
            assertThat(writes).allMatch(path -> path.toString().matches(".*(conf|json)\\.tmp"));
            written.add((long) writes.size());
        }
        assertThat(written).hasSize(1);
    }

    @Test
    void truncateCutsOffADamagedTail() throws IOException {
        ArchivedPartition partition = Records.write(folder, PLAIN, Records.range(0, 300));
        ChangesetInfo bad = partition.snapshot().changeset(20);
        Records.flipBit(bad.log(), (bad.position() + 70) * 8L);
        EXECUTE.truncate(partition, bad.offsets().from());
        KafkaOracle.assertIntact(partition, Records.range(0, bad.offsets().from()));
    }

    @Test
    void compactMergesAndRecompressesAndThenHasNothingToDo() throws IOException {
        ArchivedPartition partition = Records.write(folder, PLAIN, Records.range(0, 2000));
        assertThat(EXECUTE.compact(partition, WriterOptions.DEFAULTS).freedBytes())
                .isGreaterThan(50_000);
        KafkaOracle.assertIntact(partition, Records.range(0, 2000));
        assertThat(partition.snapshot().changesetCount()).isEqualTo(1);
        assertThat(partition.snapshot().changeset(0).compression()).isEqualTo(Compression.ZSTD);
        assertThat(EXECUTE.compact(partition, WriterOptions.DEFAULTS)).isEqualTo(Outcome.NOTHING);

        EXECUTE.compact(partition, PLAIN);
        KafkaOracle.assertIntact(partition, Records.range(0, 2000));
        assertThat(partition.snapshot().segments()).allMatch(segment -> segment.logBytes() <= 2000);
    }

    @Test
    void latestPerKeyKeepsLastTombstonesAndKeylessRecordsInAnyNumberOfPasses() throws IOException {
        Random random = new Random(5);
        List<ArchivedRecord> records = LongStream.range(0, 1500)
                .mapToObj(offset -> ArchivedRecord.of(
                        offset,
                        offset,
                        random.nextInt(20) == 0 ? null : Records.bytes("k" + random.nextInt(100)),
                        random.nextInt(4) == 0 ? null : Records.bytes("v" + offset)))
                .toList();
        List<ArchivedRecord> expected = records.stream()
                .filter(record -> record.key() == null
                        || records.stream()
                                .noneMatch(later ->
                                        later.offset() > record.offset() && Arrays.equals(later.key(), record.key())))
                .toList();
        for (int slots : List.of(16, LastOfEachKey.SLOTS)) {
            ArchivedPartition partition = MaintenanceCrashTest.write(new SimulatedDisk(), PLAIN, records);
            assertThat(LatestPerKey.run(SegmentChain.load(partition.folder()), slots, Mode.EXECUTE, bytes -> {})
                            .records())
                    .isEqualTo(records.size() - expected.size());
            KafkaOracle.assertIntact(partition, expected);
        }
    }

    @Test
    void eraseLeavesNoByteOfAKeyInAnyFile() throws IOException {
        ArchivedPartition partition = Records.write(folder, PLAIN, Records.range(0, 704));
        List<SegmentInfo> segments = partition.snapshot().segments();
        Records.flipBit(segments.get(1).log(), 900);
        new Integrity(folder, Scope.ALL, bytes -> {}).repair(Mode.EXECUTE, step -> {});
        Files.write(
                segments.get(segments.size() - 1).log(), Records.bytes("uncommitted key-3"), StandardOpenOption.APPEND);
        Files.copy(segments.get(2).log(), Records.companion(segments.get(2), ".log.0123456789abcdef"));
        List<ArchivedRecord> expected = Records.readAll(partition).stream()
                .filter(record -> record.offset() % 7 != 3)
                .toList();

        assertThat(EXECUTE.erase(partition, KEY_3).setAside()).hasSize(1);

        KafkaOracle.assertIntact(partition, expected);
        assertThat(partition.snapshot().offsets().to()).isEqualTo(704);
        assertThat(Records.contents(folder).values())
                .noneMatch(file -> ISO_8859_1.decode(file).toString().contains("key-3"));
    }

    @Test
    void besideAWriterSealedSegmentsAreDoneAndTheRestIsNamed() throws IOException {
        ArchivedPartition partition = Records.write(folder, PLAIN, Records.range(0, 704));
        OffsetRange active = partition.snapshot().segments().stream()
                .filter(segment -> !segment.sealed())
                .findAny()
                .orElseThrow()
                .offsets();
        try (ArchiveWriter writer = Archive.open(folder).writer(PLAIN)) {
            PartitionWriter appender = writer.open(partition);
            Outcome erased = EXECUTE.erase(partition, KEY_3);
            assertThat(erased.held()).isEqualTo(active);
            assertThat(erased.records() + erased.heldRecords()).isEqualTo(101);
            assertThat(EXECUTE.truncate(partition, 700)).isEqualTo(Outcome.held(new OffsetRange(700, 704), 4));
            assertThat(EXECUTE.compact(partition, WriterOptions.DEFAULTS).segments())
                    .isGreaterThan(5);
            Records.append(appender, Records.range(704, 900));
        }
        KafkaOracle.assertIntact(
                partition,
                Records.range(0, 900).stream()
                        .filter(record -> active.from() <= record.offset() || record.offset() % 7 != 3)
                        .toList());
    }

    @ParameterizedTest
    @EnumSource(ReadMode.class)
    void aReaderThatMeetsMaintenanceGetsRightRecordsOrAClearError(ReadMode mode) throws IOException {
        ArchivedPartition partition = Records.write(folder, PLAIN, Records.range(0, 700));
        PartitionSnapshot stale = partition.snapshot(mode);
        try (RecordCursor cursor = stale.read()) {
            assertThat(cursor.next()).isTrue();
            Records.write(folder, PLAIN, Records.range(700, 710));
            EXECUTE.compact(partition, WriterOptions.DEFAULTS);
            assertThat(Records.drain(cursor)).isEqualTo(Records.range(1, 700));
            cursor.refresh();
            assertThat(Records.drain(cursor)).isEqualTo(Records.range(700, 710));
            assertThatThrownBy(() -> stale.readFromOrdinal(300)).isInstanceOf(ChangedException.class);
            EXECUTE.truncate(partition, 600);
            assertThatThrownBy(cursor::refresh).hasMessageContaining("truncated to offset 600");
        }
        EXECUTE.compact(partition, PLAIN);
        try (RecordCursor cursor = partition.snapshot(mode).read()) {
            assertThat(cursor.next()).isTrue();
            EXECUTE.purge(partition, new Retention(400, 0, Long.MAX_VALUE));
            assertThatThrownBy(() -> Records.drain(cursor))
                    .isInstanceOf(ChangedException.class)
                    .hasMessageContaining("were purged");
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7, 8})
    void anyMixOfOperationsAgreesWithAModel(int seed) throws IOException {
        Random random = new Random(seed);
        SimulatedDisk disk = new SimulatedDisk();
        ArchivedPartition partition = MaintenanceCrashTest.write(disk, PLAIN, List.of());
        List<ArchivedRecord> model = new ArrayList<>();
        for (int step = 0; step < 80; step++) {
            long end = partition.snapshot().offsets().to();
            long some = model.isEmpty()
                    ? end
                    : model.get(random.nextInt(model.size())).offset() + random.nextInt(2);
            WriterOptions options = Records.TINY
                    .withCompression(Compression.values()[random.nextInt(3)])
                    .withChangesetBytes(100 + random.nextInt(900))
                    .withSegmentBytes(500 + random.nextInt(5000));
            switch (random.nextInt(7)) {
                case 0 -> EXECUTE.compact(partition, options);
                case 1 -> {
                    EXECUTE.truncate(partition, some);
                    model.removeIf(record -> record.offset() >= some);
                }
                case 2 -> {
                    long dropped = EXECUTE.purge(partition, new Retention(some, Long.MIN_VALUE, Long.MAX_VALUE))
                            .records();
                    assertThat(model.subList(0, (int) dropped)).allMatch(record -> record.offset() < some);
                    model.subList(0, (int) dropped).clear();
                }
                case 3 -> {
                    int length = random.nextInt(3);
                    EXECUTE.erase(partition, key -> key.remaining() == length);
                    model.removeIf(record -> record.key() != null && record.key().length == length);
                }
                default -> {
                    List<ArchivedRecord> more = new ArrayList<>();
                    TimestampType type = TimestampType.values()[random.nextInt(8) / 7];
                    for (int i = random.nextInt(100); i > 0; i--) {
                        end += random.nextInt(150) == 0 ? 1L << 31 : random.nextInt(3);
                        more.add(Records.random(random, end++, type));
                    }
                    MaintenanceCrashTest.write(disk, options, more);
                    model.addAll(more);
                }
            }
            KafkaOracle.assertIntact(partition, model);
            assertThat(disk.openFilesAndLocks()).isZero();
        }
    }

    @Test
    @org.junit.jupiter.api.condition.EnabledOnOs(org.junit.jupiter.api.condition.OS.LINUX)
    void preallocationReservesBlocksAndSealingGivesThemBack() throws Exception {
        Path trial = folder.resolve("trial");
        assumeTrue(
                new ProcessBuilder("fallocate", "--length", "4096", trial.toString())
                                .start()
                                .waitFor()
                        == 0,
                "This file system cannot preallocate");
        Files.delete(trial);
        List<String> warnings = new CopyOnWriteArrayList<>();
        ArchivedPartition partition = Records.write(
                folder,
                PLAIN.withSegmentBytes(8 << 20).withPreallocate(true).withWarnings(warnings::add),
                Records.range(0, 10));
        assertThat(warnings).isEmpty();
        SegmentInfo segment = partition.snapshot().segments().get(0);
        assertThat(Files.size(segment.log())).isEqualTo(segment.logBytes());
        assertThat(allocated(segment.log())).isGreaterThanOrEqualTo(8 << 20);
        Records.write(folder, PLAIN.withSegmentBytes(1), Records.range(10, 11));
        assertThat(allocated(segment.log())).isLessThan(1 << 20);
        KafkaOracle.assertIntact(partition, Records.range(0, 11));
    }

    @Test
    void withoutPreallocationWritingGoesOnWithAWarning() throws IOException {
        List<String> warnings = new ArrayList<>();
        KafkaOracle.assertIntact(
                MaintenanceCrashTest.write(
                        new SimulatedDisk(),
                        PLAIN.withPreallocate(true).withWarnings(warnings::add),
                        Records.range(0, 10)),
                Records.range(0, 10));
        assertThat(warnings).singleElement().asString().contains("not preallocated");
    }

    private static long allocated(Path file) throws IOException {
        return 512
                * Long.parseLong(new String(
                                new ProcessBuilder("stat", "-c", "%b", file.toString())
                                        .start()
                                        .getInputStream()
                                        .readAllBytes(),
                                UTF_8)
                        .strip());
    }
}
