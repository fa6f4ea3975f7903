package io.logreel.core.replay;

import io.logreel.core.Spelling;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Which topics and partitions of an archive are meant.
 *
 * @param topics the names that must be there; if empty, {@code regex} chooses
 * @param partitions in order; empty for all
 */
public record Selection(
        List<String> topics, Pattern regex, Pattern excluded, Generations generations, List<Integer> partitions) {
    public static final Pattern EVERY_TOPIC = Pattern.compile(".*");
    public static final Pattern NO_TOPIC = Pattern.compile("");

    public Selection {
        if (!topics.isEmpty() && topics.stream().allMatch(excluded.asMatchPredicate())) {
            throw new SelectionException("Every topic that is named is also excluded.");
        }
        topics = topics.stream().filter(excluded.asMatchPredicate().negate()).toList();
    }

    public Selection(List<String> topics, Pattern regex, Generations generations, List<Integer> partitions) {
        this(topics, regex, NO_TOPIC, generations, partitions);
    }

    /** In order of name and generation. Empty if the regex matches nothing. */
    public List<ArchivedTopic> find(Archive archive) throws IOException {

        Map<String, List<ArchivedTopic>> byName = archive.topics(this::includes).stream()
                .collect(Collectors.groupingBy(ArchivedTopic::name, TreeMap::new, Collectors.toList()));
        if (!byName.keySet().containsAll(topics)) {
            List<String> missing = missingAmong(archive.topicNames(), "archive");
            if (!missing.isEmpty()) {
                throw new SelectionException(missing.get(0));
            }
        }
        List<ArchivedTopic> found = byName.values().stream()
                .flatMap(all -> generations.pick(all).stream())
                .toList();
        int mostPartitions = found.stream()
                .mapToInt(topic -> topic.metadata().partitionCount())
                .max()
                .orElse(Integer.MAX_VALUE);
        for (int partition : partitions) {
            if (partition >= mostPartitions) {
                throw new SelectionException("There is no partition %d in %s: the highest is %d."
                        .formatted(
                                partition,
                                found.size() == 1 ? found.get(0) : "any of these topics",
                                mostPartitions - 1));
            }
        }
        return found;
    }

    public List<ArchivedPartition> partitionsOf(ArchivedTopic topic) {
        return partitions.isEmpty()
                ? topic.partitions()
                : partitions.stream()
                        .filter(number -> number < topic.metadata().partitionCount())
                        .map(topic::partition)
                        .toList();
    }

    public List<ArchivedPartition> partitions(Archive archive) throws IOException {
        return find(archive).stream()
                .flatMap(topic -> partitionsOf(topic).stream())
                .toList();
    }

    public boolean includes(String topic) {
        return topics.isEmpty()
                ? regex.matcher(topic).matches() && !excluded.matcher(topic).matches()
                : topics.contains(topic);
    }

    public boolean includesPartition(int number) {
        return partitions.isEmpty() || Collections.binarySearch(partitions, number) >= 0;
    }

    /** A sentence for each named topic that is not among these. */
    public List<String> missingAmong(Collection<String> names, String where) {
        return topics.stream()
                .filter(name -> !names.contains(name))
                .map(name -> "The " + where + " has no topic " + Printable.quote(name)
                        + Spelling.nearest(name, names)
                                .map(near -> "; did you mean '" + near + "'?")
                                .orElse(", nor any other."))
                .toList();
    }

    public Selection withAllGenerations() {
        return new Selection(topics, regex, excluded, Generations.Named.ALL, partitions);
    }
}
