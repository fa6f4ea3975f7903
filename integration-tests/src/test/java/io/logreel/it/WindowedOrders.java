package io.logreel.it;

import io.logreel.examples.local.OrderCounter;
import java.time.Duration;
import java.util.Objects;
import java.util.Properties;
import org.apache.kafka.common.serialization.Serde;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.KTable;
import org.apache.kafka.streams.kstream.Materialized;
import org.apache.kafka.streams.kstream.Produced;
import org.apache.kafka.streams.kstream.Repartitioned;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.Stores;
import org.apache.kafka.streams.state.WindowStore;

/** Like {@link OrderCounter}, but it joins each order with a table of customers, and counts in windows of five seconds. */
public final class WindowedOrders {
    private static final Duration WINDOW = Duration.ofSeconds(5);

    private WindowedOrders() {}

    public static void main(String[] settings) {
        Properties properties = OrderCounter.properties(settings);
        String name = properties.getProperty("application.id");
        Serde<String> text = Serdes.String();
        StreamsBuilder builder = new StreamsBuilder();
        builder.addStateStore(Stores.windowStoreBuilder(
                Stores.inMemoryWindowStore("counts", Duration.ofDays(60), WINDOW, false), text, Serdes.Long()));
        KTable<String, String> customers = builder.table(
                name + "-customers",
                Consumed.with(text, text),
                Materialized.as(Stores.inMemoryKeyValueStore("customers")));
        builder.stream(name + "-in", Consumed.with(text, text))
                .map((order, customer) -> KeyValue.pair(customer, order))
                .repartition(Repartitioned.with(text, text).withName("by-customer"))
                .leftJoin(customers, (order, region) -> order + " " + region)
                .process(Counter::new, "counts")
                .to(name + "-out", Produced.with(text, text));
        new KafkaStreams(builder.build(), properties).start();
    }

    /** Writes the order's id with "customer@window=count so far". */
    private static final class Counter extends ContextualProcessor<String, String, String, String> {
        @Override
        public void process(Record<String, String> order) {
            WindowStore<String, Long> counts = context().getStateStore("counts");
            long window = order.timestamp() - order.timestamp() % WINDOW.toMillis();
            long count = Objects.requireNonNullElse(counts.fetch(order.key(), window), 0L) + 1;
            counts.put(order.key(), count, window);
            context()
                    .forward(order.withKey(order.value().split(" ", 2)[0])
                            .withValue(order.key() + "@" + window + "=" + count));
        }
    }
}
