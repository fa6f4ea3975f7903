package io.logreel.examples.local;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.stream.Stream;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.Produced;
import org.apache.kafka.streams.kstream.Repartitioned;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.Stores;

/**
 * A Kafka Streams application. It reads orders from {@code NAME-in}, moves them to their customer's partition through a
 * repartition topic, counts them in a state store, and writes each order with the count so far to {@code NAME-out}.
 */
public final class OrderCounter {
    private static final String STORE = "counts";

    private OrderCounter() {}

    /** In a process of its own, with its local state in the folder. The settings are {@code key=value}. */
    public static ChildProcess start(Path folder, String bootstrapServers, String name, String... settings)
            throws IOException {
        return start(OrderCounter.class, folder, bootstrapServers, name, settings);
    }

    /** Likewise for another application. */
    public static ChildProcess start(
            Class<?> main, Path folder, String bootstrapServers, String name, String... settings) throws IOException {
        return Jvm.quick()
                .startOn(
                        System.getProperty("java.class.path"),
                        folder,
                        main.getName(),
                        Stream.concat(
                                        Stream.of(
                                                "application.id=" + name,
                                                "bootstrap.servers=" + bootstrapServers,
                                                "state.dir=" + folder.resolve("state")),
                                        Stream.of(settings))
                                .toArray(String[]::new));
    }

    /** Of the arguments that {@link #start} gives. */
    public static Properties properties(String[] settings) {
        Properties properties = new Properties();
        properties.putAll(Map.of("commit.interval.ms", "200", "repartition.purge.interval.ms", "3000"));
        for (String setting : settings) {
            properties.put(setting.substring(0, setting.indexOf('=')), setting.substring(setting.indexOf('=') + 1));
        }
        return properties;
    }

    public static void main(String[] settings) {
        Properties properties = properties(settings);
        String name = properties.getProperty("application.id");
        StreamsBuilder builder = new StreamsBuilder();
        builder.addStateStore(
                Stores.keyValueStoreBuilder(Stores.inMemoryKeyValueStore(STORE), Serdes.String(), Serdes.Long()));
        builder.stream(name + "-in", Consumed.with(Serdes.String(), Serdes.String()))
                .map((order, customer) -> KeyValue.pair(customer, order))
                .repartition(
                        Repartitioned.with(Serdes.String(), Serdes.String()).withName("by-customer"))
                .process(Counter::new, STORE)
                .to(name + "-out", Produced.with(Serdes.String(), Serdes.String()));
        new KafkaStreams(builder.build(), properties).start();
    }

    private static final class Counter extends ContextualProcessor<String, String, String, String> {
        @Override
        public void process(Record<String, String> order) {
            KeyValueStore<String, Long> counts = context().getStateStore(STORE);
            long count = Objects.requireNonNullElse(counts.get(order.key()), 0L) + 1;
            counts.put(order.key(), count);
            context().forward(order.withKey(order.value()).withValue(order.key() + "=" + count));
        }
    }
}
