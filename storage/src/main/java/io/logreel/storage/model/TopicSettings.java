package io.logreel.storage.model;

import java.util.Collections;
import java.util.Map;
import java.util.TreeMap;

/** How a topic was set up: its replication factor, and the configs that were set on the topic itself. */
public record TopicSettings(int replicationFactor, Map<String, String> configs) {
    public TopicSettings {
        configs = Collections.unmodifiableMap(new TreeMap<>(configs));
    }
}
