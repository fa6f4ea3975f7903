package io.logreel.core.backup;

import static java.util.Objects.requireNonNull;

import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.cluster.Watermarks;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.Checkpoints;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordFormat;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Takes at-least-once checkpoints, and with each a snapshot of the topics' settings and groups. For one thread. */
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
            Checkpoint checkpoint, Map<String, LiveTopic> topics, Map<String, ArchivedTopic> generations, Map<TopicPartition, Watermarks> watermarks, List<IOException> failures) {}

    private final Archive archive;
    private final Cluster cluster;
    private final Topics topics;
    private final RecordFormat format;
    private final MetadataSnapshots snapshots;
    private final Checkpoints checkpoints;
    private Map<TopicPartition, Watermarks> lastWithOpenTransactions = Map.of();

    public Checkpointer(
            Archive archive, Cluster cluster, Topics topics, Predicate<String> groups, RecordFormat format) {
        this.archive = archive;
        this.cluster = cluster;
        this.topics = topics;
        this.format = format;
        this.snapshots = new MetadataSnapshots(archive, cluster, groups);
        this.checkpoints = archive.checkpoints();
    }

    /** As the archive stands now. */
    public Checkpoints checkpoints() {
        checkpoints.refresh();
        return checkpoints;
    }

    /** The order is the point: the groups' offsets, then the topics that they may have written, then those topics' ends. */
    public Result take() throws IOException {
        List<IOException> failures = new ArrayList<>();
        Map<LiveTopic, ArchivedTopic> before = generations();
        snapshots.keepSettings(before, failures::add);
        MetadataSnapshots.Reading groups = snapshots.readGroups(before.values(), failures::add);
        Set<String> idsBefore = before.keySet().stream().map(LiveTopic::id).collect(Collectors.toSet());
        Map<LiveTopic, ArchivedTopic> after = generations();
        Map<String, GroupSnapshot> offsets = new HashMap<>();
        for (Map.Entry<LiveTopic, ArchivedTopic> topic : after.entrySet()) {
            if (idsBefore.contains(topic.getKey().id())) {
                offsets.put(topic.getKey().name(), snapshots.keepGroups(topic.getValue(), groups));
            }
        }
        Map<TopicPartition, Watermarks> watermarks = watermarks(after);
        Set<TopicPartition> stable = withNothingBehindOpenTransactions(watermarks);
        long time = System.currentTimeMillis();
        List<Checkpoint.Topic> parts = new ArrayList<>();
        after.forEach((live, archived) -> parts.add(new Checkpoint.Topic(
                live.name(),
                archived.generation(),
                live.id(),
                live.partitions().stream()
                        .map(partition -> offsetsOf(watermarks.get(partition), stable.contains(partition)))
                        .toList(),
                offsets.getOrDefault(live.name(), new GroupSnapshot(time, Map.of())))));
        Checkpoint checkpoint = new Checkpoint(time, parts);
        try {
checkpoint = parts.isEmpty() ? checkpoint : checkpoints.add(checkpoint);
} catch (ArchiveException e) { failures.add(e); }
return new Result(checkpoint, after.keySet().stream().collect(Collectors.toMap(LiveTopic::name, topic -> topic)),
  after.values().stream().collect(Collectors.toMap(ArchivedTopic::name, topic -> topic)), watermarks, failures); }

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
        Map<TopicPartition, Long> archivedEnds = new HashMap<>();
        for (ArchivedTopic topic : generations.values()) {
            for (ArchivedPartition partition : topic.partitions()) {
                archivedEnds.put(new TopicPartition(topic.name(), partition.number()), partition.endOffset());
            }
        }
        Map<TopicPartition, Long> starts = cluster.startOffsets(LiveTopic.partitionsWithLeader(generations.keySet()));
        Map<TopicPartition, Watermarks> ends = cluster.watermarks(starts.keySet());
        Predicate<Map.Entry<TopicPartition, Watermarks>> tooLow =
                end -> end.getValue().end() < archivedEnds.getOrDefault(end.getKey(), 0L);
        List<TopicPartition> doubtful =
                ends.entrySet().stream().filter(tooLow).map(Map.Entry::getKey).toList();
        if (!doubtful.isEmpty()) {
            ends.putAll(cluster.watermarksFromCurrentLeaders(doubtful));
            ends.entrySet().removeIf(tooLow);
        }
        ends.replaceAll((partition, kafka) ->
                new Watermarks(requireNonNull(starts.get(partition)), kafka.stableEnd(), kafka.end()));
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
