package io.logreel.core.checkpoint;

import static java.util.Objects.requireNonNull;

import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.Group;
import io.logreel.core.cluster.Groups;
import io.logreel.core.cluster.ShareGroupState;
import io.logreel.storage.ArchivedTopic;
import java.time.Duration;
import java.util.Collection;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Names, once each, the groups whose offsets this client cannot ask for. */
final class UnreadableGroups {
    private static final Logger LOG = LoggerFactory.getLogger(UnreadableGroups.class);
    private static final Duration SEARCH_INTERVAL = Duration.ofMinutes(10);
    private static final String REMEDY = "Run the sink on Kafka 4.1 or later, or use 'logreel backup'.";

    private final Cluster cluster;
    private final Predicate<String> selected;
    private final Set<String> warned = new HashSet<>();
    private Set<String> searchedTopicIds = Set.of();
    private long searchedAtNanos = System.nanoTime();

    UnreadableGroups(Cluster cluster, Predicate<String> selected) {
        this.cluster = cluster;
        this.selected = selected;
    }

    void removeFrom(Set<Group> groups, Collection<ArchivedTopic> topics) {
        if (groups.removeIf(group -> group.name().isEmpty())) {
            warn("Leaving out a group whose name is empty: Kafka does not let its offsets be set again.");
        }
        if (!Groups.supportsShareGroups()) {
            groups.stream().filter(group -> group.kind() == Group.Kind.SHARE).forEach(this::warnOf);
            groups.removeIf(group -> group.kind() == Group.Kind.SHARE);
            searchIfDue(topics.stream()
                    .map(topic -> requireNonNull(topic.metadata().topicId()))
                    .collect(Collectors.toSet()));
        }
    }

    private void searchIfDue(Set<String> topicIds) {
        if (searchedTopicIds.containsAll(topicIds) && System.nanoTime() - searchedAtNanos < SEARCH_INTERVAL.toNanos()) {
            return;
        }
        searchedTopicIds = topicIds;
        searchedAtNanos = System.nanoTime();
        try {
            if (cluster.featureLevel("share.version") > 0 || cluster.featureLevel("streams.version") > 0) {
                warn(
                        "The cluster can have streams groups and share groups, which Kafka's client %s cannot list. Their offsets are not kept. %s"
                                .formatted(cluster.clientVersion(), REMEDY));
                ShareGroupState.groupsOf(cluster, topicIds).stream()
                        .filter(selected)
                        .forEach(name -> warnOf(new Group(name, Group.Kind.SHARE)));
            }
        } catch (ClusterException e) {
            LOG.debug("The share groups cannot be named", e);
        }
    }

    private void warnOf(Group group) {
        warn("Leaving out the %s: Kafka's client %s cannot ask for its offsets. %s"
                .formatted(group, cluster.clientVersion(), REMEDY));
    }

    private void warn(String warning) {
        if (warned.add(warning)) {
            LOG.warn("{}", warning);
        }
    }
}
