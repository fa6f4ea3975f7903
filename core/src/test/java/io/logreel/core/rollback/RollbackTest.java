package io.logreel.core.rollback;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.core.cluster.Watermarks;
import io.logreel.core.rollback.Rollback.IfUnknown;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.RecordFormat;
import io.logreel.storage.model.RecordHeader;
import io.logreel.storage.model.Retention;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.math.BigInteger;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RollbackTest {
    private static final Map<String, String> GOOD = Map.of("a", "1", "b", "1", "c", "1");

    private final ModelTopic topic = new ModelTopic();
    private long time;

    RollbackTest() throws IOException {}

    @Test
    void onlyKeysThatDifferAreWrittenWithTheirHeadersAndDatedNow() throws IOException {
        RecordHeader header = new RecordHeader("h", null);
        topic.write("same=1", "again=1", "changed=0", "changed=1", "deleted=1", "gone=1", "gone", "empty=");
        topic.writeDated(topic.now++, "header=1", header);
        time = topic.now;
        topic.write("again=2", "again=1", "changed=2", "deleted", "gone=2", "empty", "header=1", "brief=2", "brief");
        topic.backUp();
        int before = topic.log.size();

        topic.rollBack(time);

        assertThat(topic.table())
                .isEqualTo(
                        Map.of("same", "1", "again", "1", "changed", "1", "deleted", "1", "empty", "", "header", "1"));
        assertThat(topic.log.subList(before, topic.log.size()))
                .extracting(ArchivedRecord::headers)
                .containsExactly(List.of(), List.of(), List.of(), List.of(header), List.of());
    }

    @ParameterizedTest
    @CsvSource({"false,false", "false,true", "true,false", "true,true"})
    void anotherRunFinishesOneThatWasKilled(boolean cleaned, boolean archived) throws IOException {
        goodThenBad();
        topic.sendsLeft = 1;
        assertThatThrownBy(() -> topic.rollBack(time)).hasMessage("killed");
        if (cleaned) {
            topic.cleanWithTombstones();
        }
        if (archived) {
            topic.backUp();
        }

        Rollback.Plan plan = topic.rollBack(time);

        assertThat(topic.table()).isEqualTo(GOOD);
        assertThat(plan.keys(Verdict.PUT_BACK) + plan.keys(Verdict.DELETE)).isEqualTo(2);
        topic.cleanWithTombstones();
        assertWritesNothing("");
    }

    @ParameterizedTest
    @CsvSource({"a=3", "c", "c=1", "other=1", "other"})
    void aRecordThatIsNotArchivedIsRefused(String entry) throws IOException {
        goodThenBad();
        topic.write(entry);
        assertWritesNothing("The archive is behind");
    }

    @Test
    void markersAndEmptyNewPartitionsDoNotMakeTheArchiveBehind() throws IOException {
        goodThenBad();
        topic.marker();
        topic.addedPartitions.add(new Watermarks(0, 0, 0));
        topic.rollBack(time);
        assertThat(topic.table()).isEqualTo(GOOD);

        topic.addedPartitions.set(0, new Watermarks(0, 1, 1));
        assertWritesNothing("partition 1, offset 0");
    }

    @Test
    void aWriteDuringTheRollbackFailsItEvenIfTheCleanerHasRemovedIt() throws IOException {
        goodThenBad();
        topic.beforeFlush = () -> {
            topic.write("a=3", "a=1");
            topic.clean();
        };
        assertThatThrownBy(() -> topic.rollBack(time)).hasMessageContaining("Something else has written to t-0");
    }

    @Test
    void aWriteDuringThePlanningStopsItBeforeItWrites() throws IOException {
        goodThenBad();
        Rollback rollback =
                new Rollback(topic.archive, topic, new Rollback.Request("t", time, IfUnknown.REFUSE), topic.now);
        Rollback.Plan plan = rollback.plan(any -> {});
        topic.write("a=3");
        assertThatThrownBy(() -> rollback.execute(plan, any -> {})).hasMessageContaining("Something else");
        assertThat(topic.table()).containsEntry("a", "3");
    }

    @Test
    void aWriteBetweenReadingTheTwoEndsIsNotTakenForAnOpenTransaction() throws IOException {
        goodThenBad();
        topic.openOffsets = 1;
        Rollback rollback =
                new Rollback(topic.archive, topic, new Rollback.Request("t", time, IfUnknown.REFUSE), topic.now);
        topic.openOffsets = 0;
        topic.write("a=3");

        assertThat(rollback.plan(any -> {}).problems())
                .singleElement()
                .asString()
                .contains("The archive is behind");
    }

    @Test
    void whatCannotBeRolledBackAtAllIsNamed() throws IOException {
        goodThenBad();
        assertThatThrownBy(() -> topic.rollBack(topic.now + 1)).hasMessageContaining("in the future");
        topic.openOffsets = 1;
        assertThatThrownBy(() -> topic.rollBack(time)).hasMessageContaining("open transaction, from offset 6");
        topic.openOffsets = 0;
        topic.log.set(5, ArchivedRecord.of(5, time, topic.log.get(5).key(), new byte[7]));
        assertWritesNothing("different records at the same offset");
        topic.end--;
        assertThatThrownBy(() -> topic.rollBack(time)).hasMessageContaining("has lost records");
        topic.id = "second";
        assertThatThrownBy(() -> topic.rollBack(time)).hasMessageContaining("created again or restored");
        topic.archive.ensureTopic(new TopicMetadata("t", "second", "cluster", 1, null, RecordFormat.AVRO));
        assertThatThrownBy(() -> topic.rollBack(time)).hasMessageContaining("record.format=avro");
        topic.configs.put("cleanup.policy", "delete");
        assertThatThrownBy(() -> topic.rollBack(time)).hasMessageContaining("restore --skip-time");
    }

    @Test
    void anOldValueThatTheTopicWouldRefuseStopsItBeforeItWrites() throws IOException {
        topic.write("large=" + "x".repeat(1000));
        goodThenBad("large=2");
        topic.configs.put("max.message.bytes", "500");
        assertWritesNothing("Set max.message.bytes=1102");
    }

    @Test
    void valuesThatWereCleanedBeforeTheyWereArchivedAreUnknown() throws IOException {
        topic.write("a=1", "b=0");
        topic.backUp();
        topic.write("a=1.5", "c=1");
        time = topic.now;
        topic.write("a=2");
        topic.clean();
        topic.backUp();
        topic.write("b=2");
        topic.marker();
        topic.backUp();

        assertWritesNothing("1 key (as at partition 0, offset 4): the log cleaner");
        assertThat(topic.rollBack(time, IfUnknown.KEEP).keys(Verdict.UNKNOWN)).isEqualTo(1);
        assertThat(topic.table()).isEqualTo(Map.of("a", "2", "b", "0", "c", "1"));
        topic.rollBack(time, IfUnknown.ARCHIVE);
        assertThat(topic.table()).containsEntry("a", "1");
    }

    @Test
    void markersAreNotTakenForTheCleanersWorkWhereKafkaShowsThatItHasNotRun() throws IOException {
        topic.write("a=1", "b=1", "c=1");
        topic.marker();
        time = topic.now;
        topic.write("a=2", "new=2");
        topic.marker();
        topic.backUp();
        topic.rollBack(time);
        assertThat(topic.table()).isEqualTo(GOOD);
    }

    @Test
    void aKeyThatWasDeletedAndCleanedBeforeArchivingBeganMakesItRefuse() throws IOException {
        topic.configs.put("delete.retention.ms", "0");
        topic.write("a=1", "b=1");
        time = topic.now;
        topic.write("a");
        topic.cleanWithTombstones();
        topic.backUp();
        assertWritesNothing("that the archive has no record of");
    }

    @Test
    void soDoesOneThatCameAndWentWhileArchivingWasDown() throws IOException {
        topic.configs.put("delete.retention.ms", "0");
        topic.write("a=1");
        topic.backUp();
        topic.checkpoint();
        topic.write("b=1");
        time = topic.now;
        topic.write("b");
        topic.cleanWithTombstones();
        topic.backUpAfresh();
        assertWritesNothing("that the archive has no record of");
    }

    @Test
    void aTimeBeforeEveryRecordIsRefused() throws IOException {
        goodThenBad();
        time = 1;
        assertWritesNothing("every key would be deleted");
    }

    @Test
    void oldValuesComeFromTheGenerationBeforeOneThatWasReadAfresh() throws IOException {
        goodThenBad();
        topic.write("c");
        topic.cleanWithTombstones();
        topic.backUpAfresh();
        topic.rollBack(time);
        assertThat(topic.table()).isEqualTo(GOOD);
    }

    @Test
    void aTopicThatWasRestoredSinceIsRefusedAndOneThatWasRestoredBeforeIsNot() throws IOException {
        goodThenBad();
        topic.clean();
        List<ArchivedRecord> table = List.copyOf(topic.log);
        topic.log.clear();
        topic.end = 0;
        topic.id = "restored";
        table.forEach(record -> topic.log.add(record.at(topic.end++)));
        topic.backUp();
        assertWritesNothing("the topic was generation 1");

        Map<String, String> restored = topic.table();
        time = topic.now;
        topic.write("c=3");
        topic.backUp();
        topic.rollBack(time);
        assertThat(topic.table()).isEqualTo(restored);
    }

    @Test
    void erasedKeysDoNotComeBack() throws IOException {
        topic.write("deleted=1", "overwritten=1", "untouched=1");
        goodThenBad("deleted", "overwritten=2");
        for (String key : List.of("deleted", "overwritten", "untouched")) {
            topic.erase(key);
        }
        assertThat(topic.rollBack(time).notes()).anyMatch(note -> note.startsWith("Deleted: 1 key erased"));
        assertThat(topic.table()).isEqualTo(Map.of("a", "1", "b", "1", "c", "1", "untouched", "1"));
        assertWritesNothing("");
    }

    @Test
    void anArchiveThatKeptOnlyTheLatestPerKeyIsRefused() throws IOException {
        goodThenBad();
        topic.maintenance.keepLatestPerKey(topic.archived());
        assertWritesNothing("--latest-per-key");
    }

    @Test
    void soIsOneWhoseOldValuesKafkaHasCleanedToo() throws IOException {
        topic.write("a=1", "b=1");
        time = topic.now;
        topic.write("a=2");
        topic.backUp();
        topic.clean();
        topic.write("a=3");
        topic.backUp();
        topic.maintenance.keepLatestPerKey(topic.archived());
        assertWritesNothing("--latest-per-key");
    }

    @Test
    void historyThatRetentionHasCompactedGoesBackOnlyToItsEnd() throws IOException {
        topic.options = topic.options.withSegmentBytes(1 << 16).withChangesetBytes(1 << 10);
        topic.write("a=0");
        long early = topic.now;
        fillSegments();
        goodThenBad();
        topic.maintenance.purge(topic.archived(), new Retention(0, time, Long.MAX_VALUE));
        long recent = time;

        time = early;
        assertWritesNothing("The earliest time that it can go back to");
        topic.rollBack(recent);
        assertThat(topic.table()).isEqualTo(GOOD);
    }

    @Test
    void aPurgedStartMattersOnlyToKeysWithoutALaterValue() throws IOException {
        topic.options = topic.options.withSegmentBytes(1 << 16).withChangesetBytes(1 << 10);
        topic.write("early=1", "untouched=1");
        fillSegments();
        topic.write("a=1");
        time = topic.now;
        topic.write("a=2");
        topic.backUp();
        topic.maintenance.purgeWithKeys(topic.archived(), new Retention(0, time, Long.MAX_VALUE), Long.MAX_VALUE);
        topic.rollBack(time);
        assertThat(topic.table()).isEqualTo(Map.of("early", "1", "untouched", "1", "a", "1"));

        topic.write("early=2");
        topic.backUp();
        assertWritesNothing("1 key (as at partition 0, offset " + (topic.end - 1) + "): the archive lacks earlier");
    }

    @Test
    void keysThatKafkaHasExpiredDoNotComeBack() throws IOException {
        topic.configs.putAll(Map.of("cleanup.policy", "compact,delete", "retention.ms", "100"));
        topic.write("expired=1", "overwritten=1");
        topic.now += 200;
        goodThenBad("overwritten=2");
        topic.deleteBefore(2);
        assertThat(topic.rollBack(time).notes()).anyMatch(note -> note.startsWith("Not put back: 2 keys"));
        assertThat(topic.table()).isEqualTo(GOOD);
    }

    @Test
    void deletedRecordsComeBackOnlyIfACheckpointShowsThatTheyWereThere() throws IOException {
        topic.write("before=1");
        topic.backUp();
        topic.deleteBefore(1);
        topic.checkpoint();
        goodThenBad();
        topic.checkpoint();
        topic.deleteBefore(topic.end);
        topic.rollBack(time);
        assertThat(topic.table()).isEqualTo(GOOD);

        topic.backUp();
        time = topic.now;
        topic.deleteBefore(topic.end);
        assertWritesNothing("no checkpoint tells");
    }

    @Test
    void recordsCountByTheirOwnTimestampsAndKeylessOnesStay() throws IOException {
        goodThenBad("=keyless");
        topic.writeDated(time - 1, "a=late");
        topic.backUp();
        assertThat(String.join("\n", topic.rollBack(time).notes()))
                .contains("out of order. Left as they are: 1 key", "1 record without a key");
        assertThat(topic.table()).isEqualTo(Map.of("a", "late", "b", "1", "c", "1"));
    }

    @Test
    void keysThatDoNotFitInOneBucketAreFoundThroughTheTemporaryFile() throws IOException {
        IntStream.range(0, 60_000).forEach(key -> topic.write(key + "=1"));
        Map<String, String> good = topic.table();
        time = topic.now;
        IntStream.range(0, 30_000).forEach(key -> topic.write(key * 3 + "=2"));
        topic.backUp();
        Rollback.Plan plan = topic.rollBack(time);
        assertThat(List.of(plan.keys(Verdict.PUT_BACK), plan.keys(Verdict.DELETE)))
                .containsExactly(20_000L, 10_000L);
        assertThat(topic.table().equals(good)).isTrue();
    }

    private void goodThenBad(String... moreBad) throws IOException {
        topic.write("a=1", "b=1", "c=1");
        time = topic.now;
        topic.write("a=2", "b", "new=2");
        topic.write(moreBad);
        topic.backUp();
    }

    private void fillSegments() throws IOException {
        Random random = new Random(1);
        for (int record = 0; record < 30; record++) {
            topic.write("filler=" + new BigInteger(80_000, random).toString(32));
        }
        topic.write("filler");
    }

    /** @param why empty if there is nothing to write */
    private void assertWritesNothing(String why) throws IOException {
        long end = topic.end;
        Rollback.Plan plan = topic.rollBack(time);
        String said = String.join("\n", plan.problems()) + String.join("\n", plan.doubts());
        assertThat(said).contains(why);
        assertThat(said.isEmpty()).as(said).isEqualTo(why.isEmpty());
        assertThat(topic.end).isEqualTo(end);
    }
}
