package io.logreel.examples.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.examples.local.Clients;
import io.logreel.examples.local.Message;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.KafkaException;

/** A topic that gets the events over and over until this is closed, and groups that read it. It knows what each offset holds. */
final class LiveTopic implements AutoCloseable {
    static final String NAME = "events";

    private static final int PER_SECOND = 500;

    /** How much each has read of what was there when it last committed. */
    private static final Map<String, Double> GROUPS = new TreeMap<>(Map.of("audit", 0.3, "billing", 1.0));

    private final List<byte[]> events;
    private final int partitions;
    private final long start = System.currentTimeMillis();
    private final Map<String, Map<Integer, Long>> committed = new HashMap<>();
    private final KafkaProducer<byte[], byte[]> producer;
    private volatile boolean closed;

    LiveTopic(Clients kafka, int partitions, List<byte[]> events) throws IOException {
        this.events = events;
        this.partitions = partitions;
        kafka.createTopic(NAME, partitions, Map.of("max.message.bytes", String.valueOf(16 << 20)));
        producer = kafka.producer(Map.of());
        Thread thread = new Thread(this::send, "events");
        thread.setDaemon(true);
        thread.start();
    }

    void commitGroups(Clients kafka) throws IOException {
        Demo.say("Letting the groups %s commit", GROUPS.keySet());
        for (Map.Entry<String, Double> group : GROUPS.entrySet()) {
            Map<Integer, Long> offsets = new HashMap<>();
            kafka.endOffsets(NAME)
                    .forEach((partition, end) -> offsets.put(partition.partition(), (long) (end * group.getValue())));
            kafka.commit(group.getKey(), NAME, offsets);
            committed.put(group.getKey(), offsets);
        }
    }

    /** @param ends by partition, how far the restored topic must go */
    void check(Clients kafka, List<Long> ends) throws IOException {
        Demo.say("%nChecking the new cluster with plain clients");
        List<Message> all = between(Map.of(), ends);
        RoundTrip.checkSame(NAME, all, kafka.read(NAME));
        for (Map.Entry<String, Map<Integer, Long>> group : committed.entrySet()) {
            RoundTrip.checkSame(
                    "What " + group.getKey() + " reads",
                    between(group.getValue(), ends),
                    kafka.consume(NAME, Map.of("group.id", group.getKey(), "auto.offset.reset", "none")).stream()
                            .map(Message::of)
                            .toList());
        }
        Demo.say(
                "All %,d pushed records are back exactly once, and all %d groups resume at their first unread record.",
                all.size(), committed.size());
    }

    @Override
    public void close() {
        closed = true;
        producer.close(Duration.ZERO);
    }

    private List<Message> between(Map<Integer, Long> starts, List<Long> ends) {
        return IntStream.range(0, partitions)
                .boxed()
                .flatMap(partition -> LongStream.range(starts.getOrDefault(partition, 0L), ends.get(partition))
                        .mapToObj(offset -> message(offset * partitions + partition)))
                .toList();
    }

    private Message message(long number) {
        return Message.of(
                (int) (number % partitions),
                start + number * 1000 / PER_SECOND,
                ("event-" + number).getBytes(UTF_8),
                events.get((int) (number % events.size())));
    }

    private void send() {
        long startNanos = System.nanoTime();
        try {
            for (long number = 0; !closed; number++) {
                LockSupport.parkNanos(startNanos + number * 1_000_000_000 / PER_SECOND - System.nanoTime());
                Future<RecordMetadata> unused = producer.send(message(number).to(NAME));
            }
        } catch (IllegalStateException | KafkaException e) {
            if (!closed) {
                throw e;
            }
        }
    }
}
