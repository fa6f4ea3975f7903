package io.logreel.examples.local;

/** A running Kafka cluster, however it was started. */
public interface Broker extends AutoCloseable {
    String bootstrapServers();

    @Override
    void close();
}
