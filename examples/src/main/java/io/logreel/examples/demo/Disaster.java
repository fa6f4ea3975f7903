package io.logreel.examples.demo;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.logreel.examples.local.Clients;
import io.logreel.examples.local.ConnectorFile;
import io.logreel.examples.local.Message;
import io.logreel.examples.local.SampleEvents;
import io.logreel.examples.local.Wait;
import io.logreel.storage.Archive;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.TopicPartition;

/** Applications part-way through three kinds of topic, and the proof that a rebuilt cluster lets them carry on. */
final class Disaster {
    private static final int PARTITIONS = 3;
    private static final Map<String, Map<String, String>> TOPICS = new TreeMap<>(Map.of(
            "events", Map.of("retention.ms", "2592000000"),
            "payments", Map.of("compression.type", "lz4"),
            "profiles", Map.of("cleanup.policy", "compact", "segment.ms", "1", "min.cleanable.dirty.ratio", "0")));

    /** How far each application has got. */
    private static final Map<String, Double> GROUPS =
            new TreeMap<>(Map.of("audit", 0.1, "billing", 0.55, "search", 1.0));

    private final List<Message> events;
    private final Map<String, List<Message>> contents = new HashMap<>();
    private final Map<String, Map<String, String>> configs = new HashMap<>();
    private final Map<String, List<Message>> unread = new HashMap<>();

    Disaster(List<byte[]> lines) {
        this.events = SampleEvents.toMessages(lines, PARTITIONS);
    }

    void fill(DemoCluster cluster) throws IOException {
        Clients kafka = cluster.clients();
        Demo.say("Filling a plain, a transactional and a compacted topic");
        for (Map.Entry<String, Map<String, String>> topic : TOPICS.entrySet()) {
            Map<String, String> own = new HashMap<>(topic.getValue());
            own.put("max.message.bytes", String.valueOf(16 << 20));
            kafka.createTopic(topic.getKey(), PARTITIONS, own);
        }
        kafka.send("events", events);
        fillWithTransactions(kafka);
        fillAndCompact(kafka);
        Demo.say("Letting the groups %s read part of each", GROUPS.keySet());
        for (String topic : TOPICS.keySet()) {
            read(kafka, topic);
        }
    }

    /** Returns once the sink has completed a checkpoint, and leaves it running. */
    static void archive(DemoCluster cluster, Path archive, ConnectorFile connector) throws IOException {
        Demo.say("Archiving records, settings and group offsets");
        String sink = cluster.post(connector
                .without("topics")
                .with(
                        "topics.regex",
                        String.join("|", TOPICS.keySet()) + "|" + History.TOPICS + "|" + StreamsDemo.NAME + "-.*")
                .with("snapshot.interval.ms", "1s"));
        Wait.until("a complete checkpoint", () -> {
            cluster.rest().checkNotFailed(sink);
            return Archive.openOrCreate(archive)
                    .checkpoints()
                    .newestCompleteAfter(0)
                    .isPresent();
        });
    }

    void check(Clients kafka) throws IOException {
        Demo.say("%nChecking the new cluster with plain clients");
        for (String topic : TOPICS.keySet()) {
            RoundTrip.checkSame(topic, requireNonNull(contents.get(topic)), kafka.read(topic));
            Wait.until(
                    "the settings of " + topic,
                    () -> kafka.configs(topic).equals(configs.get(topic))
                            && kafka.partitions(topic).size() == PARTITIONS);
            for (String group : GROUPS.keySet()) {
                RoundTrip.checkSame(
                        "What " + group + " reads of " + topic,
                        requireNonNull(unread.get(group + " " + topic)),
                        kafka.consume(topic, Map.of("group.id", group, "auto.offset.reset", "none")).stream()
                                .map(Message::of)
                                .toList());
            }
        }
        Demo.say(
                "All %d topics are back exactly, and all %d groups resume at their first unread record.",
                TOPICS.size(), GROUPS.size());
    }

    /** Aborted records and markers take offsets, so those of the new cluster will differ. */
    private void fillWithTransactions(Clients kafka) throws IOException {
        try (KafkaProducer<byte[], byte[]> producer = kafka.producer(Map.of("transactional.id", "payments"))) {
            producer.initTransactions();
            for (int part = 0; part < 6; part++) {
                producer.beginTransaction();
                Clients.send(
                        producer, "payments", events.subList(events.size() * part / 6, events.size() * (part + 1) / 6));
                if (part % 3 == 1) {
                    producer.abortTransaction();
                } else {
                    producer.commitTransaction();
                }
            }
        }
    }

    /** Each key is written twice. A last, later record ends the segment, so that the cleaner leaves a hole for each. */
    private void fillAndCompact(Clients kafka) throws IOException {
        long now = System.currentTimeMillis();
        kafka.send(
                "profiles",
                events.stream().flatMap(event -> Stream.of(event, event)).toList());
        kafka.send(
                "profiles",
                IntStream.range(0, PARTITIONS)
                        .mapToObj(partition -> Message.of(partition, now, "the last".getBytes(UTF_8), null))
                        .toList());
        long keys = events.stream()
                .map(event -> ByteBuffer.wrap(requireNonNull(event.content().key())))
                .distinct()
                .count();
        Wait.until(
                "the broker to compact",
                Duration.ofMillis(300),
                () -> kafka.read("profiles").size() == keys + PARTITIONS);
    }

    private void read(Clients kafka, String topic) throws IOException {
        List<ConsumerRecord<byte[], byte[]>> records = kafka.consume(topic, Map.of());
        contents.put(topic, records.stream().map(Message::of).toList());
        configs.put(topic, kafka.configs(topic));
        for (Map.Entry<String, Double> group : GROUPS.entrySet()) {
            Map<Integer, Long> offsets = new HashMap<>();
            for (TopicPartition partition : kafka.partitions(topic)) {
                List<Long> own = records.stream()
                        .filter(record -> record.partition() == partition.partition())
                        .map(ConsumerRecord::offset)
                        .toList();
                int read = (int) (own.size() * group.getValue());
                offsets.put(partition.partition(), read == 0 ? 0 : own.get(read - 1) + 1);
            }
            kafka.commit(group.getKey(), topic, offsets);
            unread.put(
                    group.getKey() + " " + topic,
                    records.stream()
                            .filter(record -> record.offset() >= offsets.getOrDefault(record.partition(), 0L))
                            .map(Message::of)
                            .toList());
        }
    }
}
