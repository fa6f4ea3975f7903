package io.logreel.cli.life;

import io.logreel.core.backup.ModelCluster;
import io.logreel.core.backup.ModelPartition;
import io.logreel.core.backup.ModelTopic;
import java.lang.reflect.Constructor;
import java.lang.reflect.Proxy;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.GroupListing;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.ListOffsetsResult;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.clients.admin.internals.CoordinatorKey;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.TopicPartitionInfo;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.ClusterAuthorizationException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.internals.KafkaFutureImpl;

/** Kafka's Admin client on a model cluster, as far as a checkpointer asks. All else is denied. */
final class ModelAdmin {
    private static final Node BROKER = new Node(1, "broker", 0);

    private final ModelCluster cluster;

    private ModelAdmin(ModelCluster cluster) {
        this.cluster = cluster;
    }

    static Admin of(ModelCluster cluster) {
        ModelAdmin admin = new ModelAdmin(cluster);
        return (Admin) Proxy.newProxyInstance(
                Admin.class.getClassLoader(),
                new Class<?>[] {Admin.class},
                (proxy, method, arguments) ->
                        result(method.getReturnType(), admin.answer(method.getName(), arguments)));
    }

    /** The arguments of the result's constructor. */
    @SuppressWarnings("unchecked")
    private Object[] answer(String call, Object[] arguments) {
        return switch (call) {
            case "describeCluster" -> new Object[] {null, null, done(ModelCluster.ID), null};
            case "describeTopics" -> new Object[] {null, each((Collection<String>) arguments[0], this::describe)};
            case "describeConfigs" -> new Object[] {each((Collection<ConfigResource>) arguments[0], this::configs)};
            case "listOffsets" ->
                new Object[] {offsets((Map<TopicPartition, OffsetSpec>) arguments[0], (ListOffsetsOptions) arguments[1])
                };
            case "listGroups" -> new Object[] {done(groups())};
            case "listConsumerGroupOffsets" ->
                new Object[] {
                    each(
                            ((Map<String, ?>) arguments[0])
                                    .keySet().stream()
                                            .map(CoordinatorKey::byGroupId)
                                            .toList(),
                            group -> done(commits(group.idValue)))
                };
            default -> new Object[] {failed(new ClusterAuthorizationException(call))};
        };
    }

    private KafkaFuture<?> describe(String name) {
        ModelTopic topic = cluster.live.get(name);
        return topic == null
                ? failed(new UnknownTopicOrPartitionException())
                : done(new TopicDescription(
                        name,
                        false,
                        topic.partitionNames().stream()
                                .map(each -> new TopicPartitionInfo(
                                        each.partition(), BROKER, List.of(BROKER), List.of(BROKER)))
                                .toList(),
                        Set.of(),
                        Uuid.fromString(topic.id)));
    }

    private KafkaFuture<?> configs(ConfigResource topic) {
        return done(new Config(List.of(
                config("cleanup.policy", cluster.live.get(topic.name()).policy),
                config("delete.retention.ms", String.valueOf(ModelCluster.TOMBSTONE_RETENTION.toMillis())))));
    }

    private static ConfigEntry config(String name, String value) {
        return new ConfigEntry(
                name, value, ConfigEntry.ConfigSource.DYNAMIC_TOPIC_CONFIG, false, false, List.of(), null, null);
    }

    private Object offsets(Map<TopicPartition, OffsetSpec> asked, ListOffsetsOptions options) {
        return each(asked.keySet(), name -> {
            ModelPartition log = cluster.partition(name);
            long end = options.isolationLevel() == IsolationLevel.READ_COMMITTED ? log.stableEnd() : log.end;
            return done(new ListOffsetsResult.ListOffsetsResultInfo(
                    asked.get(name) instanceof OffsetSpec.EarliestSpec ? log.start : end, -1, Optional.empty()));
        });
    }

    private List<GroupListing> groups() {
        return cluster.live.values().stream()
                .flatMap(topic -> topic.partitions.stream())
                .flatMap(log -> log.offsets.keySet().stream())
                .distinct()
                .map(group -> new GroupListing(group, Optional.empty(), "consumer", Optional.empty()))
                .toList();
    }

    private Map<TopicPartition, OffsetAndMetadata> commits(String group) {
        Map<TopicPartition, OffsetAndMetadata> commits = new HashMap<>();
        for (ModelTopic topic : cluster.live.values()) {
            for (TopicPartition name : topic.partitionNames()) {
                Long offset = cluster.partition(name).offsets.get(group);
                if (offset != null) {
                    commits.put(name, new OffsetAndMetadata(offset));
                }
            }
        }
        return commits;
    }

    private static <K> Map<K, KafkaFuture<?>> each(Collection<K> asked, Function<K, KafkaFuture<?>> answer) {
        return asked.stream().collect(Collectors.toMap(key -> key, answer));
    }

    private static KafkaFuture<?> done(Object value) {
        return KafkaFuture.completedFuture(value);
    }

    private static KafkaFuture<?> failed(Exception cause) {
        KafkaFutureImpl<?> future = new KafkaFutureImpl<>();
        future.completeExceptionally(cause);
        return future;
    }

    /** Most of Kafka's results have no public constructor. */
    private static Object result(Class<?> type, Object[] parts) throws ReflectiveOperationException {
        for (Constructor<?> constructor : type.getDeclaredConstructors()) {
            if (constructor.getParameterCount() == parts.length) {
                constructor.setAccessible(true);
                return constructor.newInstance(parts);
            }
        }
        throw new AssertionError("The model cannot answer with a " + type);
    }
}
