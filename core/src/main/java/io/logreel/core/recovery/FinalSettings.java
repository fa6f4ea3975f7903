package io.logreel.core.recovery;

import static io.logreel.core.cluster.DecidingConfigs.MIN_IN_SYNC;
import static java.util.Objects.requireNonNull;

import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.DecidingConfigs;
import io.logreel.core.cluster.TopicConfigs;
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

/**
 * The configs that a restored topic gets once its records are in.
 *
 * @param inherited those of the configs that it had from its brokers, and that this cluster would not give it
 * @param heldBack by key, why it does not get its original value, as a clause that begins with that setting
 * @param cleanupPolicy the one that is in force under these configs
 */
public record FinalSettings(
        Map<String, String> configs,
        SortedMap<String, String> inherited,
        SortedMap<String, String> heldBack,
        String cleanupPolicy) {
    public static final String POLICY = "cleanup.policy";

    /** Only what differs from the configs that the topic has, since a cluster may forbid even naming some. */
    TopicConfigs.Change changeFrom(String topic, Map<String, String> current) {
        Map<String, String> set = new HashMap<>(configs);
        set.entrySet().removeAll(current.entrySet());
        Set<String> unset = new HashSet<>(current.keySet());
        unset.retainAll(TargetRules.SAFE_KEYS);
        unset.removeAll(configs.keySet());
        return new TopicConfigs.Change(topic, set, unset);
    }

    /** For a cluster that has refused that. Where its default is the same, the topic can go on naming its policy. */
    Optional<TopicConfigs.Change> changeKeepingPolicy(String topic, Map<String, String> current) {
        TopicConfigs.Change change = changeFrom(topic, current);
        return cleanupPolicy.equals(current.get(POLICY)) && change.unset().remove(POLICY)
                ? Optional.of(change)
                : Optional.empty();
    }

    /** The cluster's own defaults count too: they can delete the records just as well. */
    static FinalSettings of(ConfigPreviews previews, TargetPlan target, TopicSettings original, int replicas, long now)
            throws ClusterException {
        TargetRules rules = new TargetRules(target, now);
        Map<String, String> configs = new TreeMap<>(original.configs());
        SortedMap<String, String> heldBack = new TreeMap<>();
        original.configs().forEach((key, value) -> {
            if (key.endsWith(".throttled.replicas") && !value.isEmpty()) {
                heldBack.put(key, key + "=" + value + " names the old cluster's brokers");
            }
        });
        configs.keySet().removeAll(heldBack.keySet());
        SortedMap<String, String> inherited = DecidingConfigs.lacking(
                original, previews.of(target.name(), configs).effective());
        inherited.keySet().removeAll(original.configs().keySet());
        configs.putAll(inherited);
        String inSync = configs.getOrDefault(MIN_IN_SYNC, "");
        if (inSync.matches("[0-9]{1,9}")
                && replicas > 0
                && Integer.parseInt(inSync) > replicas
                && (replicas != original.replicationFactor() || inherited.containsKey(MIN_IN_SYNC))) {
            heldBack.put(
                    MIN_IN_SYNC,
                    MIN_IN_SYNC + "=" + configs.remove(MIN_IN_SYNC) + " would refuse every write with " + replicas
                            + " replicas");
        }
        ConfigPreviews.Preview preview = previews.of(target.name(), configs);
        preview.refused()
                .forEach(key -> heldBack.put(key, key + "=" + configs.remove(key) + " is refused by this cluster"));
        Map<String, String> effective = preview.effective();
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
        inherited.entrySet().retainAll(configs.entrySet());
        return new FinalSettings(
                configs, inherited, heldBack, configs.getOrDefault(POLICY, effective.getOrDefault(POLICY, "delete")));
    }
}
