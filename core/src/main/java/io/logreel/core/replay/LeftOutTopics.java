package io.logreel.core.replay;

import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.text.Sentences;
import java.io.IOException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;

/** Names the selected generations that a restore of what was retained leaves out, by the reason, in sentences. */
final class LeftOutTopics {
    private static final int NAMED = 20;

    /** @param lastSeen the time of the last checkpoint that has it, or -1 */
    private record LeftOut(ArchivedTopic topic, long records, long lastSeen) {
        String describe() {
            return String.format(Locale.ROOT, "%s (%,d %s", topic, records, records == 1 ? "record" : "records")
                    + (lastSeen < 0
                            ? ")"
                            : ", last seen " + Instant.ofEpochMilli(lastSeen).truncatedTo(ChronoUnit.SECONDS) + ")");
        }
    }

    private final List<LeftOut> deleted = new ArrayList<>();
    private final List<LeftOut> unknown = new ArrayList<>();
    private final List<LeftOut> newer = new ArrayList<>();

    LeftOutTopics(Archive archive, Selection selection, RetainedChoice choice, LastCheckpoints last)
            throws IOException {
        Checkpoint newest = choice.newest().orElseThrow();
        Map<String, ArchivedTopic> chosen = choice.all().stream()
                .map(RetainedChoice.Chosen::topic)
                .collect(Collectors.toMap(ArchivedTopic::name, topic -> topic));
        for (ArchivedTopic topic : selection.generations() == Generations.Named.UNSPECIFIED
                ? archive.topics(selection::includes)
                : selection.find(archive)) {
            ArchivedTopic instead = chosen.get(topic.name());
            // An earlier generation with the same id is the same topic, as it was read before.
            if (instead != null
                    && topic.generation() <= instead.generation()
                    && Objects.equals(
                            topic.metadata().topicId(), instead.metadata().topicId())) {
                continue;
            }
            RecordSummary records = RecordSummary.EMPTY;
            for (ArchivedPartition partition : topic.partitions()) {
                records = records.plus(partition.snapshot().records());
            }
            long lastSeen = last.of(topic).map(seen -> seen.checkpoint().time()).orElse(-1L);
            LeftOut leftOut = new LeftOut(topic, records.count(), lastSeen);
            if (instead != null) {
                (topic.generation() > instead.generation() ? newer : deleted).add(leftOut);
            } else if (topic.metadata().topicId() == null) {
                unknown.add(leftOut);
            } else if ((lastSeen < 0 ? records.maxTimestamp() : lastSeen) > newest.time()
                    || newest.others().orElse(Set.of()).contains(topic.name())) {
                newer.add(leftOut);
            } else {
                (newest.others().isPresent() ? deleted : unknown).add(leftOut);
            }
        }
        newer.removeIf(topic -> topic.records() == 0);
    }

    List<String> deleted() {
        return describe(
                deleted,
                "Leaving out what had been deleted by then: %s. To get one back, name it with --topic, and with --generation if the name was used again.");
    }

    /** An earlier release did not note which topics had been deleted, and an imported topic is in no checkpoint. */
    List<String> unknown() {
        return describe(
                unknown,
                "The checkpoint does not have %s, which is therefore left out. Unless that was deleted, restore it on its own with --topic.");
    }

    List<String> newer() {
        return describe(
                newer,
                "The checkpoint does not have %s, which the cluster had then or later. That is NOT restored: restore it on its own, with --topic and without --retained.");
    }

    /** The most recent come first, since those may be the mistake. */
    private static List<String> describe(List<LeftOut> topics, String sentence) {
        List<String> names = topics.stream()
                .sorted(Comparator.comparingLong(LeftOut::lastSeen).reversed())
                .map(LeftOut::describe)
                .toList();
        return names.isEmpty() ? List.of() : List.of(sentence.formatted(Sentences.some(names, NAMED)));
    }
}
