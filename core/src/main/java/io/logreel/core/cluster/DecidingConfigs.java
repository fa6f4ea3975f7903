package io.logreel.core.cluster;

import io.logreel.storage.model.TopicSettings;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The topic configs that decide which records are kept or accepted. Those that only tune when or where a broker does its
 * work, such as {@code segment.ms} and {@code local.retention.ms}, belong to each cluster and are not among them.
 */
public final class DecidingConfigs {
    private static final String BEFORE = "message.timestamp.before.max.ms";
    private static final String AFTER = "message.timestamp.after.max.ms";

    public static final String MIN_IN_SYNC = "min.insync.replicas";

    /** Each with the name that it has among a broker's configs. */
    private static final Map<String, String> ON_BROKERS = Map.ofEntries(
            Map.entry("cleanup.policy", "log.cleanup.policy"),
            Map.entry("retention.ms", "log.retention.ms"),
            Map.entry("retention.bytes", "log.retention.bytes"),
            Map.entry("delete.retention.ms", "log.cleaner.delete.retention.ms"),
            Map.entry("min.compaction.lag.ms", "log.cleaner.min.compaction.lag.ms"),
            Map.entry("max.compaction.lag.ms", "log.cleaner.max.compaction.lag.ms"),
            Map.entry("max.message.bytes", "message.max.bytes"),
            Map.entry("message.timestamp.type", "log.message.timestamp.type"),
            Map.entry(BEFORE, "log." + BEFORE),
            Map.entry(AFTER, "log." + AFTER),
            Map.entry(MIN_IN_SYNC, MIN_IN_SYNC));

    public static final List<String> KEYS =
            ON_BROKERS.keySet().stream().sorted().toList();

    private DecidingConfigs() {}

    /**
     * The values that a topic had, and that one with these effective configs has not. A higher {@code min.insync.replicas}
     * will do, as a restore must not make writes less durable than its cluster wants them.
     */
    public static SortedMap<String, String> lacking(TopicSettings had, Map<String, String> effective) {
        SortedMap<String, String> lacking = new TreeMap<>();
        for (String key : KEYS) {
            String now = effective.get(key);
            had.effective(key)
                    .filter(before ->
                            now == null || !(areSame(before, now) || (key.equals(MIN_IN_SYNC) && isBelow(before, now))))
                    .ifPresent(before -> lacking.put(key, before));
        }
        return lacking;
    }

    /** A list's order means nothing, and every negative limit means none. */
    public static boolean areSame(String value, String other) {
        return meaning(value).equals(meaning(other));
    }

    private static Set<String> meaning(String value) {
        return Arrays.stream(value.split(",", -1))
                .map(part -> part.strip().replaceFirst("^-[0-9]+$", "-1"))
                .collect(Collectors.toSet());
    }

    private static boolean isBelow(String value, String other) {
        return value.matches("[0-9]{1,9}")
                && other.matches("[0-9]{1,9}")
                && Integer.parseInt(value) < Integer.parseInt(other);
    }

    /** What a topic inherits from a broker that has these configs. */
    static Map<String, String> givenBy(Map<String, String> broker) {
        Map<String, String> given = new HashMap<>();
        ON_BROKERS.forEach(
                (key, name) -> Optional.ofNullable(broker.get(name)).ifPresent(value -> given.put(key, value)));
        millis(broker.get("log.retention.minutes"), TimeUnit.MINUTES)
                .or(() -> millis(broker.get("log.retention.hours"), TimeUnit.HOURS))
                .ifPresent(value -> given.putIfAbsent("retention.ms", value));
        return given;
    }

    private static Optional<String> millis(@Nullable String amount, TimeUnit unit) {
        return Optional.ofNullable(amount)
                .filter(text -> text.matches("-?[0-9]{1,10}"))
                .map(text -> String.valueOf(Math.max(-1, unit.toMillis(Long.parseLong(text)))));
    }

    /** Those among all of a topic's configs that it does not set itself. */
    static Map<String, String> inherited(Map<String, String> effective, Map<String, String> overrides) {
        Map<String, String> deciding = new HashMap<>(effective);
        // Before Kafka 3.6 there was one limit for both directions, which 4.0 no longer knows.
        String both = effective.get("message.timestamp.difference.max.ms");
        if (both != null) {
            deciding.putIfAbsent(BEFORE, both);
            deciding.putIfAbsent(AFTER, both);
        }
        deciding.keySet().retainAll(KEYS);
        deciding.keySet().removeAll(overrides.keySet());
        return deciding;
    }
}
