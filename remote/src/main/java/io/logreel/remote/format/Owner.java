package io.logreel.remote.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * The object that says whose remote this is. It also shows whether the server refuses to overwrite.
 *
 * @param archive as {@link Digests#archive} gives it
 */
public record Owner(String archive, boolean encrypted) {
    public static final String KEY = "remote.json";
    public static final int MAX_BYTES = 1024;

    /** If the archive cannot be read from these bytes, it is empty. */
    public static Owner parse(byte[] bytes) {
        String archive = "";
        boolean encrypted = false;
        try (JsonParser json = new JsonFactory().createParser(bytes)) {
            json.nextToken();
            while (json.nextToken() == JsonToken.FIELD_NAME) {
                String field = json.currentName();
                JsonToken value = json.nextToken();
                archive = field.equals("archive") ? json.getValueAsString("") : archive;
                encrypted = field.equals("encrypted") ? value == JsonToken.VALUE_TRUE : encrypted;
                json.skipChildren();
            }
        } catch (IOException damaged) {
            // The fields before the damage still count.
        }
        return new Owner(archive, encrypted);
    }

    public ByteBuffer toBytes() {
        return ByteBuffer.wrap(("{\"format\":" + ManifestWriter.FORMAT + ",\"archive\":\"" + archive
                        + "\",\"encrypted\":" + encrypted + "}\n")
                .getBytes(UTF_8));
    }
}
