package io.logreel.core.recovery;

import io.logreel.core.checkpoint.CheckpointSearch;
import io.logreel.core.checkpoint.LastCheckpoints;
import io.logreel.core.cluster.Group;
import io.logreel.core.replay.ReplayPlan;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.GroupSnapshot;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The group offsets that go with the records of a plan. They come from a complete checkpoint: later offsets could be
 * past input whose output is not in the archive.
 */
public final class ArchivedGroups {
    public enum Source {
        CHECKPOINT,
        /** The last offsets that were read, whether or not the records that go with them are archived. */
        SNAPSHOT
    }

    /**
     * @param time groups get the offsets that they had at or before this time
     * @param named those that get their last offsets even if they had been deleted by then
     */
    public record Request(Predicate<String> groups, long time, Source source, Set<String> named) {
        public Request(Predicate<String> groups, long time, Source source) {
            this(groups, time, source, Set.of());
        }
    }

    /** @param doubt why the group is put further back than it was, as a sentence */
    record Offset(Group group, int partition, GroupSnapshot.Commit commit, Optional<String> doubt) {}

    private final Request request;
    private final Map<String, List<Offset>> byGeneration = new HashMap<>();
    private final NavigableMap<Long, SortedSet<String>> checkpoints = new TreeMap<>();
    private final SortedSet<String> fromSnapshots = new TreeSet<>();
    private final SortedSet<Group> withoutCheckpoint = new TreeSet<>();
    private final SortedSet<Group> tooLate = new TreeSet<>();
    private final CheckpointSearch search;
    private final boolean apart;
    private final DeletedGroups earlier;
    private final List<DeletedGroups.Found> revived = new ArrayList<>();
    private @Nullable List<DeletedGroups.Found> deleted;

    public ArchivedGroups(Archive archive, ReplayPlan plan, Request request) throws IOException {
        this(archive, plan, request, Map.of());
    }

    /** @param replayedEnds by archived partition, the offset at which its replay stopped short */
    ArchivedGroups(Archive archive, ReplayPlan plan, Request request, Map<String, Long> replayedEnds)
            throws IOException {
        this.request = request;
        // A sink may have completed a checkpoint since the plan was made.
        Map<String, Long> ends = new HashMap<>();
        plan.partitions()
                .forEach(part -> ends.put(
                        part.partition().toString(), part.snapshot().offsets().to()));
        ends.putAll(replayedEnds);
        List<ArchivedTopic> topics = plan.targets().stream()
                .flatMap(target -> target.topics().stream())
                .toList();
        this.search = new CheckpointSearch(
                archive,
                request.source() == Source.CHECKPOINT ? topics : List.of(),
                plan.checkpointId().orElse(request.time()),
                ends);
        for (ArchivedTopic topic : topics) {
            byGeneration.put(topic.toString(), offsetsOf(topic));
        }
        Map<String, ArchivedTopic> latest = new HashMap<>();
        topics.forEach(topic -> latest.put(topic.name(), topic));
        latest.values()
                .forEach(topic -> search.complete(topic)
                        .ifPresent(part -> checkpoints
                                .computeIfAbsent(part.groups().time(), any -> new TreeSet<>())
                                .add(topic.name())));
        byGeneration.values().forEach(offsets -> offsets.forEach(offset -> tooLate.remove(offset.group())));
        this.apart = checkpoints.size() > 1
                && !areAllDeleted(
                        archive,
                        checkpoints.headMap(checkpoints.lastKey()).values().stream()
                                .flatMap(Set::stream)
                                .map(latest::get)
                                .toList());
        this.earlier = new DeletedGroups(archive.checkpoints());
        reviveNamed(topics);
    }

    /** By the time of each checkpoint that is used, the topics that it is used for. Empty if no group has offsets. */
    public NavigableMap<Long, SortedSet<String>> checkpoints() {
        return byGeneration.values().stream().allMatch(List::isEmpty) ? new TreeMap<>() : checkpoints;
    }

    /** Whether topics that the cluster had together come from different checkpoints, so that an application may skip input. */
    public boolean areApart() {
        return apart && !checkpoints().isEmpty();
    }

    /** Of the groups that have offsets. */
    Set<String> names() {
        return byGeneration.values().stream()
                .flatMap(List::stream)
                .map(offset -> offset.group().name())
                .collect(Collectors.toSet());
    }

    /** The topics whose groups come from a snapshot. */
    public SortedSet<String> fromSnapshots() {
        return fromSnapshots;
    }

    /** The groups that get no offsets because no checkpoint is complete. */
    public SortedSet<Group> withoutCheckpoint() {
        return withoutCheckpoint;
    }

    /** Why the newest checkpoint that was passed over is not complete, as a clause. */
    public Optional<String> whyIncomplete() {
        return search.whyIncomplete();
    }

