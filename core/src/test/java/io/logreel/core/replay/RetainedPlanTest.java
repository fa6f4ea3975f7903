package io.logreel.core.replay;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.Maintenance;
import io.logreel.storage.MemoryArchive;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.CompactionState;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.Retention;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.TopicSettings;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Record n is dated hour n, and has one of ten keys. The checkpoint is of hour 100 unless a test says otherwise. */
class RetainedPlanTest {
    private static final long HOUR = Duration.ofHours(1).toMillis();
    private static final Map<String, String> COMPACTED = Map.of(TopicSettings.POLICY, "compact");

    private final MemoryArchive disk = new MemoryArchive();
    private Archive archive;

    @BeforeEach
    void open() throws IOException {
        archive = disk.open();
    }

    @Test
    void aTableEndsAtTheSlowestGroupAndWhatCameAfterTheCheckpointIsKept() throws IOException {
        write("prices", COMPACTED, records(103));
        add(100, part("prices", 0, 100, 95));
        assertThat(offsets(retained())).isEqualTo(range(85, 103));
        assertThat(offsets(request(Bounds.ALL.skipping(List.of(new TimeRange(88 * HOUR, 97 * HOUR))))))
                .as("the values from before a stretch that is left out")
                .isEqualTo(Stream.concat(range(78, 88).stream(), range(97, 103).stream())
                        .toList());
    }

    @Test
    void aTombstoneStaysAsLongAsInKafkaAndNoOlderValueComesBack() throws IOException {
        List<ArchivedRecord> records = new ArrayList<>(records(100));
        records.set(3, record(3, "early", "value"));
        records.set(4, record(4, "late", "value"));
        records.set(50, record(50, "early", null));
        records.set(80, record(80, "late", null));
        write("prices", COMPACTED, records);
        add(100, part("prices", 0, 100, 100));
        assertThat(offsets(retained())).startsWith(80L, 90L).hasSize(11);
    }

    @Test
    void nothingWithinTheCompactionLagIsLeftOut() throws IOException {
        write("prices", Map.of(TopicSettings.POLICY, "compact", "min.compaction.lag.ms", "" + 30 * HOUR), records(100));
        add(100, part("prices", 0, 100, 100));
        assertThat(offsets(retained())).isEqualTo(range(60, 100));
    }

    @Test
    void recordsFromBeforeTheTopicWasCompactedDoNotKeepItFromBeingSo() throws IOException {
        List<ArchivedRecord> records = new ArrayList<>(records(100));
        records.set(1, record(1, null, "value"));
        records.set(94, record(94, null, "value"));
        write("prices", COMPACTED, records);
        add(50, part("prices", 0, 50, 50).withPolicy(Optional.of("delete")));
        add(100, part("prices", 0, 100, 100).withPolicy(Optional.of("compact")));
        assertThat(retained().plan(archive).targets().get(0).summary().anyKeyless())
                .isFalse();

        ReplayRequest then = request(new Bounds(OffsetRange.ALL, Long.MIN_VALUE, 60 * HOUR));
        assertThat(offsets(then)).isEqualTo(range(0, 50));
        assertThat(then.plan(archive).targets().get(0).settings().orElseThrow().configs())
                .containsEntry(TopicSettings.POLICY, "delete");
    }

    @Test
    void countsAndOrdinalsAgreeWithWhatIsRead() throws IOException {
        write("prices", COMPACTED, records(100));
        Checkpoint.Topic plain = part("prices", 7, 96, 75);
        add(
                100,
                new Checkpoint.Topic(
                        "prices",
                        1,
                        plain.topicId(),
                        plain.partitions(),
                        plain.groups(),
                        Map.of(0, List.of(new OffsetRange(70, 73), new OffsetRange(90, 91))),
                        Map.of()));
        for (Bounds bounds : List.of(Bounds.ALL, Bounds.ALL.skipping(List.of(new TimeRange(65 * HOUR, 80 * HOUR))))) {
            ReplayRequest request =
                    request(new Bounds(OffsetRange.ALL, Long.MIN_VALUE, 100 * HOUR).skipping(bounds.skipped()));
            List<Long> offsets = offsets(request);
            PartitionPlan plan = request.plan(archive).partitions().get(0);
            assertThat(offsets).contains(64L, 95L).doesNotContain(54L, 71L, 90L, 96L);
            assertThat(plan.count()).isEqualTo(offsets.size());
            for (int ordinal = 0; ordinal < offsets.size(); ordinal++) {
                assertThat(plan.offsetOf(ordinal)).isEqualTo(offsets.get(ordinal));
                assertThat(plan.count(new OffsetRange(0, offsets.get(ordinal)))).isEqualTo(ordinal);
            }
        }
    }

    @Test
    void aTopicThatNoCompleteCheckpointHasYetIsALossAndADeletedOneIsNot() throws IOException {
        for (String name : List.of("orders", "deleted", "new")) {
            write(name, Map.of(), records(10));
        }
        add(50, part("orders", 0, 10, 0), part("deleted", 0, 10, 0));
        add(100, part("orders", 4, 10, 0));
        add(101, part("orders", 4, 10, 0), part("new", 0, 11, 0));
        PlanReport report = report(retained());
        assertThat(offsets(retained())).isEqualTo(range(4, 10));
        assertThat(report.notes()).anyMatch(note -> note.contains("deleted by then: deleted (10 records"));
        assertThat(report.losses()).singleElement().asString().contains("new (10 records", "NOT restored");
    }

