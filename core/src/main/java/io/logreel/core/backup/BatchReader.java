package io.logreel.core.backup;

import io.logreel.core.checkpoint.Checkpointer;
import io.logreel.core.checkpoint.CutMethod;
import java.io.IOException;
import java.util.Collection;
import java.util.Set;
import org.apache.kafka.common.TopicPartition;

/** What a backup learns from a log's batches, which Kafka's public API does not show. */
public interface BatchReader {
    /** For one exactly-once checkpoint. */
    CutMethod newCut();

    /** Those of the partitions that have nothing new, and so need not be opened. */
    Set<TopicPartition> unchangedAmong(Collection<TopicPartition> partitions, Checkpointer.Result taken)
            throws IOException;

    /** Notes in the archive the codec of each topic that has grown, or whose codec is not known. */
    void updateCodecs(Checkpointer.Result taken, Set<TopicPartition> grown) throws IOException;
}
