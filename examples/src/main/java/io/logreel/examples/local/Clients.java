package io.logreel.examples.local;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** Plain Kafka clients, which owe nothing to Logreel and so can judge it. */
public final class Clients implements AutoCloseable {
    private final String bootstrapServers;
    private final Admin admin;

    public Clients(String bootstrapServers) {
        this.bootstrapServers = bootstrapServers;
        this.admin = Admin.create(Map.of("bootstrap.servers", bootstrapServers));
    }

    public static <T> T get(Future<T> result) throws IOException {
        try {
            return result.get();
        } catch (ExecutionException e) {
            throw new IOException(String.valueOf(e.getCause()), e.getCause());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }

    public Admin admin() {
        return admin;
    }

    public void createTopic(String topic, int partitions, Map<String, String> configs) throws IOException {
        createTopic(new NewTopic(topic, Optional.of(partitions), Optional.empty()).configs(configs));
    }

    public void createTopic(NewTopic description) throws IOException {
        String topic = description.name();
        get(admin.createTopics(List.of(description)).all());
        Wait.until("the topic " + topic + " to appear", () -> {
            try {
                return !endOffsets(topic).isEmpty();
            } catch (IOException e) {
                if (e.getCause() instanceof UnknownTopicOrPartitionException) {
                    return false;
                }
                throw e;
            }
        });
    }

    public void deleteTopic(String topic) throws IOException {
        get(admin.deleteTopics(List.of(topic)).all());
        Wait.until("the topic " + topic + " to go", () -> !exists(topic));
    }

    public boolean exists(String topic) throws IOException {
        return get(admin.listTopics().names()).contains(topic);
    }

    public List<TopicPartition> partitions(String topic) throws IOException {
        return get(requireNonNull(
                        admin.describeTopics(List.of(topic)).topicNameValues().get(topic)))
                .partitions()
                .stream()
                .map(partition -> new TopicPartition(topic, partition.partition()))
                .toList();
    }

    public Map<TopicPartition, Long> endOffsets(String topic) throws IOException {
        Map<TopicPartition, OffsetSpec> asked = partitions(topic).stream()
                .collect(Collectors.toMap(partition -> partition, partition -> OffsetSpec.latest()));
        return get(admin.listOffsets(asked).all()).entrySet().stream()
                .collect(Collectors.toMap(
                        Map.Entry::getKey, end -> end.getValue().offset()));
    }

    /** Those that were set on the topic itself. */
    public Map<String, String> configs(String topic) throws IOException {
        ConfigResource resource = new ConfigResource(ConfigResource.Type.TOPIC, topic);
        return get(requireNonNull(
                        admin.describeConfigs(List.of(resource)).values().get(resource)))
                .entries()
                .stream()
                .filter(entry -> entry.source() == ConfigEntry.ConfigSource.DYNAMIC_TOPIC_CONFIG)
                .collect(Collectors.toMap(ConfigEntry::name, ConfigEntry::value));
    }

    public void setConfig(String topic, String key, String value) throws IOException {
        get(admin.incrementalAlterConfigs(Map.of(
                        new ConfigResource(ConfigResource.Type.TOPIC, topic),
                        List.of(new AlterConfigOp(new ConfigEntry(key, value), AlterConfigOp.OpType.SET))))
                .all());
        Wait.until("the new " + key, () -> value.equals(configs(topic).get(key)));
    }

    /** Commits offsets for a group, by partition. */
    public void commit(String group, String topic, Map<Integer, Long> offsets) throws IOException {
        get(admin.alterConsumerGroupOffsets(
                        group,
                        offsets.entrySet().stream()
                                .collect(Collectors.toMap(
                                        offset -> new TopicPartition(topic, offset.getKey()),
                                        offset -> new OffsetAndMetadata(offset.getValue(), "by " + group))))
                .all());
    }

    public Map<TopicPartition, Long> committed(String group) throws IOException {
        return get(admin.listConsumerGroupOffsets(group).partitionsToOffsetAndMetadata()).entrySet().stream()
                .collect(Collectors.toMap(
                        Map.Entry::getKey, offset -> offset.getValue().offset()));
    }

    public KafkaProducer<byte[], byte[]> producer(Map<String, String> settings) {
        Map<String, Object> all = new HashMap<>(
                Map.of("bootstrap.servers", bootstrapServers, "max.request.size", 70 << 20, "buffer.memory", 80 << 20));
        all.putAll(settings);
        return new KafkaProducer<>(all, new ByteArraySerializer(), new ByteArraySerializer());
    }

    /** It reads committed records only, from the beginning unless its group has an offset. */
    public KafkaConsumer<byte[], byte[]> consumer(Map<String, String> settings) {
        Map<String, Object> all = new HashMap<>(Map.of(
                "bootstrap.servers",
                bootstrapServers,
                "isolation.level",
                "read_committed",
                "auto.offset.reset",
                "earliest",
                "enable.auto.commit",
                "false",
                "fetch.max.wait.ms",
                "50"));
        all.putAll(settings);
        return new KafkaConsumer<>(all, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    }

    public void send(String topic, List<Message> messages) throws IOException {
        try (KafkaProducer<byte[], byte[]> producer = producer(Map.of())) {
            send(producer, topic, messages);
        }
    }

    public static void send(KafkaProducer<byte[], byte[]> producer, String topic, List<Message> messages)
            throws IOException {
        List<Future<RecordMetadata>> sent = messages.stream()
                .map(message -> producer.send(message.to(topic)))
                .toList();
        producer.flush();
        for (Future<RecordMetadata> result : sent) {
            get(result);
        }
    }

    /** The topic's committed records, partition by partition. */
    public List<Message> read(String topic) throws IOException {
        return consume(topic, Map.of()).stream().map(Message::of).toList();
    }

    /** Partition by partition, from where the settings make a consumer begin to the end of what is committed. */
    public List<ConsumerRecord<byte[], byte[]>> consume(String topic, Map<String, String> settings) throws IOException {
        List<ConsumerRecord<byte[], byte[]>> records = new ArrayList<>();
        try (KafkaConsumer<byte[], byte[]> consumer = consumer(settings)) {
            consumer.assign(partitions(topic));
            Map<TopicPartition, Long> ends = consumer.endOffsets(consumer.assignment());
            Wait.until("the end of " + topic, () -> {
                ConsumerRecords<byte[], byte[]> polled;
                do {
                    polled = consumer.poll(Duration.ofMillis(20));
                    polled.forEach(records::add);
                } while (!polled.isEmpty());
                return ends.entrySet().stream().allMatch(end -> consumer.position(end.getKey()) >= end.getValue());
            });
        }
        records.sort(Comparator.comparingInt(ConsumerRecord::partition));
        return records;
    }

    @Override
    public void close() {
        admin.close(Duration.ZERO);
    }
}
