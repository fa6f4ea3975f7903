package io.logreel.connect.source;

import java.util.Map;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.header.Header;
import org.apache.kafka.connect.source.SourceRecord;
import org.jspecify.annotations.Nullable;

/** A record that tells where transforms send it. They make their copies through {@link #newRecord}. */
class RoutedRecord extends SourceRecord {
    private final RoutedTopics.Check routing;

    RoutedRecord(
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
    public final SourceRecord newRecord(
            String topic,
            Integer partition,
            Schema keySchema,
            Object key,
            Schema valueSchema,
            Object value,
            Long timestamp,
            Iterable<Header> headers) {
        routing.accept(topic, partition);
        return new RoutedRecord(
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
}