    /** The groups that get no offsets because the archive has only later ones than the time that was asked for. */
    public SortedSet<Group> tooLate() {
        return tooLate;
    }

    /** The groups that get no offsets because only earlier checkpoints have them, the likeliest to matter first. */
    public List<DeletedGroups.Found> deleted() throws IOException {
        if (deleted == null) {
            Set<String> restored = names();
            deleted = earlier.survey(group -> isSelected(group) && !restored.contains(group.name()));
        }
        return deleted;
    }

    /** The groups that were asked for by name, and get their offsets from an earlier checkpoint. */
    public List<DeletedGroups.Found> revived() {
        return revived;
    }

    /** A sentence for each checkpoint that could not be read. */
    public List<String> damage() {
        return search.damage();
    }

    List<Offset> of(ArchivedTopic topic) {
        return byGeneration.getOrDefault(topic.toString(), List.of());
    }

    private List<Offset> offsetsOf(ArchivedTopic topic) throws IOException {
        Checkpoint.Topic complete = search.complete(topic).orElse(null);
        List<Offset> latest = complete == null ? snapshot(topic, request.time()) : snapshotIfIntact(topic);
        if (complete == null && !search.hasAny(topic)) {
            if (!latest.isEmpty()) {
                fromSnapshots.add(topic.name());
            } else if (request.time() < Long.MAX_VALUE) {
                snapshot(topic, Long.MAX_VALUE).forEach(offset -> tooLate.add(offset.group()));
            }
            return latest;
        }
        if (!search.foundAny()) {
            latest.forEach(offset -> withoutCheckpoint.add(offset.group()));
            return List.of();
        }
        List<Offset> offsets = new ArrayList<>(complete == null ? List.of() : selected(complete.groups()));
        Set<Map.Entry<Group, Integer>> known = offsets.stream()
                .map(offset -> Map.entry(offset.group(), offset.partition()))
                .collect(Collectors.toSet());
        // Without an offset, a consumer begins at the end by default, and would skip all that it had not read.
        for (Offset newer : latest) {
            if (!known.contains(Map.entry(newer.group(), newer.partition()))) {
                long start = complete != null
                                && newer.partition() < complete.partitions().size()
                        ? Math.min(
                                newer.commit().offset(),
                                complete.partitions().get(newer.partition()).from())
                        : 0;
                offsets.add(new Offset(
                        newer.group(),
                        newer.partition(),
                        new GroupSnapshot.Commit(start, ""),
                        Optional.of("Its offsets in " + topic.name()
                                + " are newer than the last complete checkpoint, so it reads from the start there.")));
            }
        }
        return offsets;
    }

    private void reviveNamed(List<ArchivedTopic> topics) throws IOException {
        for (ArchivedTopic topic : topics) {
            if (request.source() == Source.SNAPSHOT) {
                earlier.include(topic, request.time());
            }
            search.complete(topic)
                    .ifPresent(part -> earlier.include(topic, part.groups().time()));
        }
        Set<String> missing = new HashSet<>(request.named());
        missing.removeAll(names());
        new TreeMap<>(earlier.last(missing)).forEach((group, seen) -> {
            revived.add(new DeletedGroups.Found(group, seen.checkpoint()));
            seen.offsets().forEach((generation, commits) -> {
                List<Offset> offsets = new ArrayList<>(byGeneration.getOrDefault(generation, List.of()));
                commits.forEach(
                        (partition, commit) -> offsets.add(new Offset(group, partition, commit, Optional.empty())));
                byGeneration.put(generation, offsets);
            });
        });
    }

    private boolean isSelected(Group group) {
        return !group.name().isEmpty() && request.groups().test(group.name());
    }

    /** A checkpoint does without it. */
    private List<Offset> snapshotIfIntact(ArchivedTopic topic) throws IOException {
        try {
            return snapshot(topic, request.time());
        } catch (DamageException e) {
            search.damage().add(String.valueOf(e.getMessage()));
            return List.of();
        }
    }

    private List<Offset> snapshot(ArchivedTopic topic, long time) throws IOException {
        return topic.groupsAt(time).map(this::selected).orElse(List.of());
    }

    private List<Offset> selected(GroupSnapshot snapshot) {
        List<Offset> offsets = new ArrayList<>();
        Group.offsetsIn(snapshot).forEach((group, commits) -> {
            if (isSelected(group)) {
                commits.forEach(
                        (partition, commit) -> offsets.add(new Offset(group, partition, commit, Optional.empty())));
            }
        });
        return offsets;
    }

    private static boolean areAllDeleted(Archive archive, List<ArchivedTopic> topics) throws IOException {
        LastCheckpoints last = new LastCheckpoints(archive.checkpoints());
        for (ArchivedTopic topic : topics) {
            if (last.of(topic).filter(last::showDeleted).isEmpty()) {
                return false;
            }
        }
        return true;
    }
}
