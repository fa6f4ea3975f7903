package io.logreel.storage.model;

import io.logreel.storage.text.Printable;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What is kept of a topic besides its records.
 *
 * @param topicId Kafka's id of the topic; null if the records did not come from a cluster
 * @param clusterId the id of the cluster that held it; likewise
 * @param settings null while they are not known
 */
public record TopicMetadata(
        String name,
        @Nullable String topicId,
        @Nullable String clusterId,
        int partitionCount,
        @Nullable TopicSettings settings,
        RecordFormat format) {
    private static final Pattern LEGAL_NAME = Pattern.compile("(?!\\.\\.?$)[a-zA-Z0-9._-]{1,249}");

    public TopicMetadata {
        checkName(name);
        if (partitionCount < 1 || partitionCount > Limits.MAX_PARTITIONS) {
            throw new InvalidInputException(
                    "A topic has from 1 to " + Limits.MAX_PARTITIONS + " partitions, not " + partitionCount);
        }
    }

    /** Of a topic whose records are kept as bytes. */
    public TopicMetadata(
            String name,
            @Nullable String topicId,
            @Nullable String clusterId,
            int partitionCount,
            @Nullable TopicSettings settings) {
        this(name, topicId, clusterId, partitionCount, settings, RecordFormat.BYTES);
    }

    /** A topic that belongs to no cluster. */
    public static TopicMetadata of(String name, int partitionCount) {
        return new TopicMetadata(name, null, null, partitionCount, null);
    }

    /** Its {@code cleanup.policy}, whether its own or inherited; empty if that is not known. */
    public Optional<String> policy() {
        return settings == null ? Optional.empty() : settings.effective(TopicSettings.POLICY);
    }

    public TopicMetadata withPartitionCount(int count) {
        return new TopicMetadata(name, topicId, clusterId, count, settings, format);
    }

    public TopicMetadata withSettings(@Nullable TopicSettings newSettings) {
        return new TopicMetadata(name, topicId, clusterId, partitionCount, newSettings, format);
    }

    public TopicMetadata withFormat(RecordFormat newFormat) {
        return new TopicMetadata(name, topicId, clusterId, partitionCount, settings, newFormat);
    }

    /** Applies Kafka's rule for names, which also keeps a name from leading outside the archive. */
    public static String checkName(String name) {
        if (!LEGAL_NAME.matcher(name).matches()) {
            throw new InvalidInputException(
                    Printable.quote(name)
                            + " is not a topic name. Use 1 to 249 of the characters a-z, A-Z, 0-9, '.', '_' and '-', but not '.' or '..' alone.");
        }
        return name;
    }
}
