package io.logreel.core.checkpoint;

import static java.util.Objects.requireNonNull;

import io.logreel.core.Time;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.cluster.Watermarks;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.Checkpoints;
import io.logreel.storage.home.FolderHome;
import io.logreel.storage.home.SharedArchive;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.ChangedException;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordFormat;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Takes checkpoints, and with each a snapshot of the topics' settings and groups. For one thread. */
public final class Checkpointer {
    /** The topics that are being archived. It is asked again and again, as topics come and go. */
    public interface Topics {
        Collection<String> names() throws IOException;
    }

    /**
     * @param watermarks of the partitions that the cluster answered for
     * @param failures why some settings or groups are not up to date
     */
    public record Result(
            Checkpoint checkpoint,
            Map<String, LiveTopic> topics,
            Map<String, ArchivedTopic> generations,
            Map<TopicPartition, Watermarks> watermarks,
            List<IOException> failures) {}

    private static final int CUT_ATTEMPTS = 5;

    private final SharedArchive shared;
    private final Archive archive;
    private final Predicate<String> selected;
    private final Cluster cluster;
    private final Topics topics;
    private final RecordFormat format;
    private final Time clock;
    private final MetadataSnapshots snapshots;
    private final AccessSnapshots access;
    private final Checkpoints checkpoints;
    private Map<TopicPartition, Watermarks> lastWithOpenTransactions = Map.of();

    public Checkpointer(
            Archive archive, Cluster cluster, Topics topics, Predicate<String> groups, RecordFormat format) {
        this(new FolderHome(archive), cluster, topics, groups, format, Time.SYSTEM);
    }

    public Checkpointer(
            SharedArchive shared,
            Cluster cluster,
            Topics topics,
            Predicate<String> groups,
            RecordFormat format,
            Time clock) {
        this.clock = clock;
        this.shared = shared;
        this.archive = shared.archive();
        this.selected = groups;
        this.cluster = cluster;
        this.topics = topics;
        this.format = format;
        this.snapshots = new MetadataSnapshots(archive, cluster, groups, clock);
        this.access = new AccessSnapshots(archive, cluster);
        this.checkpoints = archive.checkpoints();
    }

    /** As the archive stands now. */
    public Checkpoints checkpoints() {
        checkpoints.refresh();
        return checkpoints;
    }

    /** An at-least-once one. */
    public Result take() throws IOException {
        return takeAtLeastOnce("");
    }

    /** An exactly-once one if that can be shown. Else an at-least-once one, which says why. */
    public Result take(CutMethod method) throws IOException {
        for (int attempt = 1; ; attempt++) {
            try {
                return inArchive(() -> takeExactlyOnce(method));
            } catch (CutMethod.NoCutException e) {
                if (!e.isPassing() || attempt == CUT_ATTEMPTS) {
                    return takeAtLeastOnce(String.valueOf(e.getMessage()));
                }
            }
        }
    }

    public Result takeAtLeastOnce(String whyNotExact) throws IOException {
        return inArchive(() -> readAtLeastOnce(whyNotExact));
    }

    private interface Taking {
        Result run() throws IOException;
    }

    /** It is taken again if another writer has given one of its topics a generation meanwhile. */
    private Result inArchive(Taking taking) throws IOException {
        for (int attempt = 1; ; attempt++) {
            shared.refresh();
            boolean kept = false;
            try {
                Result result = taking.run();
                shared.synchronize();
                kept = true;
                return result;
            } catch (ChangedException e) {
                if (attempt == CUT_ATTEMPTS) {
                    throw e;
                }
            } finally {
                access.confirm(kept);
            }
        }
    }

    /** The order is the point: the groups' offsets, then the topics that they may have written, then those topics' ends. */
    private Result readAtLeastOnce(String whyNotExact) throws IOException {
        List<IOException> failures = new ArrayList<>();
        Map<LiveTopic, ArchivedTopic> before = generations();
        snapshots.keepSettings(before, failures::add);
        access.keepIfDue(failures::add);
        MetadataSnapshots.Reading groups = snapshots.readGroups(before.values(), failures::add);
        Map<LiveTopic, ArchivedTopic> after = generations();
        Map<String, GroupSnapshot> offsets = keepGroups(before, after, groups);
        Map<TopicPartition, Watermarks> watermarks = watermarks(after);
        Set<TopicPartition> stable = withNothingBehindOpenTransactions(watermarks);
        long time = clock.millis();
        List<Checkpoint.Topic> parts = new ArrayList<>();
        after.forEach((live, archived) -> parts.add(new Checkpoint.Topic(
                live.name(),
                archived.generation(),
                live.id(),
                live.partitions().stream()
                        .map(partition -> offsetsOf(watermarks.get(partition), stable.contains(partition)))
                        .toList(),
                offsets.getOrDefault(live.name(), new GroupSnapshot(time, Map.of())))));
        return store(
                new Checkpoint(time, parts, Checkpoint.Kind.AT_LEAST_ONCE, whyNotExact), after, watermarks, failures);
    }

