package io.logreel.storage.model;

import java.util.Collections;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * How a topic was set up: its replication factor, and the configs that were set on the topic itself.
 *
 * @param codec of its batches in Kafka, as {@code compression.type} names it for a producer; null if it is not known
 */
public record TopicSettings(
        int replicationFactor,
        Map<String, String> configs,
        @Nullable String codec) {
    // Spelled out, as javac 17 drops the annotation from a compact constructor.
    public TopicSettings(int replicationFactor, Map<String, String> configs, @Nullable String codec) {
        this.replicationFactor = replicationFactor;
        this.configs = Collections.unmodifiableMap(new TreeMap<>(configs));
        this.codec = codec;
    }

    public TopicSettings(int replicationFactor, Map<String, String> configs) {
        this(replicationFactor, configs, null);
    }
}
