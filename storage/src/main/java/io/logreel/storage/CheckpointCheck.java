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
import io.logreel.storage.model.TopicSettings;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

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

    /** A writer notes that a partition is compacted at least this often, under Kafka's default {@code delete.retention.ms}. */
    static final Duration SEEN_COMPACTED = Duration.ofHours(2);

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
            for (Need need : needsOf(topic)) {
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

    /** For a checkpoint that is complete: whether the archive still has what a replay that stops there needs. */
    CheckpointStatus statusAsEnd(Checkpoint checkpoint) throws IOException {
        for (Checkpoint.Topic topic : checkpoint.topics()) {
            for (Need need : needsOf(topic)) {
                if (isRemoved(need)) {
                    if (checkpoint.isExactlyOnce()) {
                        return voidBecause(need.topic().name() + " was deleted from the archive");
                    }
                    break;
                }
                try {
                    PartitionState state = stateOf(need);
                    Optional<String> inexact =
                            checkpoint.isExactlyOnce() ? changeSince(topic, need, state) : Optional.empty();
                    Optional<String> change = purgedKeys(checkpoint, topic, need, state)
                            .or(() -> inexact)
                            .or(() -> compactedPast(topic, need, state));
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

    /** A clause on the first partition whose keys were purged, if the topic was compacted. */
    Optional<String> purgedKeys(Checkpoint checkpoint, Checkpoint.Topic topic) throws IOException {
        if (topic.policy().filter(policy -> !TopicSettings.compacts(policy)).isPresent()) {
            return Optional.empty();
        }
        for (Need need : needsOf(topic)) {
            Optional<String> purged =
                    isRemoved(need) ? Optional.empty() : purgedKeys(checkpoint, topic, need, stateOf(need));
            if (purged.isPresent()) {
                return purged;
            }
        }
        return Optional.empty();
    }

    /** Earlier releases kept no policy in a checkpoint, nor one that a topic inherited. */
    boolean wasCompacted(Checkpoint.Topic topic) throws IOException {
        List<Need> needs = needsOf(topic);
        Optional<String> policy = topic.policy();
        if (policy.isEmpty() && !needs.isEmpty()) {
            policy = metadata(needs.get(0).topic()).flatMap(TopicMetadata::policy);
        }
        if (policy.isPresent()) {
            return TopicSettings.compacts(policy.get());
        }
        for (Need need : needs) {
            long seen = stateOf(need).compaction().caughtUpAt();
            if (seen >= 0 && seen >= topic.groups().time() - SEEN_COMPACTED.toMillis()) {
                return true;
            }
        }
        return false;
    }

    private Optional<String> purgedKeys(Checkpoint checkpoint, Checkpoint.Topic topic, Need need, PartitionState state)
            throws IOException {
        // An earlier release began an exactly-once checkpoint after whatever had been purged.
        boolean beginsThere = checkpoint.isExactlyOnce()
                && checkpoint.others().isEmpty()
                && need.offsets().from() == state.start().orElse(-1);
        OffsetRange purged = purgedOf(beginsThere ? OffsetRange.ALL : need.offsets(), state);
        return purged.isEmpty() || need.offsets().equals(Checkpoint.UNKNOWN) || !wasCompacted(topic)
                ? Optional.empty()
                : Optional.of("%s of %s were purged, with the last values of any keys that were only there"
                        .formatted(purged, need.name()));
    }

    private static OffsetRange purgedOf(OffsetRange offsets, PartitionState state) {
        return offsets.intersect(
                new OffsetRange(state.firstOffset(), state.start().orElse(0)));
    }

    /** A value that the checkpoint needs may have given way to one that lies beyond it. */
    private static Optional<String> compactedPast(Checkpoint.Topic topic, Need need, PartitionState state) {
        OffsetRange offsets = need.offsets();
        long whole = topic.wholeBelow(need.partition());
        OffsetRange compacted = state.removals().compacted().offsets();
        if (!offsets.isEmpty() && (whole < compacted.to() || offsets.from() < compacted.from())) {
            return Optional.of("retention has compacted " + need.name() + " past it");
        }
        if (!offsets.isEmpty() && whole < state.removals().latestPerKeyBelow()) {
            return Optional.of("'logreel compact --latest-per-key' has compacted " + need.name() + " past it");
        }
        return Stream.concat(
                                state.removals().readLate().stream(),
                                Stream.of(state.compaction().readLate()))
                        .anyMatch(late -> late.from() < offsets.to() && late.to() > whole && !late.isEmpty())
                ? Optional.of("Kafka may have compacted " + need.name() + " past it before it was archived")
                : Optional.empty();
    }

    /** An exactly-once checkpoint needs just the records that it was taken with. */
    private static Optional<String> changeSince(Checkpoint.Topic topic, Need need, PartitionState state)
            throws IOException {
        OffsetRange offsets =
                need.offsets().intersect(OffsetRange.startingAt(topic.purged().getOrDefault(need.partition(), 0L)));
        OffsetRange purged = purgedOf(offsets, state);
        if (!purged.isEmpty()) {
            return Optional.of("%s of %s were purged".formatted(purged, need.name()));
        }
        if (state.removals().count() != topic.removals().getOrDefault(need.partition(), 0L)
                || offsets.overlaps(new OffsetRange(0, state.removals().erasedBelow()))) {
            return Optional.of("records of " + need.name() + " were erased or compacted away");
        }
        // A lost tail that has been archived again is no gap any more.
        List<Gap> gaps = state.hasLostToDamage()
                ? PartitionState.gapsOf(new PartitionFolder(need.topic(), need.partition()))
                : state.gaps();
        return gaps.stream()
                .map(Gap::offsets)
                .filter(offsets::overlaps)
                .findFirst()
                .map(lost -> "%s of %s are lost".formatted(lost.intersect(offsets), need.name()));
    }

    private List<Need> needsOf(Checkpoint.Topic topic) {
        TopicFolder folder = new TopicFolder(archive, topic.name(), topic.generation());
        return IntStream.range(0, topic.partitions().size())
                .mapToObj(number -> new Need(
                        folder, topic.topicId(), number, topic.partitions().get(number)))
                .toList();
    }

    private static PartitionState stateOf(Need need) throws IOException {
        return PartitionState.read(new PartitionFolder(need.topic(), need.partition()));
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
            topics.put(topic, topic.readMetadata().map(found -> found.withSettings(policyOf(found))));
        }
        return requireNonNull(topics.get(topic));
    }

    private static CheckpointStatus voidBecause(String reason) {
        return new CheckpointStatus(CheckpointStatus.State.VOID, reason);
    }

    /** All configs of thousands of topics would be too much to hold. */
    private static @Nullable TopicSettings policyOf(TopicMetadata topic) {
        return topic.policy()
                .map(policy -> new TopicSettings(0, Map.of(TopicSettings.POLICY, policy)))
                .orElse(null);
    }
}
