package io.logreel.storage;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.storage.internal.metadata.ArchiveFolder;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.CompactionState;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.Outcome;
import io.logreel.storage.model.Retention;
import io.logreel.storage.model.TimestampType;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.TopicSettings;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Record n is dated day n, and its key is one of ten, except for five old keys that are written once. */
class StateRetentionTest {
    private static final long DAY = Duration.ofDays(1).toMillis();
    private static final Maintenance EXECUTE = new Maintenance(Mode.EXECUTE, bytes -> {});
    private static final WriterOptions OPTIONS =
            Records.TINY.withCompression(Compression.NONE).withSegmentBytes(600);
    private static final Retention FROM_DAY_300 = new Retention(0, 300 * DAY, Long.MAX_VALUE);
    private static final Path ROOT = Path.of("/archive");

    private final SimulatedDisk disk = new SimulatedDisk();
    private final List<ArchivedRecord> all =
            LongStream.range(0, 400).mapToObj(StateRetentionTest::recordAt).toList();
    private Archive archive;
    private ArchivedPartition partition;

    @BeforeEach
    void create() throws IOException {
        archive = new Archive(ArchiveFolder.openOrCreate(disk, ROOT));
        setPolicy("compact");
    }

    @Test
    void aPurgeKeepsEveryKeysLastValueAndAllRecordsWithinTheRetention() throws IOException {
        write(OPTIONS, all);
        long planned = new Maintenance(Mode.PLAN, bytes -> {})
                .purge(partition, FROM_DAY_300)
                .records();
        assertThat(EXECUTE.purge(partition, FROM_DAY_300).records())
                .isEqualTo(planned)
                .isGreaterThan(260);

        long end = partition.compactedHistory().offsets().to();
        assertThat(end).isBetween(280L, 300L);
        assertStateIntactFrom(end);
        assertThat(Records.readAll(partition).stream().filter(record -> record.offset() < end))
                .as("four old keys and ten busy ones, and no tombstone")
                .hasSize(14);
        assertThat(partition.snapshot().segments().get(0).offsets().to()).isEqualTo(end);
        assertThat(EXECUTE.purge(partition, FROM_DAY_300)).isEqualTo(Outcome.NOTHING);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aWritersRetentionDoesTheSame(boolean bySize) throws IOException {
        WriterOptions options = OPTIONS.withClock(() -> Instant.ofEpochMilli(400 * DAY));
        write(bySize ? options.withRetentionBytes(4000) : options.withRetentionAge(Duration.ofDays(100)), all);
        assertThat(partition.snapshot().records().count()).isLessThan(150);
        assertStateIntactFrom(partition.compactedHistory().offsets().to());
    }

    @Test
    void aCheckpointWithinTheRetentionStaysGoodAndAnOlderOneSaysWhyItIsNot() throws IOException {
        write(OPTIONS, all);
        Checkpoint old = checkpoint(100, new OffsetRange(0, 100), "compact", Map.of());
        // Its records are dated long before they were written.
        Checkpoint recent = checkpoint(299, new OffsetRange(0, 200), "compact", Map.of());
        EXECUTE.purge(partition, FROM_DAY_300);

        assertThat(partition.compactedHistory().offsets().to()).isBetween(180L, 200L);
        assertThat(archive.checkpoints().statusOfKind(recent).isComplete()).isTrue();
        assertThat(archive.checkpoints().statusOfKind(old).reason()).contains("retention has compacted");
    }

    @Test
    void whatAGroupHasYetToReadStaysEvenIfItWentBackLater() throws IOException {
        write(OPTIONS, all);
        checkpoint(299, new OffsetRange(0, 299), "compact", groupAt(250));
        partition.topic().keepGroups(new GroupSnapshot(350 * DAY, groupAt(40)));
        partition.topic().keepGroups(new GroupSnapshot(390 * DAY, groupAt(390)));
        EXECUTE.purge(partition, FROM_DAY_300);
        assertThat(Records.readAll(partition)).containsAll(all.subList(40, 400)).hasSizeLessThan(400);
    }

    @Test
    void soItDoesWhileAllCheckpointsWithinTheRetentionArePending() throws IOException {
        write(OPTIONS, all);
        checkpoint(250, new OffsetRange(0, 250), "compact", groupAt(40));
        checkpoint(450, new OffsetRange(0, 450), "compact", groupAt(40));
        EXECUTE.purge(partition, FROM_DAY_300);
        assertThat(Records.readAll(partition)).containsAll(all.subList(40, 400)).hasSizeLessThan(400);
    }

    @Test
    void soItDoesInATopicThatIsBeingReadAgainAndHasNoGroupsYet() throws IOException {
        partition.topic().keepGroups(new GroupSnapshot(390 * DAY, groupAt(40)));
        partition = archive.ensureTopic(partition.topic().metadata(), 1).partition(0);
        write(OPTIONS, all);
        EXECUTE.purge(partition, FROM_DAY_300);
        assertThat(partition.topic().generation()).isEqualTo(2);
        assertThat(Records.readAll(partition)).containsAll(all.subList(40, 400)).hasSizeLessThan(400);
    }

    @Test
    void whatKafkaHasExpiredOfACompactAndDeleteTopicIsHistory() throws IOException {
        setPolicy("compact,delete");
        write(OPTIONS, all);
        Checkpoint checkpoint = checkpoint(299, new OffsetRange(103, 299), "compact,delete", Map.of());
        EXECUTE.purge(partition, FROM_DAY_300);
        assertThat(partition.removed().purgedBefore()).isBetween(80L, 103L);
        assertThat(table(Records.readAll(partition), 400)).isEqualTo(table(all.subList(103, 400), 400));
        assertThat(archive.checkpoints().statusOfKind(checkpoint).isComplete()).isTrue();
    }

    @Test
    void aPolicyThatBecomesDeleteCountsOnceNoCheckpointHasTheOldOne() throws IOException {
        write(OPTIONS, all);
        partition.recordCompaction(new CompactionState(320 * DAY, new OffsetRange(0, 0), false));
        checkpoint(299, new OffsetRange(0, 299), "compact", Map.of());
        setPolicy("delete");
        checkpoint(330, new OffsetRange(323, 330), "delete", Map.of());

        EXECUTE.purge(partition, FROM_DAY_300);
        assertStateIntactFrom(299);
        EXECUTE.purge(partition, new Retention(0, 340 * DAY, Long.MAX_VALUE));
        assertThat(partition.snapshot().offsets().from()).isBetween(324L, 340L);
    }

    @Test
    void aLimitOfSizeDoesNotHurryThat() throws IOException {
        write(OPTIONS, all);
        partition.recordCompaction(new CompactionState(399 * DAY, new OffsetRange(0, 0), false));
        checkpoint(393, new OffsetRange(0, 393), "compact", Map.of());
        setPolicy("delete");
        checkpoint(400, new OffsetRange(390, 400), "delete", Map.of());
        EXECUTE.purge(partition, new Retention(0, Long.MIN_VALUE, 1));
        assertThat(partition.snapshot().records().count()).isLessThan(50);
        assertStateIntactFrom(400);
    }

    @Test
    void aLimitOfSizeLeavesTheNewestExactlyOnceCheckpointGood() throws IOException {
        write(OPTIONS, all);
        Checkpoint exact = archive.checkpoints()
                .add(new Checkpoint(
                        399 * DAY,
                        List.of(new Checkpoint.Topic(
                                "prices", 1, "id", List.of(new OffsetRange(0, 200)), new GroupSnapshot(0, Map.of()))),
                        Checkpoint.Kind.EXACTLY_ONCE,
                        ""));
        checkpoint(400, new OffsetRange(0, 400), "compact", Map.of());
        assertThat(EXECUTE.purge(partition, new Retention(0, Long.MIN_VALUE, 1)).records())
                .isPositive();
        assertThat(archive.checkpoints().statusOfKind(exact).isComplete()).isTrue();
    }

    @Test
    void nothingWithinTheCompactionLagIsRemoved() throws IOException {
        partition = archive.ensureTopic(new TopicMetadata(
                        "prices",
                        "id",
                        "cluster",
                        1,
                        new TopicSettings(
                                1, Map.of(TopicSettings.POLICY, "compact", "min.compaction.lag.ms", "" + 200 * DAY))))
                .partition(0);
        write(OPTIONS, all);
        assertThat(EXECUTE.purge(partition, FROM_DAY_300).records()).isPositive();
        assertThat(Records.readAll(partition)).containsAll(all.subList(100, 400));
    }

    @Test
    void aCheckpointFromLongBeforeTheLimitHoldsNothingBack() throws IOException {
        write(OPTIONS, all);
        checkpoint(30, new OffsetRange(0, 30), "compact", groupAt(10));
        checkpoint(350, new OffsetRange(0, 350), "compact", groupAt(350));
        EXECUTE.purge(partition, FROM_DAY_300);
        assertThat(partition.compactedHistory().offsets().to()).isBetween(280L, 300L);
    }

    @Test
    void aWriterSaysSoIfAGroupKeepsFarTooMuch() throws IOException {
        partition.topic().keepGroups(new GroupSnapshot(DAY, groupAt(10)));
        List<String> warnings = new ArrayList<>();
        write(
                OPTIONS.withClock(() -> Instant.ofEpochMilli(400 * DAY))
                        .withRetentionAge(Duration.ofDays(100))
                        .withWarnings(warnings::add),
                all);
        assertThat(warnings).isNotEmpty().allMatch(warning -> warning.contains("far past the archive's retention"));
    }

    @Test
    void aTopicThatInheritedItsPolicyUnderAnEarlierReleaseIsKnownByItsPartitions() throws IOException {
        partition = archive.ensureTopic(new TopicMetadata("prices", "id", "cluster", 1, new TopicSettings(1, Map.of())))
                .partition(0);
        write(OPTIONS, all);
        partition.recordCompaction(new CompactionState(399 * DAY, new OffsetRange(0, 0), false));
        EXECUTE.purge(partition, FROM_DAY_300);
        assertStateIntactFrom(300);
    }

    @Test
    void keysThatWereDroppedMakeCheckpointsVoid() throws IOException {
        write(OPTIONS, all);
        EXECUTE.purgeWithKeys(partition, FROM_DAY_300, Long.MAX_VALUE);
        Checkpoint checkpoint = checkpoint(400, new OffsetRange(0, 400), "compact", Map.of());
        assertThat(archive.checkpoints().statusOfKind(checkpoint).reason()).contains("last values");
        assertThat(archive.checkpoints().status(checkpoint).isComplete())
                .as("its groups' offsets can still be used")
                .isTrue();
    }

    @Test
    void aReaderThatIsOvertakenFailsRatherThanMissATombstone() throws IOException {
        write(OPTIONS, all);
        try (RecordCursor cursor = partition.snapshot().read()) {
            assertThat(cursor.next()).isTrue();
            EXECUTE.purge(partition, FROM_DAY_300);
            assertThatThrownBy(() -> Records.drain(cursor)).hasMessageContaining("Retention compacted");
        }
    }

    @Test
    void aPowerCutAtAnyStepLosesNoKeyAndBringsNoneBack() throws IOException {
        // Two kinds of timestamp cannot share a segment, so this takes several rewrites.
        List<ArchivedRecord> mixed = all.subList(0, 90).stream()
                .map(record -> new ArchivedRecord(
                        record.offset(),
                        record.timestamp(),
                        TimestampType.values()[(int) record.offset() / 30 % 2],
                        record.key(),
                        record.value(),
                        List.of()))
                .toList();
        write(OPTIONS, mixed);
        Retention retention = new Retention(0, 85 * DAY, Long.MAX_VALUE);
        PowerCuts cuts = new PowerCuts(disk, 2, survivor -> {
            ArchivedPartition found = new Archive(ArchiveFolder.open(survivor, ROOT))
                    .topic("prices")
                    .orElseThrow()
                    .partition(0);
            assertThat(table(Records.readAll(found), 90)).isEqualTo(table(mixed, 90));
            EXECUTE.purge(found, retention);
            assertThat(Records.readAll(found)).hasSizeLessThan(40);
        });
        EXECUTE.purge(partition, retention);
        cuts.finish();
        assertThat(cuts.steps()).isGreaterThan(30);
    }

    @Test
    void aTruncationIntoTheCompactedHistoryLeavesNoCheckpointCompleteThatLacksItsKeys() throws IOException {
        write(OPTIONS, all);
        Checkpoint early = checkpoint(100, new OffsetRange(0, 100), "compact", Map.of());
        checkpoint(299, new OffsetRange(0, 299), "compact", Map.of());
        EXECUTE.purge(partition, FROM_DAY_300);
        EXECUTE.truncate(partition, 100);

        assertThat(table(Records.readAll(partition), 100)).doesNotContainKey("busy-0");
        assertThat(archive.checkpoints().status(early).reason()).contains("may lack keys");
        write(OPTIONS, all.subList(100, 400));
        assertThat(archive.checkpoints().status(early).isComplete()).isTrue();
        assertThat(archive.checkpoints().statusOfKind(early).reason()).contains("past it");
    }

    private void assertStateIntactFrom(long offset) throws IOException {
        List<ArchivedRecord> kept = Records.readAll(partition);
        assertThat(kept).containsAll(all.subList((int) offset, 400));
        assertThat(table(kept, offset))
                .isEqualTo(table(all, offset))
                .containsKey("old-0")
                .doesNotContainKey("old-1");
    }

    private void setPolicy(String policy) throws IOException {
        TopicSettings settings = new TopicSettings(1, Map.of(), null, Map.of(TopicSettings.POLICY, policy));
        partition = archive.ensureTopic(new TopicMetadata("prices", "id", "cluster", 1, settings))
                .partition(0);
    }

    private void write(WriterOptions options, List<ArchivedRecord> records) throws IOException {
        try (ArchiveWriter writer = Records.directWriter(options)) {
            PartitionWriter open = writer.open(partition);
            for (int from = 0; from < records.size(); from += 10) {
                Records.append(open, records.subList(from, from + 10));
                open.commit();
            }
        }
    }

    private Checkpoint checkpoint(
            int day, OffsetRange offsets, String policy, Map<String, Map<Integer, GroupSnapshot.Commit>> groups)
            throws IOException {
        return archive.checkpoints()
                .add(new Checkpoint(
                        day * DAY,
                        List.of(new Checkpoint.Topic(
                                        "prices", 1, "id", List.of(offsets), new GroupSnapshot(day * DAY, groups))
                                .withPolicy(Optional.of(policy)))));
    }

    private static Map<String, Map<Integer, GroupSnapshot.Commit>> groupAt(long offset) {
        return Map.of("billing", Map.of(0, new GroupSnapshot.Commit(offset, "")));
    }

    private static ArchivedRecord recordAt(long offset) {
        String key = offset < 5 ? "old-" + offset : offset == 50 ? "old-1" : "busy-" + offset % 10;
        return ArchivedRecord.of(
                offset, offset * DAY, Records.bytes(key), offset == 50 ? null : Records.bytes("value-" + offset));
    }

    private static Map<String, Long> table(List<ArchivedRecord> records, long end) {
        Map<String, Long> table = new TreeMap<>();
        records.stream()
                .filter(record -> record.offset() < end)
                .forEach(record -> table.compute(
                        new String(record.key(), UTF_8),
                        (key, old) -> record.value() == null ? null : record.offset()));
        return table;
    }
}
