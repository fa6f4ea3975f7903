package io.logreel.cli.formats;

import static java.util.Objects.requireNonNull;

import io.logreel.avro.AvroInput;
import io.logreel.avro.AvroText;
import io.logreel.avro.BadAvroException;
import io.logreel.avro.PlainValues;
import io.logreel.avro.SingleObject;
import io.logreel.core.Parse;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Limits;
import io.logreel.storage.model.RecordFormat;
import io.logreel.storage.model.RecordHeader;
import io.logreel.storage.model.TimestampType;
import io.logreel.storage.text.Sentences;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.apache.avro.AvroRuntimeException;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** The records of a container file: those that were exported as they were, and any other datum as a record's value. */
public final class ContainerSource implements ImportedRecord.Source {
    /** Keeps a schema in the archive, and gives the header for its data. */
    public interface SchemaKeeper {
        /** For a reading that writes nothing. */
        SchemaKeeper NONE = schema -> new byte[SingleObject.HEADER_BYTES];

        byte[] keep(Schema schema) throws IOException;
    }

    private final ContainerReader file;
    private final SchemaKeeper keeper;
    private final RecordFormat format;
    private final Map<String, byte[]> headers = new HashMap<>();
    private @Nullable Schema schema;
    private byte[] block = {};
    private AvroInput in = new AvroInput(block, 0);
    private long left;
    private long number;

    /** @param format that of the topic, unless the file is an export and so has its own */
    public ContainerSource(InputStream source, SchemaKeeper keeper, RecordFormat format) {
        this.file = new ContainerReader(source);
        this.keeper = keeper;
        this.format = format;
    }

    @Override
    public @Nullable ImportedRecord next() throws IOException {
        try {
            schema = schema != null ? schema : file.readHeader();
            number++;
            while (left == 0) {
                in.checkAtEnd();
                ContainerReader.Block next = file.next();
                if (next == null) {
                    return null;
                }
                block = next.data();
                in = new AvroInput(block, 0);
                left = next.count();
            }
            left--;
            if (file.metadata(ContainerExport.PREFIX + "format").isPresent()
                    && schema.getFullName().equals("logreel.Record")) {
                return exported(schema);
            }
            if (!headers.containsKey("")) {
                headers.put("", keeper.keep(schema));
            }
            return ImportedRecord.of(datum(schema, requireNonNull(headers.get(""))))
                    .as(format, 1);
        } catch (BadAvroException | IllegalArgumentException | AvroRuntimeException e) {
            throw new IOException(
                    (number == 0 ? "The file" : "Record " + number + " of the file") + " cannot be read: "
                            + Sentences.ended(String.valueOf(e.getMessage())),
                    e);
        }
    }

    @Override
    public IOException refuse(String problem) {
        return new IOException("Record " + number + " " + Sentences.ended(problem));
    }

    @Override
    public void close() throws IOException {
        file.close();
    }

    private ImportedRecord exported(Schema envelope) throws IOException {
        if (!envelope.getFields().stream().map(Schema.Field::name).toList().equals(ContainerExport.FIELDS)) {
            throw new BadAvroException("it is an export whose fields were changed");
        }
        RecordFormat own =
                Parse.choice(file.metadata(ContainerExport.PREFIX + "format").orElse(""), RecordFormat.class);
        int partition = in.readIndex(Limits.MAX_PARTITIONS);
        long offset = in.readLong();
        long timestamp = in.readIndex(2) == 0 ? ArchivedRecord.NO_TIMESTAMP : in.readLong();
        TimestampType type = Parse.choice(in.readString(), TimestampType.class);
        byte[] key = column(envelope.getField("key"), own);
        byte[] value = column(envelope.getField("value"), own);
        List<RecordHeader> recordHeaders = new ArrayList<>();
        in.readItems(() ->
                recordHeaders.add(new RecordHeader(in.readString(), in.readIndex(2) == 0 ? null : in.readBytes())));
        return new ImportedRecord(
                        file.metadata(ContainerExport.PREFIX + "topic").orElse(null),
                        partition,
                        true,
                        new ArchivedRecord(offset, timestamp, type, key, value, recordHeaders))
                .as(own, (int) Math.min(
                        Parse.count(file.metadata(ContainerExport.PREFIX + "partitionCount")
                                .orElse("1")),
                        Limits.MAX_PARTITIONS));
    }

    private byte @Nullable [] column(Schema.Field field, RecordFormat own) throws IOException {
        int index = in.readIndex(field.schema().getTypes().size());
        String key = ContainerExport.PREFIX + field.name() + "." + index;
        String noted = file.metadata(key + ".header").orElse(null);
        if (noted == null) {
            return index == 0 ? null : in.readBytes();
        }
        if (!headers.containsKey(key)) {
            // Another schema may have this fingerprint in this archive. Bytes that were Kafka's stay as they are
            // regardless.
            String archived = file.metadata(key + ".schema").orElse(null);
            byte[] kept = archived == null ? null : keeper.keep(AvroText.parse(archived, List.of()));
            headers.put(
                    key,
                    kept != null && own == RecordFormat.AVRO
                            ? kept
                            : HexFormat.of().parseHex(noted));
        }
        return datum(field.schema().getTypes().get(index), requireNonNull(headers.get(key)));
    }

    private byte[] datum(Schema type, byte[] header) {
        int start = in.position();
        PlainValues.STORED.read(type, in);
        return ByteBuffer.allocate(header.length + in.position() - start)
                .put(header)
                .put(block, start, in.position() - start)
                .array();
    }
}
