package io.logreel.core.recovery;

import io.logreel.core.cluster.Group;
import io.logreel.core.cluster.Watermarks;
import io.logreel.storage.model.GroupSnapshot;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.kafka.common.TopicPartition;

/**
 * An offset for a group in a restored partition.
 *
 * @param doubt why the group may read some records again from there, as a sentence; empty if the offset is exact
 */
public record GroupMove(Group group, TopicPartition partition, GroupSnapshot.Commit commit, Optional<String> doubt) {
    /** For a topic in which the records that a group had read lie mixed with those that it had not. */
    static List<GroupMove> toStart(List<GroupPosition> positions, Map<TopicPartition, Watermarks> topic) {
        return positions.stream()
                .map(GroupPosition::group)
                .distinct()
                .flatMap(
                        group -> topic.entrySet().stream()
                                .map(
                                        partition -> new GroupMove(
                                                group,
                                                partition.getKey(),
                                                new GroupSnapshot.Commit(
                                                        partition.getValue().start(), ""),
                                                Optional.of(
                                                        partition.getKey().topic()
                                                                + " has the records in other partitions or among others, so it is read from its start."))))
                .toList();
    }
}
