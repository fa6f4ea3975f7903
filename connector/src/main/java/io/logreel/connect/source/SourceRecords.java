package io.logreel.connect.source;

import io.logreel.avro.BadAvroException;
import io.logreel.connect.avro.ArchiveCodec;
import io.logreel.core.replay.Delivery;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.RecordHeader;
import java.io.IOException;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.source.SourceRecord;
import org.jspecify.annotations.Nullable;

/**
 * Turns the archive's records into Connect's.
 *
 * @param avro null if keys and values are kept as bytes
 */
record SourceRecords(Delivery delivery, @Nullable ArchiveCodec avro) {
    ArchivedRecord prepare(ArchivedPartition from, ArchivedRecord record) {
        return delivery.prepare(from, record);
    }

    /** @param last whether its partition has no more to replay */
    SourceRecord toSource(Routes.Route route, ArchivedPartition from, ArchivedRecord record, boolean last)
            throws IOException {
        // The producer places keys itself, and only it sees them as the converter has written them.
        Integer partition = delivery.byKey() && record.key() != null
                ? null
                : delivery.partitionOf(from, null, route.target().partitionCount());
        SourceRecord converted = new ReplayedRecord(
                route.routing(),
                route.offsets().key(),
                route.offsets().at(record.offset(), last),
                route.target().name(),
                partition,
                toConnect(from, record, record.key()),
                toConnect(from, record, record.value()),
                record.timestamp() == ArchivedRecord.NO_TIMESTAMP ? null : record.timestamp(),
                null);
        for (RecordHeader header : record.headers()) {
            converted.headers().add(header.key(), header.value(), Schema.OPTIONAL_BYTES_SCHEMA);
        }
        return converted;
    }

    private SchemaAndValue toConnect(ArchivedPartition from, ArchivedRecord record, byte @Nullable [] stored)
            throws IOException {
        try {
            return avro == null ? new SchemaAndValue(Schema.OPTIONAL_BYTES_SCHEMA, stored) : avro.decode(stored);
        } catch (BadAvroException e) {
            throw new IOException(
                    "The record at offset %d of %s cannot be decoded: %s."
                            .formatted(record.offset(), from, e.problem()),
                    e);
        }
    }
}
