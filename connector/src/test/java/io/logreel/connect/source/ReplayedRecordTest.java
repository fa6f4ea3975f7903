package io.logreel.connect.source;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.logreel.connect.cluster.LiveTopic;
import io.logreel.connect.replay.Bounds;
import io.logreel.connect.replay.PartitionPlan;
import io.logreel.storage.Archive;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.RecordHeader;
import io.logreel.storage.model.TimestampType;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.source.SourceRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReplayedRecordTest {
    private static final ArchivedRecord ARCHIVED = new ArchivedRecord(
            7, 1, TimestampType.CREATE_TIME, new byte[] {1}, new byte[] {2}, List.of(new RecordHeader("h", new byte[] {3
            })));

    @TempDir
    Path folder;

    @Test
    void aReleasedRecordKeepsItsPlaceAndNeverPassesForATombstone() throws IOException {
        ReplayedRecord record = replayed();
        Map<SourceRecord, String> keptByConnect = new HashMap<>(Map.of(record, "sent"));
        record.release();
        assertThat(keptByConnect).containsEntry(record, "sent");
        assertThat(Bookmark.lastOffset(record.sourceOffset())).isEqualTo(7);
        assertThat(record.headers()).isEmpty();
        assertThatThrownBy(record::key).hasMessageContaining("after the next poll");
        assertThatThrownBy(record::value).hasMessageContaining("after the next poll");
    }

    @Test
    void aTransformSeesTheWholeRecord() throws IOException {
        ReplayedRecord record = replayed();
        SourceRecord renamed = record.newRecord(
                "other", 0, record.keySchema(), record.key(), record.valueSchema(), record.value(), record.timestamp());
        assertThat(renamed.key()).isEqualTo(ARCHIVED.key());
        assertThat(renamed.value()).isEqualTo(ARCHIVED.value());
        assertThat(renamed.headers().lastWithName("h").value()).isEqualTo(new byte[] {3});
        assertThat(renamed.sourceOffset()).isEqualTo(record.sourceOffset());
    }

    private ReplayedRecord replayed() throws IOException {
        Archive archive = Archive.openOrCreate(folder);
        PartitionPlan plan = PartitionPlan.of(
                archive.ensureTopic(TopicMetadata.of("orders", 1)).partition(0), Bounds.ALL);
        LiveTopic target = new LiveTopic("orders", "id", "cluster", 1, 1, Set.of());
        return new ReplayedRecord(
                new Routes.Route(target, new Bookmark(archive.id(), plan, target), (topic, partition) -> {}),
                0,
                ARCHIVED,
                new SchemaAndValue(Schema.OPTIONAL_BYTES_SCHEMA, ARCHIVED.key()),
                new SchemaAndValue(Schema.OPTIONAL_BYTES_SCHEMA, ARCHIVED.value()),
                false);
    }
}
