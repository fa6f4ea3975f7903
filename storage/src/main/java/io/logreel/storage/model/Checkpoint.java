package io.logreel.storage.model;

import java.util.List;

/**
 * One moment of many topics together: an end in each partition, and the group offsets that go with those ends. The
 * offsets were read before the ends, so whatever a group wrote for the records that it had read lies below the ends.
 *
 * @param time milliseconds since the epoch, just after the ends were read. It is also the checkpoint's id.
 */
public record Checkpoint(long time, List<Topic> topics) {
    /** In place of the offsets of a partition that the cluster did not answer for. It makes the checkpoint void. */
    public static final OffsetRange UNKNOWN = OffsetRange.ALL;

    /**
     * One generation's part.
     *
     * @param partitions by number, from the log start offset to the high watermark
     */
    public record Topic(
            String name, int generation, String topicId, List<OffsetRange> partitions, GroupSnapshot groups) {
        public Topic {
            TopicMetadata.checkName(name);
            partitions = List.copyOf(partitions);
        }

        /** Such as {@code orders~2}, as the generation's folder is named. */
        public String folderName() {
            return generation == 1 ? name : name + "~" + generation;
        }
    }

    public Checkpoint {
        topics = List.copyOf(topics);
    }
}
