package io.logreel.core.restore;

import static java.util.Objects.requireNonNull;

import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.ClusterException;
import io.logreel.core.replay.TargetPlan;
import io.logreel.core.replay.TargetRules;
import io.logreel.storage.model.TopicSettings;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.UUID;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.errors.TopicExistsException;

/**
 * The configs that a restored topic gets once its records are in.
 *
 * @param heldBack by key, why it does not get its original value, as a clause that begins with that setting
 * @param cleanupPolicy the one that is in force under these configs
 */
public record FinalSettings(Map<String, String> configs, SortedMap<String, String> heldBack, String cleanupPolicy) {
    public static final String POLICY = "cleanup.policy";

    /** Changes only what differs from the configs that the topic has, since a cluster may forbid even naming some. */
    public void apply(Cluster cluster, String topic, Map<String, String> current) throws ClusterException {
        Map<String, String> set = new HashMap<>(configs);
        set.entrySet().removeAll(current.entrySet());
        Set<String> unset = new HashSet<>(current.keySet());
        unset.removeAll(configs.keySet());
        try {
            cluster.configs().change(topic, set, unset);
        } catch (ClusterException e) {
            // Where the default is the same, it does no harm that the topic goes on naming its policy.
            if (!e.isRefusedConfig() || !cleanupPolicy.equals(current.get(POLICY)) || !unset.remove(POLICY)) {
                throw e;
            }
            cluster.configs().change(topic, set, unset);
        }
    }

    /** The cluster's own defaults count too: they can delete the records just as well. */
    public static FinalSettings of(Cluster cluster, TargetPlan target, TopicSettings original, int replicas, long now)
            throws ClusterException {
        TargetRules rules = new TargetRules(target, now);
        Map<String, String> configs = new TreeMap<>(original.configs());
        SortedMap<String, String> heldBack = new TreeMap<>();
        original.configs().forEach((key, value) -> {
            if (key.endsWith(".throttled.replicas") && !value.isEmpty()) {
                heldBack.put(key, key + "=" + value + " names the old cluster's brokers");
            } else if (key.equals("min.insync.replicas")
                    && value.matches("[0-9]{1,9}")
                    && Integer.parseInt(value) > Math.max(replicas, 1)
                    && replicas < original.replicationFactor()) {
                heldBack.put(key, key + "=" + value + " would refuse every write with " + replicas + " replicas");
            }
        });
        configs.keySet().removeAll(heldBack.keySet());
        Map<String, String> effective = new HashMap<>(previewAccepted(cluster, target, configs, heldBack));
        if (rules.writeProblems(effective).containsKey("cleanup.policy")) {
            heldBack.put(
                    "cleanup.policy",
                    "cleanup.policy=" + effective.get("cleanup.policy") + " would drop the records that have no key");
            List.of("cleanup.policy", "retention.ms", "retention.bytes")
                    .forEach(key ->
                            configs.put(key, requireNonNull(rules.safeConfigs().get(key))));
        } else {
            rules.retentionProblems(effective).forEach((key, why) -> {
                heldBack.put(key, key + "=" + effective.get(key) + " " + why);
                configs.put(key, requireNonNull(rules.safeConfigs().get(key)));
            });
        }
        return new FinalSettings(
                configs, heldBack, configs.getOrDefault(POLICY, effective.getOrDefault(POLICY, "delete")));
    }

    /** Takes out the configs that this cluster refuses, such as those of another version or vendor. */
    private static Map<String, String> previewAccepted(
            Cluster cluster, TargetPlan target, Map<String, String> configs, Map<String, String> heldBack)
            throws ClusterException {
        try {
            return preview(cluster, target, configs);
        } catch (ClusterException all) {
            if (!all.isRefusedConfig()) {
                throw all;
            }
        }
        for (Map.Entry<String, String> config : Map.copyOf(configs).entrySet()) {
            try {
                preview(cluster, target, Map.of(config.getKey(), config.getValue()));
            } catch (ClusterException one) {
                if (!one.isRefusedConfig()) {
                    throw one;
                }
                configs.remove(config.getKey());
                heldBack.put(
                        config.getKey(), config.getKey() + "=" + config.getValue() + " is refused by this cluster");
            }
        }
        return preview(cluster, target, configs);
    }

    /** Under a name that is free, and that the same prefixed ACLs cover. */
    private static Map<String, String> preview(Cluster cluster, TargetPlan target, Map<String, String> configs)
            throws ClusterException {
        try {
            return cluster.configs()
                    .preview(new NewTopic(target.name(), Optional.of(1), Optional.empty()).configs(configs));
        } catch (ClusterException e) {
            if (!(e.getCause() instanceof TopicExistsException)) {
                throw e;
            }
            String free = target.name().substring(0, Math.min(target.name().length(), 200)) + "-" + UUID.randomUUID();
            return cluster.configs().preview(new NewTopic(free, Optional.of(1), Optional.empty()).configs(configs));
        }
    }
}
