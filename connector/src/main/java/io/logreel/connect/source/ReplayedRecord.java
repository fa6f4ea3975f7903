package io.logreel.connect.source;

import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.RecordHeader;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.jspecify.annotations.Nullable;

/**
 * A record that gives up its contents once it is sent. Connect keeps each record until its transaction is committed, and
 * contents that live so long cost more in garbage collection than reading them does.
 */
final class ReplayedRecord extends RoutedRecord {
    private final int hash;
    private @Nullable Object key;
    private @Nullable Object value;
    private boolean released;

    ReplayedRecord(
            Routes.Route route,
            @Nullable Integer partition,
            ArchivedRecord archived,
            SchemaAndValue key,
            SchemaAndValue value,
            boolean last) {
        super(
                route.routing(),
                route.bookmark().key(),
                route.bookmark().at(archived.offset(), last),
                route.target().name(),
                partition,
                new SchemaAndValue(key.schema(), null),
                new SchemaAndValue(value.schema(), null),
                archived.timestamp() == ArchivedRecord.NO_TIMESTAMP ? null : archived.timestamp(),
                null);
        this.hash = route.bookmark().hashCode() + (int) archived.offset();
        this.key = key.value();
        this.value = value.value();
        for (RecordHeader header : archived.headers()) {
            headers().add(header.key(), header.value(), Schema.OPTIONAL_BYTES_SCHEMA);
        }
    }

    /** Safe from the next poll on: Connect polls only when it has handed the whole of the last one to its producer. */
    void release() {
        released = true;
        key = null;
        value = null;
        headers().clear();
    }

    @Override
    public @Nullable Object key() {
        checkHeld();
        return key;
    }

    @Override
    public @Nullable Object value() {
        checkHeld();
        return value;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return this == other;
    }

    /** Connect hashes a record up to five times. The inherited hash goes through all of its parts. */
    @Override
    public int hashCode() {
        return hash;
    }

    @Override
    public String toString() {
        return "the record at " + sourceOffset() + " of " + sourcePartition();
    }

    /** A null in their place would be sent as a tombstone. */
    private void checkHeld() {
        if (released) {
            throw new IllegalStateException("Connect asked for the contents of " + this + " after the next poll");
        }
    }
}
