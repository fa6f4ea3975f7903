package io.logreel.core.cluster;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.CreateTopicsOptions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.config.ConfigResource;

/** The configs of a cluster's topics. Sensitive ones are never among them. */
public final class TopicConfigs {
    /** An answer has about forty entries for each topic, and is held whole. */
    private static final int TOPICS_AT_ONCE = 250;

    private static final Duration RETRY_PAUSE = Duration.ofMillis(50);

    private final Cluster cluster;
    private final Admin admin;

    TopicConfigs(Cluster cluster, Admin admin) {
        this.cluster = cluster;
        this.admin = admin;
    }

    /** By topic, every config that has a value, defaults included. For topics that are known to exist. */
    public Map<String, Map<String, String>> effective(Collection<String> topics) throws ClusterException {
        return describeAll(topics, entry -> true);
    }

    /** By topic, the configs that were set on the topic itself. For topics that are known to exist. */
    public Map<String, Map<String, String>> overrides(Collection<String> topics) throws ClusterException {
        return describeAll(topics, TopicConfigs::isOverride);
    }

    /** Like {@link #overrides}, of those topics that exist and can be read. It tells of each that cannot. */
    public Map<String, Map<String, String>> readableOverrides(
            Collection<String> topics, Consumer<ClusterException> failures) {
        return describe(topics, TopicConfigs::isOverride, failures);
    }

    /** The {@code delete.retention.ms} of the compacted ones. A topic whose configs may not be read counts as not compacted. */
    public Map<String, Duration> tombstoneRetention(Collection<String> topics) throws ClusterException {
        List<ClusterException> failures = new ArrayList<>();
        Map<String, Duration> compacted = new HashMap<>();
        describe(
                        topics,
                        entry -> Set.of("cleanup.policy", "delete.retention.ms").contains(entry.name()),
                        failures::add)
                .forEach((topic, configs) -> {
                    if (configs.getOrDefault("cleanup.policy", "").contains("compact")) {
                        compacted.put(
                                topic,
                                Duration.ofMillis(Long.parseLong(configs.getOrDefault("delete.retention.ms", "86400000")
                                        .strip())));
                    }
                });
        for (ClusterException failure : failures) {
            if (failure.isRetriable()) {
                throw failure;
            }
        }
        return compacted;
    }

    /** The effective configs that a new topic would have; creates nothing. Throws if the cluster would refuse it. */
    public Map<String, String> preview(NewTopic topic) throws ClusterException {
        return values(
                cluster.await(
                        "create the topic " + topic.name(),
                        admin.createTopics(List.of(topic), new CreateTopicsOptions().validateOnly(true))
                                .config(topic.name())),
                entry -> true);
    }

    /** In one step, so that a topic has all of the change or none of it. */
    public void change(String topic, Map<String, String> set, Set<String> unset) throws ClusterException {
        List<AlterConfigOp> changes = new ArrayList<>();
        set.forEach(
                (key, value) -> changes.add(new AlterConfigOp(new ConfigEntry(key, value), AlterConfigOp.OpType.SET)));
        unset.forEach(key -> changes.add(new AlterConfigOp(new ConfigEntry(key, ""), AlterConfigOp.OpType.DELETE)));
        if (changes.isEmpty()) {
            return;
        }
        cluster.await(
                "change the configs of the topic " + topic,
                admin.incrementalAlterConfigs(Map.of(new ConfigResource(ConfigResource.Type.TOPIC, topic), changes))
                        .all());
    }

    /** A broker that has not heard of a new topic yet must not make it look like one without limits. */
    private Map<String, Map<String, String>> describeAll(Collection<String> topics, Predicate<ConfigEntry> wanted)
            throws ClusterException {
        for (long since = System.nanoTime(); ; LockSupport.parkNanos(RETRY_PAUSE.toNanos())) {
            List<ClusterException> failures = new ArrayList<>();
            Map<String, Map<String, String>> found = describe(topics, wanted, failures::add);
            if (!failures.isEmpty()) {
                throw failures.get(0);
            }
            if (found.keySet().containsAll(topics)) {
                return found;
            }
            cluster.checkNotStalled("read the configs of a topic that was just there", since);
        }
    }

    private Map<String, Map<String, String>> describe(
            Collection<String> topics, Predicate<ConfigEntry> wanted, Consumer<ClusterException> failures) {
        List<ConfigResource> resources = topics.stream()
                .map(topic -> new ConfigResource(ConfigResource.Type.TOPIC, topic))
                .toList();
        Map<String, Map<String, String>> found = new HashMap<>();
        for (int from = 0; from < resources.size(); from += TOPICS_AT_ONCE) {
            for (Map.Entry<ConfigResource, KafkaFuture<Config>> asked : admin.describeConfigs(
                            resources.subList(from, Math.min(resources.size(), from + TOPICS_AT_ONCE)))
                    .values()
                    .entrySet()) {
                String topic = asked.getKey().name();
                try {
                    cluster.awaitIfExists("read the configs of the topic " + topic, asked.getValue())
                            .ifPresent(config -> found.put(topic, values(config, wanted)));
                } catch (ClusterException e) {
                    failures.accept(e);
                    if (e.isTimeout()) {
                        return found;
                    }
                }
            }
        }
        return found;
    }

    private static boolean isOverride(ConfigEntry entry) {
        return entry.source() == ConfigEntry.ConfigSource.DYNAMIC_TOPIC_CONFIG;
    }

    private static Map<String, String> values(Config config, Predicate<ConfigEntry> wanted) {
        return config.entries().stream()
                .filter(entry -> entry.value() != null && !entry.isSensitive() && wanted.test(entry))
                .collect(Collectors.toMap(ConfigEntry::name, ConfigEntry::value));
    }
}
