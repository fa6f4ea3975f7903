package io.logreel.core.cluster;

import io.logreel.core.Codec;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.CreateTopicsOptions;
import org.apache.kafka.clients.admin.CreateTopicsResult;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.Node;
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
        return describeAll(topics, config -> values(config, entry -> true));
    }

    /** By topic, the configs that were set on the topic itself. For topics that are known to exist. */
    public Map<String, Map<String, String>> overrides(Collection<String> topics) throws ClusterException {
        return describeAll(topics, config -> values(config, TopicConfigs::isOverride));
    }

    /**
     * What is archived of a topic's configs.
     *
     * @param overrides those that were set on the topic itself
     * @param inherited the others among the {@link DecidingConfigs}
     * @param codec what its {@code compression.type} makes of every batch, by its own setting or the brokers' default
     */
    public record Own(Map<String, String> overrides, Map<String, String> inherited, Optional<Codec> codec) {
        /** The values in force of the {@link DecidingConfigs}, and its other overrides. */
        public Map<String, String> effective() {
            Map<String, String> effective = new HashMap<>(inherited);
            effective.putAll(overrides);
            return effective;
        }

        private static Own of(Config config) {
            Map<String, String> effective = values(config, entry -> true);
            Map<String, String> overrides = values(config, TopicConfigs::isOverride);
            return new Own(
                    overrides,
                    DecidingConfigs.inherited(effective, overrides),
                    Codec.named(effective.get("compression.type")));
        }
    }

    /** For topics that are known to exist. */
    public Map<String, Own> own(Collection<String> topics) throws ClusterException {
        return describeAll(topics, Own::of);
    }

    /** Of those topics that exist and can be read. It tells of each that cannot. */
    public Map<String, Own> readable(Collection<String> topics, Consumer<ClusterException> failures) {
        return describe(topics, Own::of, failures);
    }

    /** The {@code delete.retention.ms} of the compacted ones. A topic whose configs may not be read counts as not compacted. */
    public Map<String, Duration> tombstoneRetention(Collection<String> topics) throws ClusterException {
        List<ClusterException> failures = new ArrayList<>();
        Map<String, Duration> compacted = new HashMap<>();
        describe(
                        topics,
                        config -> values(
                                config,
                                entry -> entry.name().equals("cleanup.policy")
                                        || entry.name().equals("delete.retention.ms")),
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

    /** By name, the effective configs that new topics would have; creates nothing. Throws if the cluster would refuse one. */
    public Map<String, Map<String, String>> preview(List<NewTopic> topics) throws ClusterException {
        Map<String, Map<String, String>> configs = new HashMap<>();
        for (List<NewTopic> batch : Batches.toCreate(topics)) {
            CreateTopicsResult result = admin.createTopics(batch, new CreateTopicsOptions().validateOnly(true));
            for (NewTopic topic : batch) {
                configs.put(
                        topic.name(),
                        values(
                                cluster.await("create the topic " + topic.name(), result.config(topic.name())),
                                entry -> true));
            }
        }
        return configs;
    }

    /**
     * The {@link DecidingConfigs} that topics inherit, as one of the brokers has them; empty if it will not say. A
     * {@link #preview} has the controller's instead, and a controller that is no broker has a config file of its own.
     */
    public Map<String, String> brokerDefaults() throws ClusterException {
        try {
            int id = cluster.await("list the brokers", admin.describeCluster().nodes()).stream()
                    .mapToInt(Node::id)
                    .max()
                    .orElse(0);
            ConfigResource broker = new ConfigResource(ConfigResource.Type.BROKER, String.valueOf(id));
            Config config = cluster.await(
                            "read the configs of broker " + id,
                            admin.describeConfigs(List.of(broker)).all())
                    .get(broker);
            return config == null ? Map.of() : DecidingConfigs.givenBy(values(config, entry -> true));
        } catch (ClusterException e) {
            if (e.isRetriable()) {
                throw e;
            }
            return Map.of();
        }
    }

    /** A change to one topic's configs. */
    public record Change(String topic, Map<String, String> set, Set<String> unset) {}

    /** A topic gets all of its change or none of it. Returns the failures, by topic. */
    public Map<String, ClusterException> change(List<Change> changes) {
        Map<String, ClusterException> failures = new HashMap<>();
        for (List<Change> batch : Batches.of(
                changes.stream().filter(change -> !operations(change).isEmpty()).toList(), TOPICS_AT_ONCE)) {
            admin.incrementalAlterConfigs(batch.stream()
                            .collect(Collectors.toMap(
                                    change -> new ConfigResource(ConfigResource.Type.TOPIC, change.topic()),
                                    TopicConfigs::operations)))
                    .values()
                    .forEach((topic, done) -> {
                        try {
                            cluster.await("change the configs of the topic " + topic.name(), done);
                        } catch (ClusterException e) {
                            failures.put(topic.name(), e);
                        }
                    });
        }
        return failures;
    }

    private static Collection<AlterConfigOp> operations(Change change) {
        List<AlterConfigOp> operations = new ArrayList<>();
        change.set()
                .forEach((key, value) ->
                        operations.add(new AlterConfigOp(new ConfigEntry(key, value), AlterConfigOp.OpType.SET)));
        change.unset()
                .forEach(key ->
                        operations.add(new AlterConfigOp(new ConfigEntry(key, ""), AlterConfigOp.OpType.DELETE)));
        return operations;
    }

    /** A broker that has not heard of a new topic yet must not make it look like one without limits. */
    private <T> Map<String, T> describeAll(Collection<String> topics, Function<Config, T> reader)
            throws ClusterException {
        for (long since = System.nanoTime(); ; LockSupport.parkNanos(RETRY_PAUSE.toNanos())) {
            List<ClusterException> failures = new ArrayList<>();
            Map<String, T> found = describe(topics, reader, failures::add);
            if (!failures.isEmpty()) {
                throw failures.get(0);
            }
            if (found.keySet().containsAll(topics)) {
                return found;
            }
            cluster.checkNotStalled("read the configs of a topic that was just there", since);
        }
    }

    private <T> Map<String, T> describe(
            Collection<String> topics, Function<Config, T> reader, Consumer<ClusterException> failures) {
        List<ConfigResource> resources = topics.stream()
                .map(topic -> new ConfigResource(ConfigResource.Type.TOPIC, topic))
                .toList();
        Map<String, T> found = new HashMap<>();
        for (List<ConfigResource> batch : Batches.of(resources, TOPICS_AT_ONCE)) {
            for (Map.Entry<ConfigResource, KafkaFuture<Config>> asked :
                    admin.describeConfigs(batch).values().entrySet()) {
                String topic = asked.getKey().name();
                try {
                    cluster.awaitIfExists("read the configs of the topic " + topic, asked.getValue())
                            .ifPresent(config -> found.put(topic, reader.apply(config)));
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

    /** Thousands of topics have the same keys, and mostly the same values. */
    private static Map<String, String> values(Config config, Predicate<ConfigEntry> wanted) {
        return config.entries().stream()
                .filter(entry -> entry.value() != null && !entry.isSensitive() && wanted.test(entry))
                .collect(Collectors.toMap(
                        entry -> entry.name().intern(), entry -> entry.value().intern()));
    }
}
