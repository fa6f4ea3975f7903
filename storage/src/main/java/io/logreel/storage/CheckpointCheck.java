package io.logreel.storage;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.internal.metadata.ArchiveFolder;
import io.logreel.storage.internal.metadata.TopicFolder;
import io.logreel.storage.internal.partition.PartitionState;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.CheckpointStatus;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Holds checkpoints against the partitions, reading as few files as it can. */
final class CheckpointCheck {
    /** What a checkpoint needs of one partition. */
    private record Need(TopicFolder topic, String topicId, int partition, OffsetRange offsets) {
        String name() {
            return topic.name() + "/partition-" + partition;
        }
    }

    /** @param round the one that it was read in */
    private record Progress(long end, PartitionState state, int round) {}

    private final ArchiveFolder archive;
    private final Map<String, Progress> partitions = new HashMap<>();
    private final Map<TopicFolder, Optional<TopicMetadata>> topics = new HashMap<>();

    /** By checkpoint, the first need that was not met. While it is not, the checkpoint's file need not be read again. */
    private final Map<Long, Need> unmet = new HashMap<>();

    private int round;

    CheckpointCheck(ArchiveFolder archive) {
        this.archive = archive;
    }

    void refresh() {
        round++;
        topics.clear();
    }

    void forgetAllBut(Set<Long> times) {
        unmet.keySet().retainAll(times);
    }

    boolean isStillIncomplete(long time) throws IOException {
        Need need = unmet.get(time);
        return need != null && !status(need).isComplete();
    }

    CheckpointStatus status(Checkpoint checkpoint) throws IOException {
        for (Checkpoint.Topic topic : checkpoint.topics()) {
            TopicFolder folder = new TopicFolder(archive, topic.name(), topic.generation());
            for (int number = 0; number < topic.partitions().size(); number++) {
                Need need = new Need(
                        folder, topic.topicId(), number, topic.partitions().get(number));
                CheckpointStatus status = status(need);
                if (!status.isComplete()) {
                    unmet.put(checkpoint.time(), need);
                    return status;
                }
            }
        }
        unmet.remove(checkpoint.time());
        return CheckpointStatus.COMPLETE;
    }

    /** For a checkpoint that is complete: whether the archive still has just the records that it was taken with. */
    CheckpointStatus exactStatus(Checkpoint checkpoint) throws IOException {
        for (Checkpoint.Topic topic : checkpoint.topics()) {
            TopicFolder folder = new TopicFolder(archive, topic.name(), topic.generation());
            for (int number = 0; number < topic.partitions().size(); number++) {
                Need need = new Need(
                        folder, topic.topicId(), number, topic.partitions().get(number));
                if (isRemoved(need)) {
                    return voidBecause(folder.name() + " was deleted from the archive");
                }
                try {
                    Optional<String> change =
                            changeSince(topic, need, PartitionState.read(new PartitionFolder(folder, number)));
                    if (change.isPresent()) {
                        return voidBecause(change.get());
                    }
                } catch (DamageException e) {
                    return new CheckpointStatus(CheckpointStatus.State.PENDING, need.name() + " is damaged");
                }
            }
        }
        return CheckpointStatus.COMPLETE;
    }

    private static Optional<String> changeSince(Checkpoint.Topic topic, Need need, PartitionState state) {
        OffsetRange offsets = need.offsets();
        OffsetRange purged = offsets.intersect(
                new OffsetRange(state.firstOffset(), state.start().orElse(0)));
        if (!purged.isEmpty()) {
            return Optional.of("%s of %s were purged".formatted(purged, need.name()));
        }
        if (state.removals().count() != topic.removals().getOrDefault(need.partition(), 0L)) {
            return Optional.of("records of " + need.name() + " were erased or compacted away");
        }
        long whole = topic.leftOut().getOrDefault(need.partition(), List.of()).stream()
                .mapToLong(OffsetRange::from)
                .min()
                .orElse(offsets.to());
        if (Stream.concat(
                        state.removals().readLate().stream(),
                        Stream.of(state.compaction().readLate()))
                .anyMatch(late -> late.from() < offsets.to() && late.to() > whole && !late.isEmpty())) {
            return Optional.of("Kafka may have compacted " + need.name() + " past it before it was archived");
        }
        return state.gaps().stream()
                .map(Gap::offsets)
                .filter(offsets::overlaps)
                .findFirst()
                .map(lost -> "%s of %s are lost".formatted(lost.intersect(offsets), need.name()));
    }

    private CheckpointStatus status(Need need) throws IOException {
        try {
            Progress known = partitions.get(need.name());
            if (need.offsets().isEmpty()
                    || (known != null && compare(need, known).isComplete())
                    || isRemoved(need)) {
                return CheckpointStatus.COMPLETE;
            }
            if (need.offsets().equals(Checkpoint.UNKNOWN)) {
                return voidBecause("the cluster gave no end offset for " + need.name());
            }
            CheckpointStatus status = compare(need, known != null && known.round() == round ? known : read(need));
            boolean replaced = status.state() == CheckpointStatus.State.PENDING
                    && metadata(need.topic().next()).map(TopicMetadata::topicId).isPresent();
            return replaced ? voidBecause(status.reason() + ", and its topic has a later generation") : status;
        } catch (DamageException e) {
            return new CheckpointStatus(CheckpointStatus.State.PENDING, need.name() + " is damaged");
        }
    }

    /** Whoever deletes a generation's folder does not want it back, and the other topics can do without it. */
    private boolean isRemoved(Need need) throws IOException {
        return metadata(need.topic())
                .filter(found -> found.topicId() == null || need.topicId().equals(found.topicId()))
                .isEmpty();
    }

    /** Offsets that Kafka had deleted before the checkpoint are no part of it, and neither is what was purged since. */
    private static CheckpointStatus compare(Need need, Progress archived) {
        OffsetRange offsets = need.offsets();
        OffsetRange deleted = Stream.concat(
                        Stream.of(new OffsetRange(0, archived.state().firstOffset())),
                        archived.state().gaps().stream()
                                .filter(gap -> gap.cause() == Gap.Cause.DELETED)
                                .map(Gap::offsets))
                .filter(offsets::overlaps)
                .findFirst()
                .orElse(null);
        if (deleted != null) {
            return voidBecause("Kafka deleted %s of %s before they were archived"
                    .formatted(deleted.intersect(offsets), need.name()));
        }
        long end = archived.state().compaction().endNeededFor(offsets.to());
        if (archived.end() >= end) {
            return CheckpointStatus.COMPLETE;
        }
        return new CheckpointStatus(
                CheckpointStatus.State.PENDING,
                archived.end() < offsets.to()
                        ? "%s is archived up to offset %d of %d".formatted(need.name(), archived.end(), offsets.to())
                        : need.name() + " may lack keys that Kafka compacted, until archiving has caught up");
    }

    /** The end first: whatever is wrong with the offsets below it was noted before they were committed. */
    private Progress read(Need need) throws IOException {
        PartitionFolder folder = new PartitionFolder(need.topic(), need.partition());
        Progress progress = new Progress(SegmentChain.endOffsetOf(folder), PartitionState.read(folder), round);
        partitions.put(need.name(), progress);
        return progress;
    }

    private Optional<TopicMetadata> metadata(TopicFolder topic) throws IOException {
        if (!topics.containsKey(topic)) {
            topics.put(topic, topic.readMetadata().map(found -> found.withSettings(null)));
        }
        return requireNonNull(topics.get(topic));
    }

    private static CheckpointStatus voidBecause(String reason) {
        return new CheckpointStatus(CheckpointStatus.State.VOID, reason);
    }
}
