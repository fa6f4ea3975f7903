package io.logreel.core.rollback;

import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.storage.model.RecordHeader;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a rollback concludes from holes, deleted records and checkpoints. */
class RollbackEvidenceTest {
    private final ModelTopic topic = new ModelTopic();

    RollbackEvidenceTest() throws IOException {}

    @Test
    void aMarkerThatKafkaStillHasIsNotTheCleanersWork() throws IOException {
        topic.configs.put("delete.retention.ms", "0");
        topic.write("a=1", "b=1");
        topic.marker();
        long time = topic.now;
        topic.write("new=2", "a=2");
        topic.marker();
        topic.backUp();

        assertThat(topic.rollBack(time).doubts()).isEmpty();
        assertThat(topic.table()).isEqualTo(Map.of("a", "1", "b", "1"));
    }

    @Test
    void aCleanedRecordBetweenMarkersIsStillDoubted() throws IOException {
        topic.write("a=1");
        topic.marker();
        topic.write("b=1");
        topic.marker();
        long time = topic.now;
        topic.write("b=2");
        topic.clean();
        topic.backUp();

        assertThat(topic.rollBack(time).doubts()).anyMatch(doubt -> doubt.contains("the log cleaner"));
        assertThat(topic.table()).containsEntry("b", "2");
    }

    @ParameterizedTest
    @CsvSource({"-1,-1,true", "604800000,-1,true", "-1,1000,false"})
    void deletedRecordsComeBackUnlessRetentionCanHaveTakenThem(String ms, String bytes, boolean back)
            throws IOException {
        topic.configs.putAll(Map.of("cleanup.policy", "compact,delete", "retention.ms", ms, "retention.bytes", bytes));
        topic.write("a=1", "b=1");
        topic.backUp();
        long time = topic.now;
        topic.checkpoint();
        topic.deleteBefore(1);

        assertThat(topic.rollBack(time).doubts()).isEmpty();
        assertThat(topic.table()).isEqualTo(back ? Map.of("a", "1", "b", "1") : Map.of("b", "1"));
    }

    @Test
    void recordsThatWereDeletedUnarchivedFromATopicWithoutLimitsAreMissed() throws IOException {
        topic.configs.putAll(Map.of("cleanup.policy", "compact,delete", "retention.ms", "-1"));
        topic.write("a=1");
        topic.backUp();
        topic.checkpoint();
        topic.write("b=1");
        long time = topic.now;
        topic.deleteBefore(2);
        topic.backUp();

        assertThat(topic.rollBack(time).doubts()).anyMatch(doubt -> doubt.contains("has no record of"));
    }

    @Test
    void aCheckpointShowsThatRecordsWithOldTimestampsCameLater() throws IOException {
        topic.write("a=1");
        topic.backUp();
        long time = topic.now;
        topic.checkpoint();
        topic.writeDated(time - 1, "a=replayed");
        topic.backUp();

        assertThat(topic.rollBack(time).notes()).anyMatch(note -> note.contains("Left as they are: 1 key"));
    }

    @Test
    void aTombstoneKeepsTheHeaderThatItsKeyIsDecodedBy() throws IOException {
        RecordHeader schema = new RecordHeader("__key_schema_id", new byte[] {1});
        topic.write("a=1");
        long time = topic.now;
        topic.writeDated(topic.now++, "new=2", schema, new RecordHeader("__value_schema_id", new byte[] {2}));
        topic.backUp();

        topic.rollBack(time);

        assertThat(topic.table()).isEqualTo(Map.of("a", "1"));
        assertThat(topic.log.get(2).headers()).containsExactly(schema);
    }

    @Test
    void keepingUnknownKeysDoesNotEmptyATopicThatIsNewerThanTheTime() throws IOException {
        topic.write("a=1", "b=1");
        topic.backUp();

        assertThat(topic.rollBack(1, Rollback.IfUnknown.KEEP).problems()).anyMatch(why -> why.contains("every key"));
        assertThat(topic.table()).hasSize(2);
        topic.rollBack(1, Rollback.IfUnknown.ARCHIVE);
        assertThat(topic.table()).isEmpty();
    }
}
