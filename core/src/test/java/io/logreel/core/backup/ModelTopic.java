package io.logreel.core.backup;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.common.TopicPartition;

/** A topic from its creation to its deletion. One that is created again is another. */
public final class ModelTopic {
    public final String name;
    public final String id;
    public final List<ModelPartition> partitions;

    /** Its {@code cleanup.policy}. */
    public String policy;

    ModelTopic(String name, String id, int partitionCount, String policy) {
        this.name = name;
        this.id = id;
        this.partitions =
                Stream.generate(ModelPartition::new).limit(partitionCount).toList();
        this.policy = policy;
    }

    public boolean isCompacted() {
        return policy.contains("compact");
    }

    public List<TopicPartition> partitionNames() {
        return IntStream.range(0, partitions.size())
                .mapToObj(number -> new TopicPartition(name, number))
                .toList();
    }
}
