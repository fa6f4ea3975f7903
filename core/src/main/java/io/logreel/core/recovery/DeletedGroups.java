package io.logreel.core.recovery;

import io.logreel.core.cluster.Group;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.Checkpoints;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.GroupSnapshot;
import java.io.IOException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * Finds groups that only checkpoints before the restored one have: they were deleted, or their offsets expired. Such a
 * checkpoint need not be complete, since the restored one holds whatever a group had written by then.
 */
public final class DeletedGroups {
    private static final int NAMED = 5;

    /** Every checkpoint is read until they have had this many offsets between them, which takes about a second. */
    private static final long OFFSETS_READ_FREELY = 300_000;

    /** From then on, a step back is this fraction of the way so far: about 35 of 800 are read. */
    private static final int STEP_FRACTION = 6;

    /** @param checkpoint the id of one that has the group */
    public record Found(Group group, long checkpoint) {}

    /** @param offsets by generation and partition */
    record Sighting(long checkpoint, Map<String, Map<Integer, GroupSnapshot.Commit>> offsets) {}

    private record Searched(ArchivedTopic topic, long before) {}

    private final Checkpoints checkpoints;
    private final Map<String, Searched> generations = new HashMap<>();
    private long offsetsRead;

    DeletedGroups(Checkpoints checkpoints) {
        this.checkpoints = checkpoints;
    }

    /** Has this generation looked for in the checkpoints before this time. */
    void include(ArchivedTopic topic, long before) {
        generations.put(topic.toString(), new Searched(topic, before));
    }

    /** Sentences with the remedy; empty if there is no such group. */
    public static Optional<String> describe(List<Found> found) {
        return found.isEmpty()
                ? Optional.empty()
                : Optional.of(String.format(
                        Locale.ROOT,
                        "Not restored, as they had been deleted or had expired: %s%s. To get one back, run 'logreel restore-groups' afterwards with the same selection and target, and --group NAME.",
                        found.stream()
                                .limit(NAMED)
                                .map(each -> each.group() + ", which is in " + name(each.checkpoint()))
                                .collect(Collectors.joining("; ")),
                        found.size() > NAMED
                                ? String.format(Locale.ROOT, "; and at least %,d more", found.size() - NAMED)
                                : ""));
    }

    /** Such as "the checkpoint 1772366400000 of 2026-03-01T12:00:00Z". */
    public static String name(long checkpoint) {
        return "the checkpoint " + checkpoint + " of "
                + Instant.ofEpochMilli(checkpoint).truncatedTo(ChronoUnit.SECONDS);
    }

    /**
     * Quick, and so it may miss a short-lived group in a large archive. Groups that were seen to move come first, as
     * the throw-away ones never do; then the most recent.
     */
    List<Found> survey(Predicate<Group> wanted) throws IOException {
        Map<Group, Found> found = new HashMap<>();
        Map<Group, Integer> lastOffsets = new HashMap<>();
        Set<Group> moved = new HashSet<>();
        List<Long> times = times();
        for (int index = 0; index < times.size(); index = next(index, times.size())) {
            read(times.get(index), wanted).forEach((group, seen) -> {
                found.putIfAbsent(group, new Found(group, seen.checkpoint()));
                int offsets = seen.offsets().hashCode();
                if (lastOffsets.computeIfAbsent(group, any -> offsets) != offsets) {
                    moved.add(group);
                }
            });
        }
        return found.values().stream()
                .sorted(Comparator.comparing((Found each) -> !moved.contains(each.group()))
                        .thenComparing(Found::checkpoint, Comparator.reverseOrder())
                        .thenComparing(Found::group))
                .toList();
    }

    /** The last offsets of the groups with these names. It reads every checkpoint until it has them all. */
    Map<Group, Sighting> last(Set<String> names) throws IOException {
        Map<Group, Sighting> found = new HashMap<>();
        Set<String> missing = new HashSet<>(names);
        for (long time : missing.isEmpty() ? List.<Long>of() : times()) {
            found.putAll(read(time, group -> missing.contains(group.name())));
            found.keySet().forEach(group -> missing.remove(group.name()));
            if (missing.isEmpty()) {
                break;
            }
        }
        return found;
    }

    /** It never steps over the oldest. */
    private int next(int index, int count) {
        int step = offsetsRead < OFFSETS_READ_FREELY ? 1 : 1 + index / STEP_FRACTION;
        return Math.max(index + 1, Math.min(index + step, count - 1));
    }

    /** Newest first. */
    private List<Long> times() throws IOException {
        long before =
                generations.values().stream().mapToLong(Searched::before).max().orElse(0);
        return new ArrayList<>(checkpoints.times().headSet(before, false).descendingSet());
    }

    private Map<Group, Sighting> read(long time, Predicate<Group> wanted) throws IOException {
        List<Checkpoint.Topic> parts;
        try {
            parts = checkpoints.read(time).map(Checkpoint::topics).orElse(List.of());
        } catch (DamageException reportedByVerify) {
            return Map.of();
        }
        Map<Group, Sighting> seen = new HashMap<>();
        for (Checkpoint.Topic part : parts) {
            Searched searched = generations.get(part.folderName());
            boolean counts = searched != null
                    && time < searched.before()
                    && part.topicId().equals(searched.topic().metadata().topicId());
            offsetsRead += part.partitions().size();
            Group.offsetsIn(part.groups()).forEach((group, commits) -> {
                offsetsRead += commits.size();
                if (counts && wanted.test(group)) {
                    seen.computeIfAbsent(group, any -> new Sighting(time, new HashMap<>()))
                            .offsets()
                            .put(part.folderName(), commits);
                }
            });
        }
        return seen;
    }
}
