package io.logreel.examples.demo;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.logreel.examples.local.Clients;
import io.logreel.examples.local.Message;
import io.logreel.examples.local.Wait;
import io.logreel.storage.Archive;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.kafka.clients.producer.KafkaProducer;

/** Topics whose archive holds 400 days that the cluster no longer does, and the proof that those do not come back. */
final class History {
    static final String TOPICS = "clicks|prices|trial";

    private static final int DAYS = 400;
    private static final int A_DAY = 20;
    private static final long WEEK = Duration.ofDays(7).toMillis();

    private final long now = System.currentTimeMillis();
    private final Map<String, Map<String, String>> configs = new HashMap<>();
    private List<Message> clicks = List.of();
    private Map<String, Message> prices = Map.of();

    /** Kafka deletes and compacts nothing yet, so that the sink gets it all as it would have day by day. */
    void fill(Clients kafka) throws IOException {
        Demo.say("Writing %d days of history into three more topics", DAYS);
        String halfDay = String.valueOf(Duration.ofHours(12).toMillis());
        kafka.createTopic("clicks", 1, Map.of("retention.ms", "-1", "segment.ms", halfDay));
        kafka.createTopic(
                "prices",
                1,
                Map.of(
                        "cleanup.policy",
                        "compact",
                        "segment.ms",
                        halfDay,
                        "min.cleanable.dirty.ratio",
                        "0",
                        "min.compaction.lag.ms",
                        String.valueOf(100 * WEEK)));
        kafka.createTopic("trial", 1, Map.of("retention.ms", "-1"));
        try (KafkaProducer<byte[], byte[]> producer = kafka.producer(Map.of())) {
            Clients.send(producer, "clicks", days(DAYS, 30, n -> "visitor-" + n));
            // Kafka's retention goes by segments, and a batch never spans two.
            for (int age = 30; age > 0; age--) {
                Clients.send(producer, "clicks", days(age, age - 1, n -> "visitor-" + n));
            }
            IntFunction<String> item = n -> n < 5 ? "written-once-" + n : "item-" + n % 50;
            Clients.send(producer, "prices", days(DAYS, 1, item));
            Clients.send(producer, "prices", days(1, 0, item));
            Clients.send(producer, "trial", days(DAYS, DAYS - 30, n -> "trial-" + n));
        }
    }

    /** Once the sink has it all. Returns when Kafka has done its part, and a checkpoint has seen that. */
    void age(Clients kafka, Path archive) throws IOException {
        Demo.say("Letting Kafka keep a week of clicks and compact the prices, and deleting the topic trial");
        kafka.setConfig("clicks", "retention.ms", String.valueOf(WEEK));
        kafka.setConfig("prices", "min.compaction.lag.ms", "0");
        kafka.deleteTopic("trial");
        Wait.until(
                "Kafka to delete and compact",
                Duration.ofMillis(300),
                () -> kafka.read("clicks").size() == 7 * A_DAY
                        && kafka.read("prices").size() < DAYS);
        clicks = kafka.read("clicks");
        prices = tableOf(kafka.read("prices"));
        for (String topic : List.of("clicks", "prices")) {
            configs.put(topic, kafka.configs(topic));
        }
        long aged = System.currentTimeMillis();
        Wait.until(
                "a checkpoint",
                () -> Archive.open(archive)
                        .checkpoints()
                        .newestCompleteAfter(aged + 1000)
                        .isPresent());
    }

    void check(Clients kafka) throws IOException {
        RoundTrip.checkSame("clicks", clicks, kafka.read("clicks"));
        List<Message> restored = kafka.read("prices");
        RoundTrip.checkSame(
                "prices",
                List.copyOf(prices.values()),
                List.copyOf(tableOf(restored).values()));
        if (restored.size() > prices.size() || kafka.exists("trial")) {
            throw new IOException("The new cluster has records that the old one had deleted.");
        }
        for (Map.Entry<String, Map<String, String>> topic : configs.entrySet()) {
            Wait.until(
                    "the settings of " + topic.getKey(),
                    () -> kafka.configs(topic.getKey()).equals(topic.getValue()));
        }
        Demo.say(
                "Of %d days in the archive, the new cluster has what the old one had: %d clicks of the last week, the last value of all %d prices, and no topic trial.",
                DAYS, clicks.size(), prices.size());
    }

    /** The records of the days from so long ago up to so long ago. */
    private List<Message> days(int fromAge, int toAge, IntFunction<String> keys) {
        return IntStream.range((DAYS - fromAge) * A_DAY, (DAYS - toAge) * A_DAY)
                .mapToObj(n -> Message.of(
                        0,
                        now - Duration.ofDays(DAYS - n / A_DAY).minusHours(12).toMillis(),
                        keys.apply(n).getBytes(UTF_8),
                        String.valueOf(n).getBytes(UTF_8)))
                .toList();
    }

    private static Map<String, Message> tableOf(List<Message> messages) {
        Map<String, Message> table = new TreeMap<>();
        messages.forEach(
                message -> table.put(new String(requireNonNull(message.content().key()), UTF_8), message));
        return table;
    }
}
