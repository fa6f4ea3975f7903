package io.logreel.core.checkpoint;

import io.logreel.core.cluster.LiveTopic;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.apache.kafka.common.TopicPartition;

/** Finds an exactly-once cut through many partitions. That takes the batches' headers, which Kafka's public API does not show. */
public interface CutMethod {
    /**
     * What is in of one partition.
     *
     * @param stableEnd every committed record below this is in
     * @param leftOut the offsets from there to the end that are not in
     */
    record PartitionCut(long start, long stableEnd, long end, List<OffsetRange> leftOut, long highWatermark) {}

    /** @param commit empty if the group's offset was deleted */
    record OffsetCommit(String group, TopicPartition partition, Optional<GroupSnapshot.Commit> commit) {}

    /** @param commits to be applied, in this order, to the offsets that the groups had between the two calls */
    record Cut(Map<TopicPartition, PartitionCut> partitions, List<OffsetCommit> commits) {}

    /** No exact cut can be shown. The message gives the reason and the remedy. */
    final class NoCutException extends IOException {
        private final boolean passing;

        /** @param passing whether another try, right away, may well succeed */
        public NoCutException(String message, boolean passing) {
            super(message);
            this.passing = passing;
        }

        boolean isPassing() {
            return passing;
        }
    }

    /** The second half of a cut. */
    interface Started {
        /** After the groups' offsets have been read. */
        Cut finish() throws IOException;
    }

    /** Before the groups' offsets are read. */
    Started start(Collection<LiveTopic> topics, Predicate<String> groups) throws IOException;
}
