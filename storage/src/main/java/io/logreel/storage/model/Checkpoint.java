package io.logreel.storage.model;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * One moment of many topics together: an end in each partition, and the group offsets that go with those ends. Whatever a
 * group wrote for the records that it had read lies below the ends.
 *
 * @param time milliseconds since the epoch, just after the ends were read. It is also the checkpoint's id.
 * @param whyNotExact the reason and the remedy, as sentences, if it was meant to be exactly-once and is not; else empty
 * @param others the names of the archive's other topics that the cluster may still have had, as when another sink
 *     archives them. The rest had been deleted. Empty if an earlier release took it, which did not ask.
 */
public record Checkpoint(long time, List<Topic> topics, Kind kind, String whyNotExact, Optional<Set<String>> others) {
    /** In place of the offsets of a partition that the cluster did not answer for. It makes the checkpoint void. */
    public static final OffsetRange UNKNOWN = OffsetRange.ALL;

    public enum Kind {
        /** The ends may also cover output for input that the groups have yet to read. */
        AT_LEAST_ONCE,
        /** Each transaction is in it wholly or not at all, with the offsets that it committed. */
        EXACTLY_ONCE
    }

    /**
     * One generation's part.
     *
     * @param partitions by number, from the log start offset to the end
     * @param leftOut by partition, the offsets below its end that belong to later transactions, in order
     * @param removals by partition, how often records had been erased or compacted away in the archive, unless never
     * @param purged by partition, where the archive's first segment began, if a purge had left that above the log start
     * @param policy its {@code cleanup.policy} at the time; empty if that is not known
     */
    public record Topic(
            String name,
            int generation,
            String topicId,
            List<OffsetRange> partitions,
            GroupSnapshot groups,
            Map<Integer, List<OffsetRange>> leftOut,
            Map<Integer, Long> removals,
            Map<Integer, Long> purged,
            Optional<String> policy) {
        public Topic {
            TopicMetadata.checkName(name);
            partitions = List.copyOf(partitions);
        }

        public Topic(
                String name,
                int generation,
                String topicId,
                List<OffsetRange> partitions,
                GroupSnapshot groups,
                Map<Integer, List<OffsetRange>> leftOut,
                Map<Integer, Long> removals) {
            this(name, generation, topicId, partitions, groups, leftOut, removals, Map.of(), Optional.empty());
        }

        /** Of an at-least-once checkpoint. */
        public Topic(String name, int generation, String topicId, List<OffsetRange> partitions, GroupSnapshot groups) {
            this(name, generation, topicId, partitions, groups, Map.of(), Map.of());
        }

        public Topic withPolicy(Optional<String> known) {
            return new Topic(name, generation, topicId, partitions, groups, leftOut, removals, purged, known);
        }

        /** The offset below which all of a partition's committed records are in the checkpoint. */
        public long wholeBelow(int partition) {
            return leftOut.getOrDefault(partition, List.of()).stream()
                    .mapToLong(OffsetRange::from)
                    .min()
                    .orElse(partitions.get(partition).to());
        }

        /** Such as {@code orders~2}, as the generation's folder is named. */
        public String folderName() {
            return generation == 1 ? name : name + "~" + generation;
        }
    }

    public Checkpoint {
        topics = List.copyOf(topics);
    }

    public Checkpoint(long time, List<Topic> topics, Kind kind, String whyNotExact) {
        this(time, topics, kind, whyNotExact, Optional.empty());
    }

    /** An at-least-once one. */
    public Checkpoint(long time, List<Topic> topics) {
        this(time, topics, Kind.AT_LEAST_ONCE, "");
    }

    public boolean isExactlyOnce() {
        return kind == Kind.EXACTLY_ONCE;
    }
}
