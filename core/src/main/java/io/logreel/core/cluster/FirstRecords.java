package io.logreel.core.cluster;

import io.logreel.storage.model.ArchivedRecord;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TopicAuthorizationException;

/** Reads one early record of each of many topics. */
public final class FirstRecords {
    private static final Duration TIMEOUT = Duration.ofSeconds(5);
    private static final Duration POLL = Duration.ofMillis(20);

    private FirstRecords() {}

    /** Gives the first record that is no tombstone, of each topic that has one and can be read. */
    public static void read(Cluster cluster, Collection<String> topics, BiConsumer<String, ArchivedRecord> records)
            throws ClusterException {
        Map<String, Deque<TopicPartition>> toTry = new HashMap<>();
        Map<TopicPartition, Watermarks> watermarks = cluster.offsets()
                .watermarks(
                        LiveTopic.partitionsWithLeader(cluster.describe(topics).values()));
        watermarks.forEach((partition, kafka) -> {
            if (kafka.start() < kafka.stableEnd()) {
                toTry.computeIfAbsent(partition.topic(), any -> new ArrayDeque<>())
                        .add(partition);
            }
        });
        while (!toTry.isEmpty()) {
            Map<TopicPartition, Watermarks> round = new HashMap<>();
            toTry.values().stream()
                    .map(Deque::removeFirst)
                    .forEach(partition -> round.put(partition, watermarks.get(partition)));
            readOneOfEach(
                    cluster,
                    round,
                    (topic, record) -> {
                        toTry.remove(topic);
                        records.accept(topic, record);
                    },
                    toTry::remove);
            toTry.values().removeIf(Deque::isEmpty);
        }
    }

    private static void readOneOfEach(
            Cluster cluster,
            Map<TopicPartition, Watermarks> open,
            BiConsumer<String, ArchivedRecord> records,
            Consumer<String> unreadable)
            throws ClusterException {
        KafkaConsumer<byte[], byte[]> consumer = cluster.consumer(ConsumerTuning.SAMPLE);
        try {
            consumer.assign(open.keySet());
            open.forEach((partition, kafka) -> consumer.seek(partition, kafka.start()));
            for (long since = System.nanoTime(); !open.isEmpty() && System.nanoTime() - since < TIMEOUT.toNanos(); ) {
                int before = open.size();
                try {
                    for (ConsumerRecord<byte[], byte[]> record : consumer.poll(POLL)) {
                        if (record.value() != null
                                && open.remove(new TopicPartition(record.topic(), record.partition())) != null) {
                            records.accept(record.topic(), TopicReader.toArchived(record));
                        }
                    }
                } catch (TopicAuthorizationException e) {
                    open.keySet().removeIf(partition -> e.unauthorizedTopics().contains(partition.topic()));
                    e.unauthorizedTopics().forEach(unreadable);
                } catch (OffsetOutOfRangeException e) {
                    consumer.seekToBeginning(e.partitions());
                }
                open.entrySet()
                        .removeIf(partition -> TopicReader.position(consumer, partition.getKey())
                                >= partition.getValue().stableEnd());
                if (open.size() < before) {
                    since = System.nanoTime();
                    consumer.assign(open.keySet());
                }
            }
            open.keySet().forEach(partition -> unreadable.accept(partition.topic()));
        } catch (KafkaException e) {
            throw cluster.explain("read the first records of the topics", e);
        } finally {
            consumer.close(Duration.ZERO);
        }
    }
}
