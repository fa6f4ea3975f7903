package io.logreel.core.backup;

import io.logreel.core.checkpoint.Checkpointer;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.replay.InternalTopics;
import io.logreel.core.replay.Selection;
import io.logreel.core.replay.SelectionException;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.TopicSettings;
import io.logreel.storage.text.Printable;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** The topics that a backup takes: those that are named, or those that match and are not Kafka's or Connect's own. */
public final class BackupTopics implements Checkpointer.Topics {
    private final Cluster cluster;
    private final Selection selection;
    private final Map<String, Boolean> internal = new TreeMap<>();
    private final List<String> missing;

    /**
     * @param archived the generations that the archive has so far
     * @throws SelectionException if nothing that was asked for is there
     */
    public BackupTopics(Cluster cluster, Selection selection, List<ArchivedTopic> archived) throws ClusterException {
        for (ArchivedTopic topic : archived) {
            TopicSettings settings = topic.metadata().settings();
            // Connect creates its topics as compacted, so this one need not be asked about.
            if (settings != null
                    && !settings.effective("cleanup.policy").orElse("").contains("compact")
                    && !InternalTopics.isKafkas(topic.name())) {
                internal.put(topic.name(), false);
            }
        }
        this.cluster = cluster;
        this.selection = selection;
        Set<String> all = cluster.topicNames();
        this.missing = selection.missingAmong(all, "cluster");
        if (!missing.isEmpty() && missing.size() == selection.topics().size()) {
            throw new SelectionException(String.join(" ", missing));
        }
        if (among(all).isEmpty() && !selection.regex().equals(Selection.EVERY_TOPIC)) {
            throw new SelectionException("No topic in the cluster matches "
                    + Printable.quote(selection.regex().pattern())
                    + (leftOut().isEmpty()
                            ? "."
                            : ", but for Kafka's and Connect's own: " + String.join(", ", leftOut()) + "."));
        }
    }

    @Override
    public List<String> names() throws ClusterException {
        return among(cluster.topicNames());
    }

    /** A sentence for each topic that was named and is not there. */
    public List<String> missing() {
        return missing;
    }

    /** The internal topics that match, in order. */
    public List<String> leftOut() {
        return internal.entrySet().stream()
                .filter(Map.Entry::getValue)
                .map(Map.Entry::getKey)
                .toList();
    }

    private List<String> among(Set<String> all) throws ClusterException {
        List<String> matching = all.stream().filter(selection::includes).toList();
        if (selection.topics().isEmpty()) {
            List<String> unseen = matching.stream()
                    .filter(name -> !internal.containsKey(name))
                    .toList();
            Set<String> found = InternalTopics.among(cluster, unseen);
            unseen.forEach(name -> internal.put(name, found.contains(name)));
        }
        return matching.stream()
                .filter(name -> !internal.getOrDefault(name, false))
                .toList();
    }
}
