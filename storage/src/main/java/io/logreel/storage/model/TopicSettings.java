package io.logreel.storage.model;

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
}
