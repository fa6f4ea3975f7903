package io.logreel.connect.replay;

import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.RecordSummary;
import java.util.List;

/** All that is to be replayed into one topic, in order of archived topic, generation and partition. */
public record TargetPlan(String name, List<ArchivedTopic> topics, List<PartitionPlan> partitions) {
    /** The archived partition count. */
    public int partitionCount() {
        return topics.stream()
                .mapToInt(topic -> topic.metadata().partitionCount())
                .max()
                .orElse(1);
    }

    public RecordSummary summary() {
        return partitions.stream().map(PartitionPlan::summary).reduce(RecordSummary.EMPTY, RecordSummary::plus);
    }
}
