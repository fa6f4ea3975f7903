package io.logreel.core.recovery;

import static java.util.Objects.requireNonNull;

import io.logreel.core.cluster.DecidingConfigs;
import io.logreel.core.cluster.TopicConfigs;
import io.logreel.core.cluster.Watermarks;
import io.logreel.core.replay.TargetRules;
import io.logreel.storage.model.TopicSettings;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.apache.kafka.common.TopicPartition;

/** Compares what a cluster has with what a restore has put there. Each problem is a sentence, with its remedy. */
public final class RecoveryCheck {
    static final String TIMESTAMP_TYPE = "message.timestamp.type";

    /** The remedy for a topic that has the wrong records, and none but the restore's. */
    public static final String DELETE_AND_RESTORE =
            "Stop the cause. Then delete the topic and restore it again, or choose another target topic.";

    /** For one that may have others, whose only copy it is. */
    public static final String RESTORE_ELSEWHERE = "Stop the cause, and restore into another target topic.";

    private RecoveryCheck() {}

    public static String describeDeleted(TopicPartition partition, long records, long start) {
        return String.format(
                Locale.ROOT,
                "Kafka has deleted %,d of the archived records from %s, which now begins at offset %d. Retention does that, as does a client that deletes records.",
                records,
                partition,
                start);
    }

    /** Of its partitions' first offsets and ends. */
    public static List<String> ofOffsets(RestoredTopic topic, Map<TopicPartition, Watermarks> watermarks) {
        List<String> problems = new ArrayList<>();
        boolean onlyShort = true;
        boolean anyOthers = topic.writer() == RestoredTopic.Writer.OTHER;
        for (Map.Entry<Integer, RestoredTopic.Span> each : topic.partitions().entrySet()) {
            TopicPartition partition = new TopicPartition(topic.name(), each.getKey());
            RestoredTopic.Span span = each.getValue();
            Watermarks kafka = requireNonNull(watermarks.get(partition));
            anyOthers |= kafka.end() > span.records();
            if (kafka.start() > span.firstOffset() && span.records() > 0) {
                onlyShort = false;
                problems.add(describeDeleted(
                        partition, Math.min(span.records(), kafka.start() - span.firstOffset()), kafka.start()));
            } else if (kafka.end() < span.end()) {
                onlyShort &= span.alone();
                problems.add(
                        "%s ends at offset %d instead of %d, so it has lost records, as in an unclean leader election."
                                .formatted(partition, kafka.end(), span.end()));
            } else if (kafka.end() > span.end() && span.alone()) {
                onlyShort = false;
                problems.add(
                        "%s ends at offset %d instead of %d, so something else has written to it, or a request came very late. 'logreel compare' shows where."
                                .formatted(partition, kafka.end(), span.end()));
            }
        }
        if (problems.isEmpty()) {
            return problems;
        }
        String more = " %d more of its partitions are not as planned.".formatted(problems.size() - 1);
        String remedy = anyOthers ? RESTORE_ELSEWHERE : DELETE_AND_RESTORE;
        return List.of(problems.get(0) + (problems.size() > 1 ? more : "") + " "
                + (onlyShort ? "Run the restore again." : remedy));
    }

    /** Of the configs that would delete or alter its records. */
    public static List<String> ofConfigs(RestoredTopic topic, Map<String, String> effective) {
        if (topic.writer() == RestoredTopic.Writer.OTHER) {
            return List.of();
        }
        TargetRules rules = new TargetRules(topic.target(), topic.plannedAt());
        Map<String, String> harm = new TreeMap<>();
        if (topic.writer() == RestoredTopic.Writer.THIS_RUN || !topic.allowed().appendTime()) {
            Optional.ofNullable(rules.writeProblems(effective).get(TIMESTAMP_TYPE))
                    .ifPresent(why -> harm.put(TIMESTAMP_TYPE, why));
        }
        if (!topic.allowed().compaction() && TopicSettings.compacts(effective.getOrDefault(FinalSettings.POLICY, ""))) {
            harm.put(FinalSettings.POLICY, "would delete the older records of each key");
        }
        // Unlike retention, these leave no trace in the offsets.
        String done = harm.isEmpty()
                ? ""
                : " Records may be altered or gone already. If 'logreel compare' finds so, restore into a new topic.";
        harm.putAll(rules.retentionProblems(effective));
        return harm.isEmpty()
                ? List.of()
                : List.of(
                        "The configs of %s are not as planned. %s If a topic operator or a script manages them, pause it or change them there.%s"
                                .formatted(topic.name(), String.join(" ", rules.describe(harm, effective)), done));
    }

    /** Whether it has the configs that it has just been given, as far as they decide what is kept or accepted. */
    static List<String> ofSettings(RestoredTopic topic, TopicConfigs.Change change, Map<String, String> overrides) {
        Map<String, String> given = topic.settings().orElseThrow().configs();
        return DecidingConfigs.KEYS.stream()
                .filter(key -> given.containsKey(key)
                        ? !DecidingConfigs.areSame(requireNonNull(given.get(key)), overrides.getOrDefault(key, "none"))
                        : change.unset().contains(key) && overrides.containsKey(key))
                .map(key ->
                        "%s was given its configs, but its %s is %s instead of %s. If a topic operator or a script manages them, change them there."
                                .formatted(
                                        topic.name(),
                                        key,
                                        overrides.getOrDefault(key, "the brokers' default"),
                                        given.getOrDefault(key, "the brokers' default")))
                .toList();
    }
}
