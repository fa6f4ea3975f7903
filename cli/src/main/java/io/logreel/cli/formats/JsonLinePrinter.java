package io.logreel.cli.formats;

import com.fasterxml.jackson.core.JsonGenerator;
import io.logreel.cli.terminal.Json;
import io.logreel.cli.terminal.NaturalJson;
import io.logreel.cli.terminal.Terminal;
import io.logreel.core.Parse;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.RecordHeader;
import io.logreel.storage.model.TimestampType;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** One JSON object a line. */
public final class JsonLinePrinter implements RecordPrinter {
    private final Terminal terminal;
    private final JsonGenerator json;

    public JsonLinePrinter(Terminal terminal) throws IOException {
        this.terminal = terminal;
        this.json = Json.to(terminal);
    }

    @Override
    public void print(DisplayRecord shown) throws IOException {
        ArchivedPartition partition = shown.partition();
        ArchivedRecord record = shown.record();
        json.writeStartObject();
        json.writeStringField("topic", partition.topic().name());
        json.writeNumberField("partition", partition.number());
        json.writeNumberField("offset", record.offset());
        json.writeObjectField(
                "timestamp", record.timestamp() == ArchivedRecord.NO_TIMESTAMP ? null : record.timestamp());
        if (record.timestampType() != TimestampType.CREATE_TIME) {
            json.writeStringField("timestampType", Parse.nameOf(record.timestampType()));
        }
        write("key", shown.key());
        write("value", shown.value());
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

    private void write(String field, @Nullable Object value) throws IOException {
        json.writeFieldName(field);
        NaturalJson.write(json, value);
    }
}
