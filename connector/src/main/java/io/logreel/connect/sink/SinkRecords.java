package io.logreel.connect.sink;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.avro.BadAvroException;
import io.logreel.avro.Buffers;
import io.logreel.connect.avro.ArchiveCodec;
import io.logreel.connect.common.CommonSettings;
import io.logreel.connect.common.ConfigValidator;
import io.logreel.core.backup.Archiver;
import io.logreel.core.cluster.TopicReader;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.RecordHeader;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Values;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.header.Header;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;

/** Turns Connect's records into the archive's. */
final class SinkRecords {
    private final boolean exact;
    private final @Nullable ArchiveCodec avro;

    /** @param avro null if keys and values are kept as bytes */
    SinkRecords(boolean exact, @Nullable ArchiveCodec avro) {
        this.avro = avro;
        this.exact = exact;
    }

    SinkRecords with(ArchiveCodec codec) {
        return new SinkRecords(exact, codec);
    }

    /** Hands over a poll's records, which come partition by partition. */
    void deliver(Collection<SinkRecord> poll, Archiver archiver) throws IOException {
        TopicPartition partition = null;
        List<ArchivedRecord> run = new ArrayList<>();
        for (SinkRecord record : poll) {
            if (partition == null
                    || partition.partition() != record.originalKafkaPartition()
                    || !partition.topic().equals(record.originalTopic())) {
                if (partition != null) {
                    archiver.accept(partition, run);
                    run.clear();
                }
                partition = new TopicPartition(record.originalTopic(), record.originalKafkaPartition());
            }
            run.add(toArchived(record));
        }
        if (partition != null) {
            archiver.accept(partition, run);
        }
    }

    ArchivedRecord toArchived(SinkRecord record) throws IOException {
        List<RecordHeader> headers = List.of();
        if (!record.headers().isEmpty()) {
            headers = new ArrayList<>(record.headers().size());
            for (Header header : record.headers()) {
                headers.add(new RecordHeader(header.key(), headerBytes(record, header)));
            }
        }

        return new ArchivedRecord(
                record.originalKafkaOffset(),
                record.timestamp() == null ? ArchivedRecord.NO_TIMESTAMP : record.timestamp(),
                TopicReader.typeOf(record.timestampType()),
                stored(record, "key", record.keySchema(), record.key()),
                stored(record, "value", record.valueSchema(), record.value()),
                headers);
    }

    private byte @Nullable [] stored(SinkRecord record, String part, @Nullable Schema schema, @Nullable Object value)
            throws IOException {
        try {
            return avro == null ? bytes(record, part, schema, value) : avro.encode(schema, value);
        } catch (BadAvroException e) {
            throw new DataException(
                    "The %s of %s-%d at offset %d cannot be stored as Avro: %s."
                            .formatted(
                                    part,
                                    record.originalTopic(),
                                    record.originalKafkaPartition(),
                                    record.originalKafkaOffset(),
                                    e.problem()),
                    e);
        }
    }

    /** Transforms add headers as text or numbers. */
    private byte @Nullable [] headerBytes(SinkRecord record, Header header) {
        Object value = header.value();
        boolean isText = !exact && value != null && !(value instanceof byte[] || value instanceof ByteBuffer);
        return isText
                ? Values.convertToString(header.schema(), value).getBytes(UTF_8)
                : bytes(record, "header", header.schema(), value);
    }

    /** ByteArrayConverter hands out this very schema object. An equal one means that something has decoded the bytes. */
    @SuppressWarnings("ReferenceEquality")
    private byte @Nullable [] bytes(SinkRecord record, String part, @Nullable Schema schema, @Nullable Object value) {
        if (schema == Schema.OPTIONAL_BYTES_SCHEMA || !exact) {
            if (value == null || value instanceof byte[]) {
                return (byte[]) value;
            }
            if (value instanceof ByteBuffer buffer) {
                return Buffers.toArray(buffer);
            }
        }
        throw new DataException(
                "The %s of %s-%d at offset %d did not arrive as plain bytes. Add %s, and remove any transform that decodes it."
                        .formatted(
                                part,
                                record.originalTopic(),
                                record.originalKafkaPartition(),
                                record.originalKafkaOffset(),
                                ConfigValidator.line(part + ".converter", CommonSettings.BYTE_ARRAY_CONVERTER)));
    }
}
