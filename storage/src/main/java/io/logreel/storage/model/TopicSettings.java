package io.logreel.storage.model;

import java.time.Duration;
import java.util.Collections;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * How a topic was set up.
 *
 * @param configs those that were set on the topic itself
 * @param codec of its batches in Kafka, as {@code compression.type} names it for a producer; null if it is not known
 * @param inherited the brokers' values of the other configs that decide what is kept or accepted; empty if not known
 */
public record TopicSettings(
        int replicationFactor,
        Map<String, String> configs,
        @Nullable String codec,
        Map<String, String> inherited) {
    public static final String POLICY = "cleanup.policy";

    // Spelled out, as javac 17 drops the annotation from a compact constructor.
    public TopicSettings(
            int replicationFactor, Map<String, String> configs, @Nullable String codec, Map<String, String> inherited) {
        this.replicationFactor = replicationFactor;
        this.configs = Collections.unmodifiableMap(new TreeMap<>(configs));
        this.codec = codec;
        this.inherited = Collections.unmodifiableMap(new TreeMap<>(inherited));
    }

    public TopicSettings(int replicationFactor, Map<String, String> configs, @Nullable String codec) {
        this(replicationFactor, configs, codec, Map.of());
    }

    public TopicSettings(int replicationFactor, Map<String, String> configs) {
        this(replicationFactor, configs, null);
    }

    /** The value that was in force, whether the topic's own or inherited; empty if that is not known. */
    public Optional<String> effective(String key) {
        return Optional.ofNullable(configs.getOrDefault(key, inherited.get(key)));
    }

    /** Whether a value of {@code cleanup.policy} makes a topic compacted. */
    public static boolean compacts(String policy) {
        return policy.contains("compact");
    }

    /** Its {@code delete.retention.ms}, or Kafka's default. */
    public Duration tombstoneRetention() {
        return Duration.ofMillis(Long.parseLong(
                effective("delete.retention.ms").orElse("86400000").strip()));
    }

    /** Its {@code min.compaction.lag.ms}, or Kafka's default. */
    public Duration compactionLag() {
        return Duration.ofMillis(
                Long.parseLong(effective("min.compaction.lag.ms").orElse("0").strip()));
    }
}
