package io.logreel.cli.terminal;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import io.logreel.storage.input.TextLines;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Maps, lists and scalars as JSON. Bytes are a string if they are UTF-8, and {@code {"base64": "..."}} if not. */
public final class NaturalJson {
    private NaturalJson() {}

    public static byte[] of(@Nullable Object value) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        try (JsonGenerator json = Json.to(out)) {
            write(json, value);
        }
        return out.toByteArray();
    }

    public static void write(JsonGenerator json, @Nullable Object value) throws IOException {
        if (value instanceof byte[] bytes) {
            writeBytes(json, bytes);
        } else if (value instanceof Optional<?> optional) {
            write(json, optional.orElse(null));
        } else if (value instanceof Map<?, ?> map) {
            json.writeStartObject();
            for (Map.Entry<?, ?> entry : map.entrySet()) {
                json.writeFieldName(
                        entry.getKey() instanceof String name ? name : new String(of(entry.getKey()), UTF_8));
                write(json, entry.getValue());
            }
            json.writeEndObject();
        } else if (value instanceof List<?> list) {
            json.writeStartArray();
            for (Object item : list) {
                write(json, item);
            }
            json.writeEndArray();
        } else {
            json.writeObject(value instanceof Date date ? date.toInstant().toString() : value);
        }
    }

    private static void writeBytes(JsonGenerator json, byte[] bytes) throws IOException {
        if (!TextLines.isUtf8(bytes)) {
            json.writeStartObject();
            json.writeBinaryField("base64", bytes);
            json.writeEndObject();
        } else if (json.getCharacterEscapes() != null) {
            // The faster way passes by the escapes for a terminal.
            json.writeString(new String(bytes, UTF_8));
        } else {
            json.writeUTF8String(bytes, 0, bytes.length);
        }
    }
}