    private Result takeExactlyOnce(CutMethod method) throws IOException {
        List<IOException> failures = new ArrayList<>();
        Map<LiveTopic, ArchivedTopic> before = generations();
        snapshots.keepSettings(before, failures::add);
        access.keepIfDue(failures::add);
        Map<TopicPartition, Long> archivedEnds = archivedEnds(before.values());
        CutMethod.Started started = method.start(before.keySet(), selected);
        List<IOException> unread = new ArrayList<>();
        MetadataSnapshots.Reading groups = snapshots.readGroups(before.values(), unread::add);
        if (!unread.isEmpty()) {
            throw new CutMethod.NoCutException(String.valueOf(unread.get(0).getMessage()), false);
        }
        CutMethod.Cut cut = started.finish();
        long time = clock.millis();
        Map<LiveTopic, ArchivedTopic> after = generations();
        if (!leaders(after).equals(leaders(before))) {
            throw new CutMethod.NoCutException("Topics or their leaders changed while it was taken. Try again.", true);
        }
        Map<TopicPartition, Watermarks> watermarks = new HashMap<>();
        for (Map.Entry<TopicPartition, CutMethod.PartitionCut> partition :
                cut.partitions().entrySet()) {
            CutMethod.PartitionCut own = partition.getValue();
            if (own.highWatermark() < archivedEnds.getOrDefault(partition.getKey(), 0L)) {
                throw new CutMethod.NoCutException(
                        partition.getKey()
                                + " ends before what is archived of it. Try again once it has a new generation.",
                        false);
            }
            watermarks.put(partition.getKey(), new Watermarks(own.start(), own.stableEnd(), own.end()));
        }
        return store(
                ExactCheckpoints.of(time, after, keepGroups(before, after, groups), cut), after, watermarks, failures);
    }

    private static Map<LiveTopic, Map<Integer, Node>> leaders(Map<LiveTopic, ArchivedTopic> topics) {
        return topics.keySet().stream().collect(Collectors.toMap(topic -> topic, LiveTopic::leaders));
    }

    /** By name, of the topics that were there both before and after the groups were read. */
    private Map<String, GroupSnapshot> keepGroups(
            Map<LiveTopic, ArchivedTopic> before, Map<LiveTopic, ArchivedTopic> after, MetadataSnapshots.Reading groups)
            throws IOException {
        Set<String> idsBefore = before.keySet().stream().map(LiveTopic::id).collect(Collectors.toSet());
        Map<String, GroupSnapshot> offsets = new HashMap<>();
        for (Map.Entry<LiveTopic, ArchivedTopic> topic : after.entrySet()) {
            if (idsBefore.contains(topic.getKey().id())) {
                offsets.put(topic.getKey().name(), snapshots.keepGroups(topic.getValue(), groups));
            }
        }
        return offsets;
    }

    private Result store(
            Checkpoint taken,
            Map<LiveTopic, ArchivedTopic> generations,
            Map<TopicPartition, Watermarks> watermarks,
            List<IOException> failures)
            throws IOException {
        Checkpoint checkpoint = taken;
        try {
            checkpoint = generations.isEmpty() ? taken : checkpoints.add(described(taken, generations.values()));
        } catch (ArchiveException e) {
            failures.add(e);
        }
        return new Result(
                checkpoint,
                generations.keySet().stream().collect(Collectors.toMap(LiveTopic::name, topic -> topic)),
                generations.values().stream().collect(Collectors.toMap(ArchivedTopic::name, topic -> topic)),
                watermarks,
                failures);
    }

