package io.logreel.core.replay;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.TopicSettings;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class InternalTopicsTest {
    @Test
    void onlyACompactedTopicCanBeConnects(@TempDir Path folder) throws IOException {
        Archive archive = Archive.openOrCreate(folder);

        assertThat(InternalTopics.isInternal(withConnectsRecord(archive, "compact")))
                .isTrue();
        assertThat(InternalTopics.isInternal(withConnectsRecord(archive, "delete")))
                .isFalse();
    }

    private static ArchivedTopic withConnectsRecord(Archive archive, String policy) throws IOException {
        ArchivedTopic topic = archive.ensureTopic(
                TopicMetadata.of(policy, 1).withSettings(new TopicSettings(1, Map.of(TopicSettings.POLICY, policy))));
        try (ArchiveWriter writer = archive.writer(WriterOptions.DEFAULTS)) {
            writer.open(topic.partition(0))
                    .append(ArchivedRecord.of(0, 0, "session-key".getBytes(UTF_8), "{\"key\":\"\"}".getBytes(UTF_8)));
        }
        return topic;
    }
}
