package io.logreel.core.recovery;

import static java.util.Objects.requireNonNull;

import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.errors.TopicExistsException;
import org.jspecify.annotations.Nullable;

/** Asks a cluster what it would make of a topic's configs, once for all topics that have the same ones. For one thread. */
public final class ConfigPreviews {
    /**
     * @param refused the keys that this cluster does not take, such as those of another version or vendor
     * @param effective the configs that a topic has without those, the cluster's defaults included
     */
    record Preview(Set<String> refused, Map<String, String> effective) {}

    private final Cluster cluster;
    private final Map<Map<String, String>, Preview> known = new HashMap<>();
    private @Nullable Map<String, String> brokerDefaults;

    public ConfigPreviews(Cluster cluster) {
        this.cluster = cluster;
    }

    /** The keys that the cluster does not take with these values. */
    public Set<String> refusedAmong(String topic, Map<String, String> configs) throws ClusterException {
        return of(topic, configs).refused();
    }

    Preview of(String topic, Map<String, String> configs) throws ClusterException {
        Preview preview = known.get(configs);
        if (preview == null) {
            preview = find(topic, configs);
            known.put(Map.copyOf(configs), preview);
        }
        return preview;
    }

    private Preview find(String topic, Map<String, String> configs) throws ClusterException {
        try {
            return new Preview(Set.of(), ask(topic, configs));
        } catch (ClusterException e) {
            if (!e.isRefusedConfig() || configs.isEmpty()) {
                throw e;
            }
        }
        Set<String> refused = new HashSet<>(configs.size() == 1 ? configs.keySet() : Set.of());
        for (Map.Entry<String, String> config :
                configs.size() == 1 ? Set.<Map.Entry<String, String>>of() : configs.entrySet()) {
            refused.addAll(of(topic, Map.of(config.getKey(), config.getValue())).refused());
        }
        Map<String, String> accepted = new HashMap<>(configs);
        accepted.keySet().removeAll(refused);
        return new Preview(refused, ask(topic, accepted));
    }

    /** Under a name that is free, and that the same prefixed ACLs cover. */
    private Map<String, String> ask(String topic, Map<String, String> configs) throws ClusterException {
        try {
            return askAs(topic, configs);
        } catch (ClusterException e) {
            if (!(e.getCause() instanceof TopicExistsException)) {
                throw e;
            }
            return askAs(topic.substring(0, Math.min(topic.length(), 200)) + "-" + UUID.randomUUID(), configs);
        }
    }

    private Map<String, String> askAs(String name, Map<String, String> configs) throws ClusterException {
        Map<String, String> effective = new HashMap<>(requireNonNull(cluster.configs()
                .preview(List.of(new NewTopic(name, Optional.of(1), Optional.empty()).configs(configs)))
                .get(name)));
        brokerDefaults =
                brokerDefaults != null ? brokerDefaults : cluster.configs().brokerDefaults();
        brokerDefaults.forEach((key, value) -> {
            if (!configs.containsKey(key)) {
                effective.put(key, value);
            }
        });
        return effective;
    }
}
