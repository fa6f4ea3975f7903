package io.logreel.cli.records;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import io.logreel.cli.terminal.Json;
import io.logreel.cli.terminal.Terminal;
import io.logreel.connect.config.Parse;
import io.logreel.connect.config.TextLines;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.RecordHeader;
import io.logreel.storage.model.TimestampType;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** One JSON object a line. Bytes are a string if they are UTF-8, and {@code {"base64": "..."}} if not. */
public final class JsonLinePrinter implements RecordPrinter {
    private final Terminal terminal;
    private final JsonGenerator json;

    public JsonLinePrinter(Terminal terminal) throws IOException {
        this.terminal = terminal;
        this.json = Json.to(terminal);
    }

    @Override
    public void print(ArchivedPartition partition, ArchivedRecord record) throws IOException {
        json.writeStartObject();
        json.writeStringField("topic", partition.topic().name());
        json.writeNumberField("partition", partition.number());
        json.writeNumberField("offset", record.offset());
        json.writeObjectField(
                "timestamp", record.timestamp() == ArchivedRecord.NO_TIMESTAMP ? null : record.timestamp());
        if (record.timestampType() != TimestampType.CREATE_TIME) {
            json.writeStringField("timestampType", Parse.nameOf(record.timestampType()));
        }
        write("key", record.key());
        write("value", record.value());
        json.writeArrayFieldStart("headers");
        for (RecordHeader header : record.headers()) {
            json.writeStartObject();
            json.writeStringField("key", header.key());
            write("value", header.value());
            json.writeEndObject();
        }
        json.writeEndArray();
        json.writeEndObject();
        json.writeRaw('\n');
    }

    @Override
    public void flush() throws IOException {
        json.flush();
        terminal.flush();
    }

    private void write(String field, byte @Nullable [] bytes) throws IOException {
        json.writeFieldName(field);
        if (bytes == null) {
            json.writeNull();
        } else if (!TextLines.isUtf8(bytes)) {
            json.writeStartObject();
            json.writeBinaryField("base64", bytes);
            json.writeEndObject();
        } else if (terminal.outIsTerminal()) {
            json.writeString(new String(bytes, UTF_8));
        } else {
            json.writeUTF8String(bytes, 0, bytes.length);
        }
    }
}