    @Test
    void recordsThatWereLostToDamageAreALossOnlyIfKafkaStillHadThem() throws IOException {
        ArchivedTopic topic = write(
                "orders",
                Map.of(),
                records(100).stream().filter(r -> r.offset() / 10 != 3).toList());
        topic.partition(0).recordGap(new Gap(new OffsetRange(30, 40), Gap.Cause.DAMAGED));
        add(50, part("orders", 35, 100, 0));
        assertThat(report(retained()).losses()).hasSize(1);
        add(100, part("orders", 40, 100, 0));
        assertThat(report(retained()).losses()).isEmpty();
    }

    @Test
    void anEarlierReleasesCheckpointThatBeginsWhereAPurgeEndedHidesNoRecord() throws IOException {
        ArchivedTopic topic = write("orders", Map.of(), records(100));
        long purged = topic.partition(0).snapshot().segments().get(1).offsets().from();
        archive.checkpoints()
                .add(new Checkpoint(
                        100 * HOUR, List.of(part("orders", purged, 100, 0)), Checkpoint.Kind.EXACTLY_ONCE, ""));
        assertThat(offsets(retained())).isEqualTo(range(0, 100));
        assertThat(report(retained()).warnings()).singleElement().asString().contains("earlier release");
    }

    @Test
    void aCheckpointOfAnEmptyClusterInTheLostOnesPlaceIsNoProofOfDeletion() throws IOException {
        write("orders", Map.of(), records(10));
        write("payments", Map.of(), records(10));
        add(100, part("orders", 0, 10, 0), part("payments", 0, 10, 0));
        archive.ensureTopic(new TopicMetadata("orders", "new-id", "new-cluster", 1, null));
        add(
                101,
                new Checkpoint.Topic(
                        "orders", 2, "new-id", List.of(new OffsetRange(0, 0)), new GroupSnapshot(0, Map.of())));
        assertThat(report(retained()).losses())
                .singleElement()
                .asString()
                .contains("another cluster", "orders (10 records", "payments (10 records", "--retained-at");

        ReplayRequest lost = new ReplayRequest(
                retained().selection(),
                Bounds.ALL,
                retained().target(),
                Delivery.EXACT,
                Optional.empty(),
                true,
                Optional.of(100 * HOUR));
        assertThat(offsets(lost)).hasSize(20);
        assertThat(report(lost).losses()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aTimeWhoseValuesAreGoneIsRefusedAndNotAnsweredWithAnEarlierOne(boolean byRetention) throws IOException {
        ArchivedPartition partition = write("prices", COMPACTED, records(100)).partition(0);
        add(0, part("prices", 0, 0, 0));
        add(30, part("prices", 0, 30, 30));
        add(100, part("prices", 0, 100, 100));
        Maintenance maintenance = new Maintenance(Mode.EXECUTE, bytes -> {});
        if (byRetention) {
            maintenance.purge(partition, new Retention(0, 90 * HOUR, Long.MAX_VALUE));
        } else {
            maintenance.keepLatestPerKey(partition);
        }
        assertThatThrownBy(() -> until(40).plan(archive)).hasMessageContaining("no longer shows");
        assertThat(offsets(until(100))).isEqualTo(range(90, 100));
    }

    @Test
    void aTopicThatIsArchivedApartIsNamedIfItIsOldAndALossIfItIsNotThere() throws IOException {
        write("orders", Map.of(), records(10));
        write("payments", Map.of(), records(10));
        Optional<Set<String>> others = Optional.of(Set.of("payments"));
        archive.checkpoints()
                .add(new Checkpoint(
                        10 * HOUR, List.of(part("orders", 0, 10, 0)), Checkpoint.Kind.AT_LEAST_ONCE, "", others));
        add(20, part("payments", 0, 10, 0));
        archive.checkpoints()
                .add(new Checkpoint(
                        100 * HOUR, List.of(part("orders", 0, 10, 0)), Checkpoint.Kind.AT_LEAST_ONCE, "", others));
        assertThat(report(retained()).warnings()).singleElement().asString().contains("payments is archived apart");
        assertThat(report(until(15)).losses()).singleElement().asString().contains("payments (10 records");
    }

    @Test
    void aTopicOfOldRecordsThatWasArchivedAfterTheLastCheckpointIsNotTakenForDeleted() throws IOException {
        write("orders", Map.of(), records(10));
        add(100, part("orders", 0, 10, 0));
        write("backfill", Map.of(), records(10));
        assertThat(report(retained()).losses()).singleElement().asString().contains("backfill (10 records");
    }

    @Test
    void anotherTopicsTroubleDoesNotStandInTheWay() throws IOException {
        write("orders", Map.of(), records(10));
        ArchivedPartition prices = write("prices", COMPACTED, records(100)).partition(0);
        new Maintenance(Mode.EXECUTE, bytes -> {}).purgeWithKeys(prices, new Retention(60, 0, Long.MAX_VALUE), 100);
        add(50, part("orders", 0, 10, 0), part("prices", 0, 100, 0));
        add(100, part("orders", 4, 10, 0), part("prices", 0, 200, 0));
        Selection orders =
                new Selection(List.of("orders"), Selection.EVERY_TOPIC, Generations.Named.UNSPECIFIED, List.of());
        assertThat(offsets(new ReplayRequest(
                        orders,
                        Bounds.ALL,
                        retained().target(),
                        Delivery.EXACT,
                        Optional.empty(),
                        true,
                        Optional.empty())))
                .isEqualTo(range(4, 10));
        assertThat(offsets(new ReplayRequest(
                        orders,
                        Bounds.ALL,
                        retained().target(),
                        Delivery.EXACT,
                        Optional.of(CheckpointChoice.parse("" + 50 * HOUR)),
                        false,
                        Optional.empty())))
                .isEqualTo(range(0, 10));
    }

    @Test
    void leavingOutAStretchThatKafkaMayHaveCompactedFirstGetsAWarning() throws IOException {
        write("prices", COMPACTED, records(100))
                .partition(0)
                .recordCompaction(new CompactionState(0, new OffsetRange(0, 50), false));
        add(100, part("prices", 0, 100, 100));
        assertThat(report(request(Bounds.ALL.skipping(List.of(new TimeRange(40 * HOUR, 60 * HOUR)))))
                        .warnings())
                .singleElement()
                .asString()
                .contains("may be MISSING");
        assertThat(report(request(Bounds.ALL.skipping(List.of(new TimeRange(50 * HOUR, 60 * HOUR)))))
                        .warnings())
                .isEmpty();
    }

    @Test
    void withoutACheckpointOrWithAStartItIsRefused() throws IOException {
        write("orders", Map.of(), records(10));
        assertThatThrownBy(() -> retained().plan(archive)).hasMessageContaining("No complete checkpoint");
        assertThatThrownBy(() -> request(new Bounds(OffsetRange.ALL, 5, Long.MAX_VALUE)))
                .isInstanceOf(SelectionException.class);
    }

    private ArchivedTopic write(String name, Map<String, String> configs, List<ArchivedRecord> records)
            throws IOException {
        ArchivedTopic topic =
                archive.ensureTopic(new TopicMetadata(name, name + "-id", "cluster", 1, new TopicSettings(1, configs)));
        try (ArchiveWriter writer =
                disk.writer(WriterOptions.DEFAULTS.withChangesetBytes(200).withSegmentBytes(600))) {
            PartitionWriter partition = writer.open(topic.partition(0));
            for (ArchivedRecord record : records) {
                partition.append(record);
            }
        }
        return topic;
    }

    private void add(int hour, Checkpoint.Topic... parts) throws IOException {
        archive.checkpoints()
                .add(new Checkpoint(
                        hour * HOUR, List.of(parts), Checkpoint.Kind.AT_LEAST_ONCE, "", Optional.of(Set.of())));
    }

    private List<Long> offsets(ReplayRequest request) throws IOException {
        List<Long> offsets = new ArrayList<>();
        for (PartitionPlan plan : request.plan(archive).partitions()) {
            try (PartitionReader reader = new PartitionReader(plan, 0)) {
                while (reader.hasNext()) {
                    offsets.add(reader.next().offset());
                }
            }
        }
        return offsets;
    }

    private PlanReport report(ReplayRequest request) throws IOException {
        return new PlanReport(archive, request, request.plan(archive));
    }

    private static ReplayRequest until(int hour) {
        return request(new Bounds(OffsetRange.ALL, Long.MIN_VALUE, hour * HOUR));
    }

    private static ReplayRequest retained() {
        return request(Bounds.ALL);
    }

    private static ReplayRequest request(Bounds bounds) {
        return new ReplayRequest(
                new Selection(List.of(), Selection.EVERY_TOPIC, Generations.Named.UNSPECIFIED, List.of()),
                bounds,
                new TargetName("{topic}"),
                Delivery.EXACT,
                Optional.empty(),
                true,
                Optional.empty());
    }

    private static Checkpoint.Topic part(String name, long start, long end, long group) {
        return new Checkpoint.Topic(
                name,
                1,
                name + "-id",
                List.of(new OffsetRange(start, end)),
                new GroupSnapshot(0, Map.of("billing", Map.of(0, new GroupSnapshot.Commit(group, "")))));
    }

    private static List<ArchivedRecord> records(int count) {
        return range(0, count).stream()
                .map(offset -> record(offset, "key-" + offset % 10, "value"))
                .toList();
    }

    private static ArchivedRecord record(long offset, String key, String value) {
        return ArchivedRecord.of(
                offset,
                offset * HOUR,
                key == null ? null : key.getBytes(UTF_8),
                value == null ? null : value.getBytes(UTF_8));
    }

    private static List<Long> range(long from, long to) {
        return LongStream.range(from, to).boxed().toList();
    }
}
