package io.logreel.storage;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.internal.metadata.ArchiveFolder;
import io.logreel.storage.internal.metadata.GroupsFolder;
import io.logreel.storage.internal.metadata.TopicFolder;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.GroupSnapshot;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the checkpoints from some time on need of each partition. It remembers what it has read. For one thread. */
final class CheckpointNeeds {
    /**
     * @param start Kafka's log start offset at the first of them
     * @param historyFrom every record from this offset on is needed, and below it each key's last value
     * @param time of the first of them
     */
    record Need(long start, long historyFrom, long time, Optional<String> policy) {}

    /** Checkpoints are thinned to one a day, and a restore to the start of the retention uses the one before that. */
    private static final Duration JUST_BEFORE = Duration.ofDays(2);

    private final Checkpoints checkpoints;
    private final long since;
    private final Map<String, Checkpoint.Topic> first = new HashMap<>();
    private final Map<String, Map<Integer, Long>> lowestGroupOffsets = new HashMap<>();
    private @Nullable Iterator<Long> unread;
    private @Nullable Set<String> inNewest;

    CheckpointNeeds(ArchiveFolder archive, long since) {
        this.checkpoints = new Checkpoints(archive);
        this.since = since;
    }

    /** Of the newest checkpoint, and of the newest exactly-once one unless those have ceased. */
    static CheckpointNeeds ofNewest(ArchiveFolder archive) throws IOException {
        Checkpoints checkpoints = new Checkpoints(archive);
        long newest = newestTime(checkpoints);
        NavigableSet<Long> exact =
                checkpoints.times(Checkpoint.Kind.EXACTLY_ONCE).tailSet(newest - JUST_BEFORE.toMillis(), true);
        return new CheckpointNeeds(archive, exact.isEmpty() ? newest : exact.last());
    }

    /** Of those that were taken within this time before the newest. */
    static CheckpointNeeds ofLast(Duration time, ArchiveFolder archive) throws IOException {
        return new CheckpointNeeds(archive, newestTime(new Checkpoints(archive)) - time.toMillis());
    }

    private static long newestTime(Checkpoints checkpoints) throws IOException {
        return Objects.requireNonNullElse(checkpoints.times().floor(Long.MAX_VALUE), 0L);
    }

    Need of(ArchivedPartition partition) throws IOException {
        String name = partition.topic().toString();
        Checkpoint.Topic part = firstWith(name);
        if (!lowestGroupOffsets.containsKey(name)) {
            lowestGroupOffsets.put(name, lowestGroupOffsets(partition, part));
        }
        int number = partition.number();
        long groups = requireNonNull(lowestGroupOffsets.get(name)).getOrDefault(number, Long.MAX_VALUE);
        if (part == null) {
            return new Need(0, groups, since, Optional.empty());
        }
        // A partition that was added later is needed from its start.
        boolean known = number < part.partitions().size();
        return new Need(
                known ? part.partitions().get(number).from() : 0,
                known ? Math.min(groups, part.wholeBelow(number)) : 0,
                part.groups().time(),
                part.policy());
    }

    /** A complete one from just before the time, or else the oldest after it, or else the last that there was. */
    private Checkpoint.@Nullable Topic firstWith(String generation) throws IOException {
        if (unread == null) {
            NavigableSet<Long> times = checkpoints.times();
            long from = since - JUST_BEFORE.toMillis();
            unread = Stream.of(
                            times.subSet(from, true, since, true).descendingSet(),
                            times.tailSet(since, false),
                            times.headSet(from, false).descendingSet())
                    .flatMap(Set::stream)
                    .toList()
                    .iterator();
        }
        while (!first.containsKey(generation) && unread.hasNext()) {
            for (Checkpoint.Topic part : checkpoints
                    .readIfComplete(unread.next())
                    .map(Checkpoint::topics)
                    .orElse(List.of())) {
                // One from before the topic's first record needs nothing.
                if (part.partitions().stream().anyMatch(offsets -> offsets.to() > 0)) {
                    first.putIfAbsent(part.folderName(), part);
                }
            }
        }
        return first.get(generation);
    }

    /** A group may have gone back since, so every snapshot counts. */
    private Map<Integer, Long> lowestGroupOffsets(ArchivedPartition partition, Checkpoint.@Nullable Topic part)
            throws IOException {
        Map<Integer, Long> lowest = new HashMap<>();
        Consumer<GroupSnapshot> add = snapshot ->
                snapshot.lowestOffsets().forEach((number, offset) -> lowest.merge(number, offset, Math::min));
        long from = part == null ? since : part.groups().time();
        // The groups of a generation that checkpoints have long been without will never read on.
        if (from < since - JUST_BEFORE.toMillis()
                && newestTime(checkpoints) > from
                && !isInNewest(partition.topic().toString())) {
            return lowest;
        }
        (part == null ? partition.topic().groupsAt(from) : Optional.of(part.groups())).ifPresent(add);
        GroupsFolder groups = new GroupsFolder(partition.folder().topic());
        for (long time : groups.times().tailSet(from, false)) {
            groups.read(time).ifPresent(add);
        }
        if (part == null && groups.times().isEmpty()) {
            groupsOfEarlierReading(partition).ifPresent(add);
        }
        return lowest;
    }

    /** Complete or not: an archiver that is behind has only pending ones. */
    private boolean isInNewest(String generation) throws IOException {
        if (inNewest == null) {
            try {
                inNewest = checkpoints.read(newestTime(checkpoints)).stream()
                        .flatMap(newest -> newest.topics().stream())
                        .map(Checkpoint.Topic::folderName)
                        .collect(Collectors.toSet());
            } catch (DamageException cannotTell) {
                return true;
            }
        }
        return inNewest.contains(generation);
    }

    /** A topic that is read again has the same offsets, so until it has groups of its own, the last ones stand. */
    private static Optional<GroupSnapshot> groupsOfEarlierReading(ArchivedPartition partition) throws IOException {
        ArchivedTopic topic = partition.topic();
        String id = topic.metadata().topicId();
        for (int generation = topic.generation() - 1; id != null && generation > 0; generation--) {
            TopicFolder earlier = new TopicFolder(partition.folder().topic().archive(), topic.name(), generation);
            GroupsFolder groups = new GroupsFolder(earlier);
            Long time = groups.times().floor(Long.MAX_VALUE);
            if (time != null
                    && earlier.readMetadata()
                            .filter(found -> id.equals(found.topicId()))
                            .isPresent()) {
                return groups.read(time);
            }
        }
        return Optional.empty();
    }
}
