package io.logreel.core.replay;

import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;

/** Tells enough of a topic's generations to choose among them. It reads no record. */
final class GenerationHistory {
    private static final int DESCRIBED = 8;

    private GenerationHistory() {}

    /** Of the generations of one name, which are in order. */
    static String describe(List<ArchivedTopic> generations) {
        List<String> sentences = new ArrayList<>();
        int first = Math.max(0, generations.size() - DESCRIBED);
        if (first > 0) {
            sentences.add("'logreel ls' shows the first " + first + ".");
        }
        for (int index = first; index < generations.size(); index++) {
            ArchivedTopic topic = generations.get(index);
            String text;
            try {
                text = contents(topic)
                        + (index + 1 < generations.size()
                                ? "; then " + end(topic, generations.get(index + 1))
                                : ", and is the latest");
            } catch (IOException e) {
                text = "cannot be read: see 'logreel verify'";
            }
            sentences.add("Generation " + topic.generation() + " " + text + ".");
        }
        return String.join(" ", sentences);
    }

    private static String contents(ArchivedTopic topic) throws IOException {
        RecordSummary records = RecordSummary.EMPTY;
        boolean damaged = false;
        for (ArchivedPartition partition : topic.partitions()) {
            PartitionSnapshot snapshot = partition.snapshot();
            records = records.plus(snapshot.records());
            damaged |= !snapshot.damage().isEmpty();
        }
        return (damaged ? "is damaged, and " : "")
                + (records.count() == 0
                        ? "has no records"
                        : String.format(
                                Locale.ROOT,
                                "has %,d %s",
                                records.count(),
                                records.count() == 1 ? "record" : "records"))
                + (records.minTimestamp() < 0
                        ? ""
                        : ", dated " + time(records.minTimestamp()) + " to " + time(records.maxTimestamp()));
    }

    private static String end(ArchivedTopic topic, ArchivedTopic next) throws IOException {
        TopicMetadata before = topic.metadata();
        TopicMetadata after = next.metadata();
        if (before.topicId() == null || after.topicId() == null) {
            return "another began, and one of the two has no topic id, as after an import or a repair";
        }
        if (!Objects.equals(before.topicId(), after.topicId())) {
            return Objects.equals(before.clusterId(), after.clusterId())
                    ? "the topic was deleted and created again"
                    : "a topic of that name was archived from another cluster";
        }
        for (ArchivedPartition partition : topic.partitions()) {
            if (partition.compaction().missedTombstones()) {
                return "the compacted topic was read again, as tombstones or keys may have been missing";
            }
        }
        return "the same topic was read again, as it no longer continued the archived records";
    }

    private static Instant time(long millis) {
        return Instant.ofEpochMilli(millis).truncatedTo(ChronoUnit.SECONDS);
    }
}
