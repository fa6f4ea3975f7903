package io.logreel.cli.formats;

import static java.util.Objects.requireNonNull;

import io.logreel.avro.AvroOutput;
import io.logreel.avro.BadAvroException;
import io.logreel.avro.SchemaPatterns;
import io.logreel.core.Parse;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.core.replay.PartitionReader;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.LongConsumer;
import org.apache.avro.AvroRuntimeException;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;
import org.apache.avro.file.CodecFactory;
import org.apache.avro.file.DataFileWriter;
import org.apache.avro.generic.GenericDatumWriter;

/** Writes one topic as an Avro container file. It reads the records twice, as the schema must come first. */
public final class ContainerExport {
    /** Of the metadata that lets an import restore the records as they were. */
    static final String PREFIX = "logreel.";

    static final List<String> FIELDS =
            List.of("partition", "offset", "timestamp", "timestampType", "key", "value", "headers");

    private interface Visitor {
        void visit(ArchivedPartition partition, ArchivedRecord record) throws IOException;
    }

    private final List<PartitionPlan> plans;
    private final AvroDecoder decoding;
    private final LongConsumer progress;
    private final ExportColumn keys = new ExportColumn("key");
    private final ExportColumn values = new ExportColumn("value");

    /** @param plans of one generation of one topic */
    public ContainerExport(List<PartitionPlan> plans, AvroDecoder decoding, LongConsumer progress) {
        this.plans = plans;
        this.decoding = decoding;
        this.progress = progress;
    }

    /** The file gets its name only when it is whole. */
    public void write(Path file) throws IOException {
        forEachRecord((partition, record) -> {
            keys.note(record.key(), decoding.key(partition, record));
            values.note(record.value(), decoding.value(partition, record));
        });
        Path unfinished =
                Files.createTempFile(requireNonNull(file.toAbsolutePath().getParent()), ".logreel-", ".tmp");
        try (DataFileWriter<Object> container = new DataFileWriter<>(new GenericDatumWriter<>())) {
            TopicMetadata topic = plans.get(0).partition().topic().metadata();
            container.setCodec(CodecFactory.deflateCodec(1)).setSyncInterval(1 << 20);
            container
                    .setMeta(PREFIX + "topic", topic.name())
                    .setMeta(PREFIX + "partitionCount", topic.partitionCount())
                    .setMeta(PREFIX + "format", Parse.nameOf(topic.format()));
            keys.describe(container::setMeta);
            values.describe(container::setMeta);
            container.create(schema(), unfinished.toFile());
            AvroOutput out = new AvroOutput();
            forEachRecord(
                    (partition, record) -> container.appendEncoded(ByteBuffer.wrap(encode(partition, record, out))));
            container.fSync();
            Files.move(unfinished, file);
        } catch (AvroRuntimeException | BadAvroException e) {
            throw new IOException("Cannot export " + plans.get(0).partition().topic() + ": " + e.getMessage() + ".", e);
        } finally {
            Files.deleteIfExists(unfinished);
        }
    }

    private Schema schema() {
        Set<String> names = new HashSet<>(Set.of("logreel.Record", "logreel.Header"));
        Schema header = Schema.createRecord(
                "logreel.Header",
                null,
                null,
                false,
                List.of(
                        new Schema.Field("key", Schema.create(Schema.Type.STRING)),
                        new Schema.Field("value", SchemaPatterns.nullable(Schema.create(Schema.Type.BYTES)))));
        Schema.Field value = values.field(names);
        return Schema.createRecord(
                "logreel.Record",
                null,
                null,
                false,
                List.of(
                        new Schema.Field("partition", Schema.create(Schema.Type.INT)),
                        new Schema.Field("offset", Schema.create(Schema.Type.LONG)),
                        new Schema.Field(
                                "timestamp",
                                SchemaPatterns.nullable(
                                        LogicalTypes.timestampMillis().addToSchema(Schema.create(Schema.Type.LONG)))),
                        new Schema.Field("timestampType", Schema.create(Schema.Type.STRING)),
                        keys.field(names),
                        value,
                        new Schema.Field("headers", Schema.createArray(header))));
    }

    private byte[] encode(ArchivedPartition partition, ArchivedRecord record, AvroOutput out) throws IOException {
        out.reset();
        out.writeLong(partition.number());
        out.writeLong(record.offset());
        out.writeLong(record.timestamp() == ArchivedRecord.NO_TIMESTAMP ? 0 : 1);
        if (record.timestamp() != ArchivedRecord.NO_TIMESTAMP) {
            out.writeLong(record.timestamp());
        }
        out.writeString(Parse.nameOf(record.timestampType()));
        keys.write(record.key(), decoding.key(partition, record), out);
        values.write(record.value(), decoding.value(partition, record), out);
        out.writeItems(record.headers(), (header, to) -> {
            to.writeString(header.key());
            to.writeLong(header.value() == null ? 0 : 1);
            if (header.value() != null) {
                to.writeBytes(header.value());
            }
        });
        return out.toByteArray();
    }

    private void forEachRecord(Visitor visitor) throws IOException {
        for (PartitionPlan plan : plans) {
            try (PartitionReader feed = new PartitionReader(plan, 0)) {
                while (feed.hasNext()) {
                    visitor.visit(plan.partition(), feed.next());
                    progress.accept(1);
                }
            }
        }
    }
}
