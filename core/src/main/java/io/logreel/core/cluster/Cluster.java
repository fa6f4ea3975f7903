package io.logreel.core.cluster;

import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AdminClientConfig;
import org.apache.kafka.clients.admin.FinalizedVersionRange;
import org.apache.kafka.clients.admin.ListTopicsOptions;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartitionInfo;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A Kafka cluster, through its Admin API. Every call ends within a bounded time. Safe for several threads. */
public final class Cluster implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Cluster.class);
    private static final Duration DEFAULT_TIMEOUT = Duration.ofSeconds(20);
    static final Duration RETRY_PAUSE = Duration.ofMillis(50);
    static final Duration STALL = Duration.ofSeconds(45);

    private final Map<String, String> properties;

    private final Supplier<Admin> connections;
    private final Admin admin;
    private volatile @Nullable String id;

    /** @param connections makes a new client at each call */
    public Cluster(Map<String, String> properties, Supplier<Admin> connections) throws ClusterException {
        this.properties = Map.copyOf(properties);
        this.connections = connections;
        try {
            this.admin = connections.get();
        } catch (KafkaException e) {
            throw ClientErrors.explain(properties, "set up a client", e);
        }
    }

    public static Cluster connect(Map<String, String> properties) throws ClusterException {
        return connect(properties, DEFAULT_TIMEOUT);
    }

    /** The timeout holds unless the properties set Kafka's own. */
    public static Cluster connect(Map<String, String> properties, Duration timeout) throws ClusterException {
        Map<String, Object> config = new HashMap<>(properties);
        if (!config.containsKey(AdminClientConfig.REQUEST_TIMEOUT_MS_CONFIG)) {
            String millis = properties.getOrDefault(
                    AdminClientConfig.DEFAULT_API_TIMEOUT_MS_CONFIG, String.valueOf(timeout.toMillis()));
            config.put(AdminClientConfig.REQUEST_TIMEOUT_MS_CONFIG, millis);
            config.put(AdminClientConfig.DEFAULT_API_TIMEOUT_MS_CONFIG, millis);
        }
        return new Cluster(properties, () -> Admin.create(config));
    }

    public String id() throws ClusterException {
        String known = id;
        if (known == null) {
            known = await("ask for its id", admin.describeCluster().clusterId());
            id = known;
        }
        return known;
    }

    public int brokerCount() throws ClusterException {
        return await("list its brokers", admin.describeCluster().nodes()).size();
    }

    /** Those of the topics that exist. */
    public Map<String, LiveTopic> describe(Collection<String> names) throws ClusterException {
        String clusterId = id();
        Map<String, LiveTopic> topics = new HashMap<>();
        for (Map.Entry<String, KafkaFuture<TopicDescription>> asked :
                admin.describeTopics(names).topicNameValues().entrySet()) {
            awaitIfExists("describe the topic " + asked.getKey(), asked.getValue())
                    .filter(topic -> !topic.partitions().isEmpty())
                    .ifPresent(topic -> topics.put(
                            topic.name(),
                            new LiveTopic(
                                    topic.name(),
                                    topic.topicId().toString(),
                                    clusterId,
                                    topic.partitions().size(),
                                    topic.partitions().get(0).replicas().size(),
                                    topic.partitions().stream()
                                            .filter(partition -> partition.leader() != null
                                                    && !partition.leader().isEmpty())
                                            .collect(Collectors.toUnmodifiableMap(
                                                    TopicPartitionInfo::partition, TopicPartitionInfo::leader)))));
        }
        return topics;
    }

    /** Those of the topics that the cluster says it does not have. One that is denied, or gets no answer, may exist. */
    public Set<String> absentAmong(Collection<String> names) {
        Set<String> absent = new HashSet<>();
        admin.describeTopics(names).topicNameValues().forEach((name, answer) -> {
            try {
                if (awaitIfExists("describe the topic " + name, answer).isEmpty()) {
                    absent.add(name);
                }
            } catch (ClusterException e) {
                LOG.debug("The topic {} may exist", name, e);
            }
        });
        return absent;
    }

    public Set<String> topicNames() throws ClusterException {
        return await(
                "list its topics",
                admin.listTopics(new ListTopicsOptions().listInternal(true)).names());
    }

    public LogOffsets offsets() {
        return new LogOffsets(this, admin);
    }

    public TopicCreation creation() {
        return new TopicCreation(this, admin);
    }

    public TopicConfigs configs() {
        return new TopicConfigs(this, admin);
    }

    public Groups groups() {
        return new Groups(this, admin);
    }

    public AccessRules access() {
        return new AccessRules(this, admin);
    }

    public OpenTransactions transactions() {
        return new OpenTransactions(this, admin);
    }

    /** The release of the Kafka client that this runs on, such as {@code 3.9.1}. In a plugin it is the worker's. */
    public String clientVersion() {
        return admin.metrics().entrySet().stream()
                .filter(metric -> metric.getKey().name().equals("version")
                        && metric.getKey().group().equals("app-info"))
                .map(metric -> String.valueOf(metric.getValue().metricValue()))
                .findFirst()
                .orElse("unknown");
    }

    /** The level at which a feature, such as {@code transaction.version}, is in force; 0 if it is not. */
    public int featureLevel(String feature) throws ClusterException {
        FinalizedVersionRange range = await(
                        "describe its features", admin.describeFeatures().featureMetadata())
                .finalizedFeatures()
                .get(feature);
        return range == null ? 0 : range.maxVersionLevel();
    }

    /** One of the {@link #properties}. */
    public Optional<String> property(String key) {
        return Optional.ofNullable(properties.get(key));
    }

    /** The client properties that the user has set. They hold secrets. */
    public Map<String, String> properties() {
        return properties;
    }

    /** Kafka's clients wait for ever where a user must not. Throws if the last progress, at this time, is too long ago. */
    public void checkNotStalled(String action, long sinceNanos) throws ClusterException {
        if (System.nanoTime() - sinceNanos > STALL.toNanos()) {
            throw explain(
                    action,
                    new org.apache.kafka.common.errors.TimeoutException(
                            "no progress for " + STALL.toSeconds() + " seconds"));
        }
    }

    /** A consumer of bytes in no group, which neither creates topics nor jumps when its offset is gone. */
    public KafkaConsumer<byte[], byte[]> consumer(ConsumerTuning tuning) throws ClusterException {
        return consumer(tuning, IsolationLevel.READ_COMMITTED);
    }

    KafkaConsumer<byte[], byte[]> consumer(ConsumerTuning tuning, IsolationLevel isolation) throws ClusterException {
        Map<String, Object> config = new HashMap<>(tuning.properties());
        config.putAll(properties);
        config.keySet().removeAll(Set.of("group.id", "group.instance.id"));
        config.putAll(Map.of(
                "isolation.level",
                isolation.name().toLowerCase(Locale.ROOT),
                "enable.auto.commit",
                "false",
                "allow.auto.create.topics",
                "false",
                "auto.offset.reset",
                "none"));
        try {
            return new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer());
        } catch (KafkaException e) {
            throw explain("set up a consumer", e);
        }
    }

    /** Turns a client's failure into a message for the operator. */
    public ClusterException explain(String action, Throwable failure) {
        return ClientErrors.explain(properties, action, failure);
    }

    @Override
    public void close() {
        admin.close(Duration.ZERO);
    }

    /** The caller closes it. */
    Admin newClient() {
        return connections.get();
    }

    /** Likewise. */
    Cluster withNewClient() throws ClusterException {
        return new Cluster(properties, connections);
    }

    <T> Optional<T> awaitIfExists(String action, KafkaFuture<T> result) throws ClusterException {
        return awaitUnless(UnknownTopicOrPartitionException.class, action, result);
    }

    <T> Optional<T> awaitUnless(Class<? extends KafkaException> harmless, String action, KafkaFuture<T> result)
            throws ClusterException {
        try {
            return Optional.ofNullable(await(action, result));
        } catch (ClusterException e) {
            if (harmless.isInstance(e.getCause())) {
                return Optional.empty();
            }
            throw e;
        }
    }

    <T> T await(String action, KafkaFuture<T> result) throws ClusterException {
        try {
            return result.get();
        } catch (ExecutionException e) {
            throw explain(action, Objects.requireNonNullElse(e.getCause(), e));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw explain(action, e);
        }
    }
}
