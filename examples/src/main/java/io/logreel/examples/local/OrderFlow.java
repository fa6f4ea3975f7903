package io.logreel.examples.local;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;

/** Sends an {@link OrderCounter} orders at a steady rate until it is closed. They are dated three weeks back. */
public final class OrderFlow implements AutoCloseable {
    private static final int PARTITIONS = 3;
    private static final int CUSTOMERS = 97;
    private static final Duration AGE = Duration.ofDays(21);

    /**
     * What became of the orders.
     *
     * @param missing those that are not in the output
     * @param repeated how many outputs there are beyond one for each order
     * @param undercounted the customers whose last count is below their number of orders
     * @param overcounted those whose last count is above it
     */
    public record Audit(int orders, int missing, int repeated, int undercounted, int overcounted) {}

    private final KafkaProducer<byte[], byte[]> producer;
    private volatile boolean closed;

    /** Creates the input and the output topic. */
    public OrderFlow(Clients kafka, String name, int perSecond) throws IOException {
        for (String topic : List.of(name + "-in", name + "-out")) {
            kafka.createTopic(topic, PARTITIONS, Map.of("retention.ms", "-1"));
        }
        producer = kafka.producer(Map.of());
        Thread thread = new Thread(() -> send(name + "-in", perSecond), "orders");
        thread.setDaemon(true);
        thread.start();
    }

    /** Reads the input and the output with a plain consumer. */
    public static Audit audit(Clients kafka, String name) throws IOException {
        List<ConsumerRecord<byte[], byte[]>> orders = kafka.consume(name + "-in", Map.of());
        List<ConsumerRecord<byte[], byte[]>> outputs = kafka.consume(name + "-out", Map.of());
        Set<String> processed = new HashSet<>();
        Map<String, Long> counts = new HashMap<>();
        for (ConsumerRecord<byte[], byte[]> output : outputs) {
            processed.add(text(output.key()));
            String[] count = text(output.value()).split("=", 2);
            counts.merge(count[0], Long.parseLong(count[1]), Math::max);
        }
        Map<String, Long> expected =
                orders.stream().collect(Collectors.groupingBy(order -> text(order.value()), Collectors.counting()));
        return new Audit(
                orders.size(),
                (int) orders.stream()
                        .filter(order -> !processed.contains(text(order.key())))
                        .count(),
                outputs.size() - processed.size(),
                (int) expected.entrySet().stream()
                        .filter(customer -> counts.getOrDefault(customer.getKey(), 0L) < customer.getValue())
                        .count(),
                (int) counts.entrySet().stream()
                        .filter(customer -> customer.getValue() > expected.getOrDefault(customer.getKey(), 0L))
                        .count());
    }

    /** Waits until the application has committed all of its input, and then all of its repartition topic. */
    public static void awaitProcessed(Clients kafka, String name, ChildProcess application) throws IOException {
        for (String topic : List.of(name + "-in", name + "-by-customer-repartition", name + "-out")) {
            Wait.until("the application to finish with " + topic, Duration.ofMillis(300), () -> {
                application.checkAlive();
                Map<TopicPartition, Long> ends = kafka.endOffsets(topic);
                try (KafkaConsumer<byte[], byte[]> committed = kafka.consumer(Map.of())) {
                    return committed.endOffsets(ends.keySet()).equals(ends)
                            && (topic.endsWith("-out")
                                    || kafka.consume(topic, Map.of("group.id", name))
                                            .isEmpty());
                }
            });
        }
    }

    @Override
    public void close() {
        closed = true;
        producer.close(Duration.ZERO);
    }

    private void send(String topic, int perSecond) {
        long start = System.nanoTime();
        try {
            for (long order = 0; !closed; order++) {
                LockSupport.parkNanos(start + order * 1_000_000_000 / perSecond - System.nanoTime());
                Future<RecordMetadata> unused = producer.send(new ProducerRecord<>(
                        topic,
                        null,
                        System.currentTimeMillis() - AGE.toMillis(),
                        ("order-" + order).getBytes(UTF_8),
                        ("customer-" + order % CUSTOMERS).getBytes(UTF_8)));
            }
        } catch (IllegalStateException | KafkaException e) {
            if (!closed) {
                throw e;
            }
        }
    }

    private static String text(byte[] bytes) {
        return new String(bytes, UTF_8);
    }
}
