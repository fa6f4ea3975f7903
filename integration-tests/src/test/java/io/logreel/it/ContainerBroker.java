package io.logreel.it;

import io.logreel.examples.local.Broker;
import io.logreel.examples.local.LocalBroker;
import java.util.Locale;
import org.testcontainers.kafka.KafkaContainer;

/** A broker in Docker, chosen by the {@code docker} profile. */
final class ContainerBroker implements Broker {
    private final KafkaContainer container = new KafkaContainer("apache/kafka:4.4.0");

    ContainerBroker() {
        LocalBroker.SINGLE_NODE.forEach((key, value) ->
                container.withEnv("KAFKA_" + key.toUpperCase(Locale.ROOT).replace('.', '_'), value));
        container.start();
    }

    @Override
    public String bootstrapServers() {
        return container.getBootstrapServers();
    }

    @Override
    public void close() {
        container.stop();
    }
}
