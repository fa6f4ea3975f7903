package io.logreel.storage.internal.maintenance;

import io.logreel.storage.internal.metadata.SchemasFolder;
import io.logreel.storage.internal.metadata.TopicFolder;
import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordFormat;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.util.Map;
import java.util.Optional;

/** Notices JSON files that are intact in themselves, but disagree with the rest of the archive. */
final class MetadataCheck {
    private MetadataCheck() {}

    static void checkCovers(PartitionFolder partition) throws IOException {
        if (PartitionFolder.metadataOf(partition.topic())
                        .map(TopicMetadata::partitionCount)
                        .orElse(0)
                <= partition.number()) {
            throw new DamageException(
                    partition.topic().metadataFile(),
                    "it is older than partition " + partition.number(),
                    OffsetRange.ALL);
        }
    }

    /** Throws if their index is damaged, or is missing though a topic needs it. */
    static Map<String, Long> listedSchemas(SchemasFolder schemas) throws IOException {
        for (TopicFolder topic : TopicFolder.list(schemas.archive())) {
            if (formatOf(topic).equals(Optional.of(RecordFormat.AVRO))) {
                schemas.checkIndexExists();
            }
        }
        return schemas.listed();
    }

    private static Optional<RecordFormat> formatOf(TopicFolder topic) {
        try {
            return topic.readMetadata().map(TopicMetadata::format);
        } catch (IOException reportedWithTheTopic) {
            return Optional.empty();
        }
    }
}
