package io.logreel.core.cluster;

import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The topic configs that decide which records are kept or accepted. Those that only tune when or where a broker does its
 * work, such as {@code segment.ms} and {@code local.retention.ms}, belong to each cluster and are not among them.
 */
public final class DecidingConfigs {
    private static final String BEFORE = "message.timestamp.before.max.ms";
    private static final String AFTER = "message.timestamp.after.max.ms";

    public static final List<String> KEYS = List.of(
            "cleanup.policy",
            "retention.ms",
            "retention.bytes",
            "delete.retention.ms",
            "min.compaction.lag.ms",
            "max.compaction.lag.ms",
            "max.message.bytes",
            "message.timestamp.type",
            BEFORE,
            AFTER,
            "min.insync.replicas");

    private DecidingConfigs() {}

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
