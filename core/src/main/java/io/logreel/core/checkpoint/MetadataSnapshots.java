package io.logreel.core.checkpoint;

import static java.util.Objects.requireNonNull;

import io.logreel.core.Codec;
import io.logreel.core.Time;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.Group;
import io.logreel.core.cluster.Groups;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.core.cluster.TopicConfigs;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.TopicSettings;
import java.io.IOException;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps the settings and the group offsets of archived topics. Whatever cannot be read stays as it was. */
final class MetadataSnapshots {
    private static final Logger LOG = LoggerFactory.getLogger(MetadataSnapshots.class);

    /** The groups' offsets at one time, and the snapshots that they follow, by generation. */
    record Reading(
            long time,
            Set<Group> answered,
            Map<String, Map<Group, Map<Integer, GroupSnapshot.Commit>>> byTopic,
            Map<String, GroupSnapshot> previous) {}

    private final Archive archive;
    private final Cluster cluster;
    private final Time clock;
    private final Predicate<String> selected;
    private final UnreadableGroups unreadable;

    MetadataSnapshots(Archive archive, Cluster cluster, Predicate<String> groups, Time clock) {
        this.clock = clock;
        this.archive = archive;
        this.cluster = cluster;
        this.selected = groups;
        this.unreadable = new UnreadableGroups(cluster, groups);
    }

    void keepSettings(Map<LiveTopic, ArchivedTopic> topics, Consumer<ClusterException> failures) throws IOException {
        List<String> names = topics.keySet().stream().map(LiveTopic::name).toList();
        Map<String, TopicConfigs.Own> configs = cluster.configs().readable(names, failures);
        Map<String, TopicMetadata> changed = new HashMap<>();
        topics.forEach((live, archived) -> {
            TopicConfigs.Own own = configs.get(live.name());
            TopicSettings before = archived.metadata().settings();
            TopicSettings settings = own == null
                    ? null
                    : new TopicSettings(
                            live.replicationFactor(),
                            own.overrides(),
                            own.codec().map(Codec::toString).orElse(before == null ? null : before.codec()),
                            own.inherited());
            if (settings != null && !settings.equals(archived.metadata().settings())) {
                changed.put(live.name(), archived.metadata().withSettings(settings));
            }
        });
        // Asked last, or the configs of a topic that was just created again could be taken for the old one's.
        archive.ensureTopics(cluster.describe(changed.keySet()).values().stream()
                .map(live -> Map.entry(live.id(), requireNonNull(changed.get(live.name()))))
                .filter(topic -> topic.getKey().equals(topic.getValue().topicId()))
                .map(Map.Entry::getValue)
                .toList());
    }

    Reading readGroups(Collection<ArchivedTopic> topics, Consumer<ClusterException> failures) throws IOException {
        Set<Group> groups = new HashSet<>();
        try {
            groups.addAll(cluster.groups().list(failures));
        } catch (ClusterException e) {
            failures.accept(e);
        }
        // Those that were known are asked for by name, because a listing that is denied just comes back short.
        Map<String, GroupSnapshot> previous = new HashMap<>();
        for (ArchivedTopic topic : topics) {
            try {
                topic.groupsAt(Long.MAX_VALUE).ifPresent(snapshot -> previous.put(topic.toString(), snapshot));
            } catch (DamageException e) {
                LOG.debug("A new snapshot is the best that can be done about this. Verify reports it.", e);
            }
        }
        previous.values()
                .forEach(snapshot -> groups.addAll(Group.offsetsIn(snapshot).keySet()));
        groups.removeIf(group -> !selected.test(group.name()));
        unreadable.removeFrom(groups, topics);
        Groups.Offsets offsets = cluster.groups().offsets(groups);
        offsets.failed().values().forEach(failures);
        Map<String, Map<Group, Map<Integer, GroupSnapshot.Commit>>> byTopic = new HashMap<>();
        offsets.known()
                .forEach((group, commits) -> commits.forEach(
                        (partition, commit) -> byTopic.computeIfAbsent(partition.topic(), any -> new HashMap<>())
                                .computeIfAbsent(group, any -> new HashMap<>())
                                .put(partition.partition(), commit)));
        return new Reading(clock.millis(), Set.copyOf(offsets.known().keySet()), byTopic, previous);
    }

    /**
     * The cluster must have had this very topic before the reading and after it: deleting a topic deletes its groups'
     * offsets, and that must not be taken for their latest state.
     *
     * @return the topic's groups, with those that gave no answer where they last were
     */
    GroupSnapshot keepGroups(ArchivedTopic topic, Reading reading) throws IOException {
        GroupSnapshot previous = reading.previous().get(topic.toString());
        Map<Group, Map<Integer, GroupSnapshot.Commit>> before = previous == null ? Map.of() : Group.offsetsIn(previous);
        Map<Group, Map<Integer, GroupSnapshot.Commit>> now = new HashMap<>(before);
        now.keySet().removeIf(reading.answered()::contains);
        now.putAll(reading.byTopic().getOrDefault(topic.name(), Map.of()));
        GroupSnapshot snapshot = Group.toSnapshot(reading.time(), now);
        if (!now.equals(before)) {
            topic.keepGroups(snapshot);
        }
        return snapshot;
    }
}
