package io.logreel.cli.formats;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadFeature;
import io.logreel.core.Parse;
import io.logreel.core.recovery.OffsetTranslation;
import io.logreel.storage.input.BadLineException;
import io.logreel.storage.input.TextLines;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.Limits;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * A line of JSON that names an offset, such as {@code {"topic":"orders","partition":0,"offset":7}}. Other fields are kept.
 */
public record OffsetLine(OffsetTranslation.Old offset, String text) {
    public static final int MAX_BYTES = 1 << 16;

    private static final int MAX_FILE_BYTES = 32 << 20;
    private static final JsonFactory JSON = JsonFactory.builder()
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .build();

    public static List<OffsetLine> readAll(TextLines lines) throws IOException {
        List<OffsetLine> all = new ArrayList<>();
        long bytes = 0;
        for (byte[] line = lines.nextFilled(); line != null; line = lines.nextFilled()) {
            bytes += line.length;
            if (bytes > MAX_FILE_BYTES) {
                throw new BadLineException(lines.number(), "takes the file past the limit of 32 MiB");
            }
            try {
                all.add(parse(Parse.trim(new String(line, UTF_8))));
            } catch (JsonProcessingException e) {
                throw new BadLineException(lines.number(), "is not valid JSON");
            } catch (InvalidInputException e) {
                throw new BadLineException(lines.number(), String.valueOf(e.getMessage()));
            }
        }
        return all;
    }

    /** With the new topic and offset, and with {@code exact}. */
    public void print(JsonGenerator out, OffsetTranslation.New translated) throws IOException {
        out.writeStartObject();
        out.writeStringField("topic", translated.topic());
        out.writeNumberField("partition", offset.partition());
        out.writeNumberField("offset", translated.offset());
        out.writeBooleanField("exact", translated.doubt().isEmpty());
        try (JsonParser json = JSON.createParser(text)) {
            json.nextToken();
            for (String field = json.nextFieldName(); field != null; field = json.nextFieldName()) {
                json.nextToken();
                if (Set.of("topic", "partition", "offset", "exact").contains(field)) {
                    json.skipChildren();
                } else {
                    out.writeFieldName(field);
                    copy(json, out);
                }
            }
        }
        out.writeEndObject();
        out.writeRaw('\n');
    }

    /** Jackson's own way to copy a structure rounds numbers. */
    private static void copy(JsonParser json, JsonGenerator out) throws IOException {
        int depth = 0;
        do {
            out.copyCurrentEventExact(json);
            depth += json.currentToken().isStructStart()
                    ? 1
                    : json.currentToken().isStructEnd() ? -1 : 0;
        } while (depth > 0 && json.nextToken() != null);
    }

    private static OffsetLine parse(String text) throws IOException {
        String topic = null;
        long partition = -1;
        long offset = -1;
        try (JsonParser json = JSON.createParser(text)) {
            for (String field = json.nextToken() == JsonToken.START_OBJECT ? json.nextFieldName() : null;
                    field != null;
                    field = json.nextFieldName()) {
                json.nextToken();
                switch (field) {
                    case "topic" -> topic = json.getValueAsString();
                    case "partition" -> partition = JsonLineParser.number(json, field, 0, Limits.MAX_PARTITIONS - 1);
                    case "offset" -> offset = JsonLineParser.number(json, field, 0, Long.MAX_VALUE - 1);
                    default -> {}
                }
                json.skipChildren();
            }
            if (topic == null || partition < 0 || offset < 0 || json.nextToken() != null) {
                throw new InvalidInputException("is not one JSON object with \"topic\", \"partition\" and \"offset\"");
            }
        }
        return new OffsetLine(new OffsetTranslation.Old(Parse.trim(topic), (int) partition, offset), text);
    }
}
