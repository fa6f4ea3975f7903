package io.logreel.connect.cluster;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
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
    private final Cluster cluster;
    private final Admin admin;

    TopicConfigs(Cluster cluster, Admin admin) {
        this.cluster = cluster;
        this.admin = admin;
    }

    /** By topic, every config that has a value, defaults included. */
    public Map<String, Map<String, String>> effective(Collection<String> topics) throws ClusterException {
        return describe(topics, entry -> true);
    }

    /** By topic, the configs that were set on the topic itself. */
    public Map<String, Map<String, String>> overrides(Collection<String> topics) throws ClusterException {
        return describe(topics, entry -> entry.source() == ConfigEntry.ConfigSource.DYNAMIC_TOPIC_CONFIG);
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
        cluster.await(
                "change the configs of the topic " + topic,
                admin.incrementalAlterConfigs(Map.of(new ConfigResource(ConfigResource.Type.TOPIC, topic), changes))
                        .all());
    }

    private Map<String, Map<String, String>> describe(Collection<String> topics, Predicate<ConfigEntry> wanted)
            throws ClusterException {
        List<ConfigResource> resources = topics.stream()
                .map(topic -> new ConfigResource(ConfigResource.Type.TOPIC, topic))
                .toList();
        Map<String, Map<String, String>> found = new HashMap<>();
        for (Map.Entry<ConfigResource, KafkaFuture<Config>> asked :
                admin.describeConfigs(resources).values().entrySet()) {
            String topic = asked.getKey().name();
            cluster.awaitIfExists("read the configs of the topic " + topic, asked.getValue())
                    .ifPresent(config -> found.put(topic, values(config, wanted)));
        }
        return found;
    }

    private static Map<String, String> values(Config config, Predicate<ConfigEntry> wanted) {
        return config.entries().stream()
                .filter(entry -> entry.value() != null && !entry.isSensitive() && wanted.test(entry))
                .collect(Collectors.toMap(ConfigEntry::name, ConfigEntry::value));
    }
}
