package io.logreel.connect.cluster;

import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AdminClientConfig;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.ListOffsetsResult;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.jspecify.annotations.Nullable;

/** A Kafka cluster, through its Admin API. Every call ends within a bounded time. Safe for several threads. */
public final class Cluster implements AutoCloseable {
    private static final Duration DEFAULT_TIMEOUT = Duration.ofSeconds(20);
    private static final Duration RETRY_PAUSE = Duration.ofMillis(50);

    private final Map<String, String> properties;
    private final Duration timeout;
    private final Admin admin;
    private volatile @Nullable String id;

    private Cluster(Map<String, String> properties, Duration timeout, Admin admin) {
        this.properties = properties;
        this.timeout = timeout;
        this.admin = admin;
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
        try {
            return new Cluster(Map.copyOf(properties), timeout, Admin.create(config));
        } catch (KafkaException e) {
            throw Failures.explain(properties, "set up a client", e);
        }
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
                                    topic.partitions().get(0).replicas().size())));
        }
        return topics;
    }

    /** Of those partitions that have a leader to answer. */
    public Map<TopicPartition, Watermarks> watermarks(Collection<TopicPartition> partitions) throws ClusterException {
        ListOffsetsResult starts = listOffsets(partitions, OffsetSpec.earliest(), IsolationLevel.READ_UNCOMMITTED);
        ListOffsetsResult stableEnds = listOffsets(partitions, OffsetSpec.latest(), IsolationLevel.READ_COMMITTED);
        ListOffsetsResult ends = listOffsets(partitions, OffsetSpec.latest(), IsolationLevel.READ_UNCOMMITTED);
        Map<TopicPartition, Watermarks> found = new HashMap<>();
        for (TopicPartition partition : partitions) {
            String action = "list the offsets of " + partition;
            try {
                found.put(
                        partition,
                        new Watermarks(
                                await(action, starts.partitionResult(partition)).offset(),
                                await(action, stableEnds.partitionResult(partition))
                                        .offset(),
                                await(action, ends.partitionResult(partition)).offset()));
            } catch (ClusterException e) {
                if (!(e.getCause() instanceof RetriableException)) {
                    throw e;
                }
            }
        }
        return found;
    }

    /** Every config of a topic that has a value, defaults included. */
    public Map<String, String> effectiveConfigs(String topic) throws ClusterException {
        return configs(List.of(topic), entry -> true).getOrDefault(topic, Map.of());
    }

    /** Creates a topic unless somebody else just has, and waits until it can be seen. */
    public LiveTopic create(String name, int partitions, OptionalInt replicationFactor, Map<String, String> configs)
            throws ClusterException {
        Optional<Short> replicas =
                replicationFactor.isPresent() ? Optional.of((short) replicationFactor.getAsInt()) : Optional.empty();
        try {
            await(
                    "create the topic " + name,
                    admin.createTopics(List.of(new NewTopic(name, Optional.of(partitions), replicas).configs(configs)))
                            .all());
        } catch (ClusterException e) {
            if (!(e.getCause() instanceof TopicExistsException)) {
                throw e;
            }
        }
        for (long start = System.nanoTime();
                System.nanoTime() - start < timeout.toNanos();
                LockSupport.parkNanos(RETRY_PAUSE.toNanos())) {
            LiveTopic topic = describe(List.of(name)).get(name);
            if (topic != null) {
                return topic;
            }
        }
        throw new ClusterException("The topic " + name + " was created but has not appeared. Try again.");
    }

    /** A consumer of bytes in no group, which neither creates topics nor jumps when its offset is gone. */
    public KafkaConsumer<byte[], byte[]> consumer(Map<String, String> tuning) throws ClusterException {
        Map<String, Object> config = new HashMap<>(tuning);
        config.putAll(properties);
        config.keySet().removeAll(Set.of("group.id", "group.instance.id"));
        config.putAll(Map.of(
                "isolation.level",
                "read_committed",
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
        return Failures.explain(properties, action, failure);
    }

    @Override
    public void close() {
        admin.close(Duration.ZERO);
    }

    private Map<String, Map<String, String>> configs(Collection<String> topics, Predicate<ConfigEntry> wanted)
            throws ClusterException {
        List<ConfigResource> resources = topics.stream()
                .map(topic -> new ConfigResource(ConfigResource.Type.TOPIC, topic))
                .toList();
        Map<String, Map<String, String>> found = new HashMap<>();
        for (Map.Entry<ConfigResource, KafkaFuture<org.apache.kafka.clients.admin.Config>> asked :
                admin.describeConfigs(resources).values().entrySet()) {
            String topic = asked.getKey().name();
            awaitIfExists("read the configs of the topic " + topic, asked.getValue())
                    .ifPresent(config -> found.put(
                            topic,
                            config.entries().stream()
                                    .filter(entry ->
                                            entry.value() != null && !entry.isSensitive() && wanted.test(entry))
                                    .collect(Collectors.toMap(ConfigEntry::name, ConfigEntry::value))));
        }
        return found;
    }

    private ListOffsetsResult listOffsets(
            Collection<TopicPartition> partitions, OffsetSpec spec, IsolationLevel isolation) {
        return admin.listOffsets(
                partitions.stream().collect(Collectors.toMap(partition -> partition, partition -> spec)),
                new ListOffsetsOptions(isolation));
    }

    private <T> Optional<T> awaitIfExists(String action, KafkaFuture<T> result) throws ClusterException {
        try {
            return Optional.of(await(action, result));
        } catch (ClusterException e) {
            if (e.getCause() instanceof UnknownTopicOrPartitionException) {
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