    /** With what it takes to restore the cluster as it was: which topics were compacted, and which were deleted. */
    private Checkpoint described(Checkpoint taken, Collection<ArchivedTopic> generations) throws IOException {
        Map<String, TopicMetadata> byName =
                generations.stream().collect(Collectors.toMap(ArchivedTopic::name, ArchivedTopic::metadata));
        Set<String> others = new HashSet<>(archive.topicNames());
        others.removeAll(byName.keySet());
        others.removeAll(cluster.absentAmong(others));
        return new Checkpoint(
                taken.time(),
                taken.topics().stream()
                        .map(part -> part.withPolicy(
                                requireNonNull(byName.get(part.name())).policy()))
                        .toList(),
                taken.kind(),
                taken.whyNotExact(),
                Optional.of(others));
    }

    /** Not the last stable offset: one producer's open transaction would hide another's committed output. */
    private static OffsetRange offsetsOf(@Nullable Watermarks kafka, boolean nothingHidden) {
        return kafka == null
                ? Checkpoint.UNKNOWN
                : new OffsetRange(kafka.start(), nothingHidden ? kafka.stableEnd() : kafka.end());
    }

    /** A topic that nothing has archived yet gets its generation now, or the checkpoint would not wait for it. */
    private Map<LiveTopic, ArchivedTopic> generations() throws IOException {
        Map<String, LiveTopic> live = cluster.describe(topics.names());
        Map<LiveTopic, ArchivedTopic> found = new HashMap<>();
        for (ArchivedTopic archived : archive.topics(live::containsKey)) {
            LiveTopic topic = requireNonNull(live.get(archived.name()));
            if (topic.id().equals(archived.metadata().topicId())) {
                found.put(topic, archived);
            }
        }
        List<LiveTopic> missing = live.values().stream()
                .filter(topic -> !found.containsKey(topic)
                        || found.get(topic).metadata().partitionCount() < topic.partitionCount())
                .toList();
        Iterator<ArchivedTopic> created = archive.ensureTopics(missing.stream()
                        .map(topic -> topic.toMetadata().withFormat(format))
                        .toList())
                .iterator();
        missing.forEach(topic -> found.put(topic, created.next()));
        return found;
    }

    /** The starts come first: what an application has had deleted by then, it has processed, so its output is below the ends. */
    private Map<TopicPartition, Watermarks> watermarks(Map<LiveTopic, ArchivedTopic> generations) throws IOException {
        Map<TopicPartition, Long> archivedEnds = archivedEnds(generations.values());
        Map<TopicPartition, Long> starts =
                cluster.offsets().startOffsets(LiveTopic.partitionsWithLeader(generations.keySet()));
        Map<TopicPartition, Watermarks> ends = cluster.offsets().watermarks(starts.keySet());
        Predicate<Map.Entry<TopicPartition, Watermarks>> tooLow =
                end -> end.getValue().end() < archivedEnds.getOrDefault(end.getKey(), 0L);
        List<TopicPartition> doubtful =
                ends.entrySet().stream().filter(tooLow).map(Map.Entry::getKey).toList();
        if (!doubtful.isEmpty()) {
            ends.putAll(cluster.offsets().watermarksFromCurrentLeaders(doubtful));
            ends.entrySet().removeIf(tooLow);
        }
        ends.replaceAll((partition, kafka) ->
                new Watermarks(requireNonNull(starts.get(partition)), kafka.stableEnd(), kafka.end()));
        return ends;
    }

    private static Map<TopicPartition, Long> archivedEnds(Collection<ArchivedTopic> generations) throws IOException {
        Map<TopicPartition, Long> ends = new HashMap<>();
        for (ArchivedTopic topic : generations) {
            for (ArchivedPartition partition : topic.partitions()) {
                ends.put(new TopicPartition(topic.name(), partition.number()), partition.endOffset());
            }
        }
        return ends;
    }

    /** A transaction that stays open would keep every checkpoint waiting, so one that is met twice is looked into. */
    private Set<TopicPartition> withNothingBehindOpenTransactions(Map<TopicPartition, Watermarks> watermarks) {
        Map<TopicPartition, Watermarks> open = new HashMap<>(watermarks);
        open.values().removeIf(kafka -> kafka.stableEnd() >= kafka.end());
        Map<TopicPartition, Watermarks> unchanged = new HashMap<>(open);
        unchanged.entrySet().retainAll(lastWithOpenTransactions.entrySet());
        lastWithOpenTransactions = open;
        return cluster.transactions().hidingNothing(unchanged);
    }
}
