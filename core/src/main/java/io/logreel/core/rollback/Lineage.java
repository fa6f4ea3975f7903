package io.logreel.core.rollback;

import io.logreel.core.cluster.ClusterException;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.Checkpoints;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordFormat;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

/**
 * How the archive's generations relate to the live topic, around a time.
 *
 * @param generations those whose offsets are the live topic's, newest first: each is the next one read again
 * @param before their part of the last checkpoint before the time
 * @param after their part of the first checkpoint since
 * @param replaced another generation, which was still the topic at the time
 */
record Lineage(
        List<ArchivedTopic> generations,
        Optional<Checkpoint.Topic> before,
        Optional<Checkpoint.Topic> after,
        Optional<ArchivedTopic> replaced) {

    /** @param all the generations of one name, in order */
    static Lineage of(Archive archive, List<ArchivedTopic> all, String topicId, long time) throws IOException {
        List<ArchivedTopic> own = new ArrayList<>();
        List<ArchivedTopic> earlier = new ArrayList<>();
        for (int index = all.size() - 1; index >= 0; index--) {
            ArchivedTopic topic = all.get(index);
            if (topicId.equals(topic.metadata().topicId()) && (own.isEmpty() || wasReadAgain(topic))) {
                topic.checkFormat(RecordFormat.BYTES);
                own.add(topic);
            } else if (!own.isEmpty()) {
                earlier.add(topic);
            }
        }
        String name = all.get(0).name();
        if (own.isEmpty()) {
            throw new ClusterException(
                    "The archive has nothing of this %s, whose id is %s: it was created again or restored, or this is another cluster. Archive it first, with the sink or 'logreel backup'."
                            .formatted(name, topicId));
        }
        Checkpoints checkpoints = archive.checkpoints();
        Optional<Checkpoint.Topic> before =
                first(checkpoints, checkpoints.times().headSet(time, false).descendingSet(), name);
        Optional<Checkpoint.Topic> after =
                first(checkpoints, checkpoints.times().tailSet(time, true), name);
        Optional<Checkpoint.Topic> ownBefore = before.filter(part -> isOf(part, own));
        return new Lineage(
                own,
                ownBefore,
                after.filter(part -> isOf(part, own)),
                ownBefore.isPresent() ? Optional.empty() : inUseSince(time, earlier, after));
    }

    /** Kafka's start and end at the last checkpoint before the time. */
    Optional<OffsetRange> offsetsBefore(int partition) {
        return before.flatMap(part -> offsets(part, partition));
    }

    /** Likewise at the first one since. */
    Optional<OffsetRange> offsetsAfter(int partition) {
        return after.flatMap(part -> offsets(part, partition));
    }

    /** Newest first. None if it was added to the topic and is not archived yet. */
    List<ArchivedPartition> partitions(int number) {
        return generations.stream()
                .takeWhile(topic -> number < topic.metadata().partitionCount())
                .map(topic -> topic.partition(number))
                .toList();
    }

    private static Optional<OffsetRange> offsets(Checkpoint.Topic part, int partition) {
        return part.partitions().stream()
                .skip(partition)
                .findFirst()
                .filter(offsets -> !offsets.equals(Checkpoint.UNKNOWN));
    }

    /** A generation that ended otherwise under the same id had lost records, so its offsets were used again. */
    private static boolean wasReadAgain(ArchivedTopic topic) throws IOException {
        for (ArchivedPartition partition : topic.partitions()) {
            if (partition.compaction().missedTombstones()) {
                return true;
            }
        }
        return false;
    }

    private static Optional<ArchivedTopic> inUseSince(
            long time, List<ArchivedTopic> newestFirst, Optional<Checkpoint.Topic> after) throws IOException {
        ArchivedTopic oldest = null;
        for (ArchivedTopic topic : newestFirst) {
            boolean inUse = after.filter(part -> isOf(part, List.of(topic))).isPresent();
            for (ArchivedPartition partition : topic.partitions()) {
                inUse |= partition.snapshot().records().maxTimestamp() >= time;
            }
            oldest = inUse ? topic : oldest;
        }
        return Optional.ofNullable(oldest);
    }

    private static boolean isOf(Checkpoint.Topic part, List<ArchivedTopic> generations) {
        return generations.stream()
                .anyMatch(topic -> topic.generation() == part.generation()
                        && Objects.equals(topic.metadata().topicId(), part.topicId()));
    }

    private static Optional<Checkpoint.Topic> first(Checkpoints checkpoints, Collection<Long> times, String name)
            throws IOException {
        for (long time : times) {
            try {
                Optional<Checkpoint.Topic> part = checkpoints.read(time).stream()
                        .flatMap(checkpoint -> checkpoint.topics().stream())
                        .filter(topic -> topic.name().equals(name))
                        .findFirst();
                if (part.isPresent()) {
                    return part;
                }
            } catch (DamageException reportedByVerify) {
                // One that is further from the time shows less, and nothing wrong.
            }
        }
        return Optional.empty();
    }
}
