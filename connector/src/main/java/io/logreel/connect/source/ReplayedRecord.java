package io.logreel.connect.source;

import java.util.Map;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.header.Header;
import org.apache.kafka.connect.source.SourceRecord;
import org.jspecify.annotations.Nullable;

/** A record that tells where transforms send it. They make their copies through {@link #newRecord}. */
final class ReplayedRecord extends SourceRecord {
    private final RoutedTopics.Check routing;

    ReplayedRecord(
            RoutedTopics.Check routing,
            Map<String, ?> sourcePartition,
            Map<String, ?> sourceOffset,
            String topic,
            @Nullable Integer partition,
            SchemaAndValue key,
            SchemaAndValue value,
            @Nullable Long timestamp,
            @Nullable Iterable<Header> headers) {
        super(
                sourcePartition,
                sourceOffset,
                topic,
                partition,
                key.schema(),
                key.value(),
                value.schema(),
                value.value(),
                timestamp,
                headers);
        this.routing = routing;
    }

    @Override
    public SourceRecord newRecord(
            String topic,
            Integer partition,
            Schema keySchema,
            Object key,
            Schema valueSchema,
            Object value,
            Long timestamp,
            Iterable<Header> headers) {
        routing.accept(topic, partition);
        return new ReplayedRecord(
                routing,
                sourcePartition(),
                sourceOffset(),
                topic,
                partition,
                new SchemaAndValue(keySchema, key),
                new SchemaAndValue(valueSchema, value),
                timestamp,
                headers);
    }

    /** No two replayed records have the same source offset, so this only saves comparing their parts. */
    @Override
    public boolean equals(@Nullable Object other) {
        return this == other;
    }

    /** Connect hashes a record up to five times, and the inherited hash goes through all of its parts. */
    @Override
    public int hashCode() {
        return System.identityHashCode(this);
    }
}
