package io.logreel.connect.backup;

import static java.util.Objects.requireNonNull;

import io.logreel.connect.cluster.Cluster;
import io.logreel.connect.cluster.ClusterException;
import io.logreel.connect.cluster.Groups;
import io.logreel.connect.cluster.LiveTopic;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.TopicSettings;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/** Keeps the settings and the group offsets of an archive's topics, for as long as the cluster has those very topics. */
public final class Snapshots {
    private final Archive archive;
    private final Cluster cluster;
    private final Predicate<String> topics;
    private final Predicate<String> groups;

    public Snapshots(Archive archive, Cluster cluster, Predicate<String> topics, Predicate<String> groups) {
        this.archive = archive;
        this.cluster = cluster;
        this.topics = topics;
        this.groups = groups;
    }

    /** The latest generations that came from a cluster. */
    Map<String, ArchivedTopic> candidates() throws IOException {
        Map<String, ArchivedTopic> latest = new HashMap<>();
        archive.topics(topics).stream()
                .filter(topic -> topic.metadata().topicId() != null)
                .forEach(topic -> latest.put(topic.name(), topic));
        return latest;
    }

    /** Keeps all that it can get, and then throws the first failure. Whatever it could not get stays as it was. */
    public void take() throws IOException {
        take(candidates());
    }

    void take(Map<String, ArchivedTopic> archived) throws IOException {
        try {
            keepSettings(archived);
        } catch (IOException e) {
            // Groups need other rights, so they may be had all the same. A cluster that is silent is not asked twice.
            if (!(e instanceof ClusterException refusal && refusal.isTimeout())) {
                keepGroups(archived);
            }
            throw e;
        }
        keepGroups(archived);
    }

    private void keepSettings(Map<String, ArchivedTopic> archived) throws IOException {
        Map<String, Map<String, String>> configs = cluster.configs().overrides(archived.keySet());
        List<TopicMetadata> changed = new ArrayList<>();
        for (LiveTopic live : stillAlive(archived)) {
            Map<String, String> own = configs.get(live.name());
            TopicMetadata before = requireNonNull(archived.get(live.name())).metadata();
            TopicMetadata now = live.toMetadata()
                    .withFormat(before.format())
                    .withSettings(own == null ? null : new TopicSettings(live.replicationFactor(), own));
            if (own != null && !now.equals(before)) {
                changed.add(now);
            }
        }
        archive.ensureTopics(changed);
    }

    private void keepGroups(Map<String, ArchivedTopic> archived) throws IOException {
        Map<String, GroupSnapshot> previous = new HashMap<>();
        // Those that were known are asked for by name, because a listing that is denied just comes back short.
        Set<String> names = new HashSet<>(cluster.groups().names());
        for (ArchivedTopic topic : archived.values()) {
            try {
                topic.groupsAt(Long.MAX_VALUE).ifPresent(snapshot -> previous.put(topic.name(), snapshot));
            } catch (DamageException e) {
                // Verify reports it. A new snapshot is the best that can be done about it.
            }
        }
        previous.values().forEach(snapshot -> names.addAll(snapshot.groups().keySet()));
        Groups.Offsets offsets =
                cluster.groups().offsets(names.stream().filter(groups).toList());
        long time = System.currentTimeMillis();
        Map<String, Map<String, Map<Integer, GroupSnapshot.Commit>>> byTopic = new HashMap<>();
        offsets.known()
                .forEach((group, commits) -> commits.forEach(
                        (partition, commit) -> byTopic.computeIfAbsent(partition.topic(), any -> new HashMap<>())
                                .computeIfAbsent(group, any -> new HashMap<>())
                                .put(partition.partition(), commit)));
        for (LiveTopic live : stillAlive(archived)) {
            Map<String, Map<Integer, GroupSnapshot.Commit>> before = previous.containsKey(live.name())
                    ? previous.get(live.name()).groups()
                    : Map.of();
            Map<String, Map<Integer, GroupSnapshot.Commit>> now = new HashMap<>(before);
            now.keySet().removeAll(offsets.known().keySet());
            now.putAll(byTopic.getOrDefault(live.name(), Map.of()));
            if (!now.equals(before)) {
                requireNonNull(archived.get(live.name())).keepGroups(new GroupSnapshot(time, now));
            }
        }
        if (!offsets.failed().isEmpty()) {
            throw offsets.failed().values().iterator().next();
        }
    }

    /** Asked last: deleting a topic deletes its groups' offsets, and that must not be taken for their latest state. */
    private List<LiveTopic> stillAlive(Map<String, ArchivedTopic> archived) throws ClusterException {
        return cluster.describe(archived.keySet()).values().stream()
                .filter(live -> live.id()
                        .equals(requireNonNull(archived.get(live.name()))
                                .metadata()
                                .topicId()))
                .toList();
    }
}
