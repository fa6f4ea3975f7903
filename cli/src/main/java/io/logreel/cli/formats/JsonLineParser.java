package io.logreel.cli.formats;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import io.logreel.core.Parse;
import io.logreel.core.Spelling;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.Limits;
import io.logreel.storage.model.RecordHeader;
import io.logreel.storage.model.TimestampType;
import io.logreel.storage.text.Printable;
import io.logreel.storage.text.Sentences;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads what {@link JsonLinePrinter} prints. It refuses what it would have to drop or guess at. */
public final class JsonLineParser {
    private static final List<String> FIELDS =
            List.of("topic", "partition", "offset", "timestamp", "timestampType", "key", "value", "headers");
    private static final String BARE = ". To import each line as it is, use --format value";
    private static final JsonFactory JSON = JsonFactory.builder()
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .disable(JsonFactory.Feature.CHARSET_DETECTION)
            .streamReadConstraints(StreamReadConstraints.builder()
                    .maxStringLength(LineSource.MAX_LINE_BYTES)
                    .build())
            .build();

    private final JsonParser json;
    private @Nullable String topic;
    private long partition;
    private long offset = -1;
    private long timestamp = System.currentTimeMillis();
    private TimestampType timestampType = TimestampType.CREATE_TIME;
    private byte @Nullable [] key;
    private byte @Nullable [] value;
    private boolean hasValue;
    private final List<RecordHeader> headers = new ArrayList<>();

    private JsonLineParser(JsonParser json) {
        this.json = json;
    }

    /** @throws IllegalArgumentException with a clause about the line */
    public static ImportedRecord parse(byte[] line) {
        try (JsonParser json = JSON.createParser(line)) {
            return new JsonLineParser(json).record();
        } catch (JsonProcessingException e) {
            String where = e.getLocation() == null
                    ? ""
                    : " near column " + e.getLocation().getColumnNr();
            throw new InvalidInputException(
                    "is not valid JSON" + where + " ("
                            + e.getOriginalMessage()
                                    .replaceFirst(
                                            "(?s)(: was expecting|: expected|: enable|: maybe| \\(start marker).*", "")
                            + ")" + BARE,
                    e);
        } catch (IOException e) {
            throw new InvalidInputException("is not valid JSON" + BARE, e);
        }
    }

    private ImportedRecord record() throws IOException {
        require(json.nextToken() == JsonToken.START_OBJECT, "is not a JSON object" + BARE);
        while (json.nextToken() == JsonToken.FIELD_NAME) {
            String field = json.currentName();
            json.nextToken();
            read(field);
        }
        require(json.nextToken() == null, "has more after its JSON object");
        require(hasValue, "has no \"value\". For a tombstone, write \"value\": null");
        return new ImportedRecord(
                topic,
                (int) partition,
                offset >= 0,
                new ArchivedRecord(Math.max(offset, 0), timestamp, timestampType, key, value, headers));
    }

    private void read(String field) throws IOException {
        boolean isNull = json.currentToken() == JsonToken.VALUE_NULL;
        switch (field) {
            case "topic" -> topic = isNull ? null : text("topic");
            case "partition" -> partition = isNull ? 0 : number(field, 0, Limits.MAX_PARTITIONS - 1);
            case "offset" -> offset = isNull ? -1 : number(field, 0, Long.MAX_VALUE - 2);
            case "timestamp" ->
                timestamp = isNull
                        ? ArchivedRecord.NO_TIMESTAMP
                        : json.currentToken() == JsonToken.VALUE_STRING
                                ? parsed(field, Parse::time)
                                : number(field, -1, Long.MAX_VALUE);
            case "timestampType" -> timestampType = parsed(field, text -> Parse.choice(text, TimestampType.class));
            case "key" -> key = bytes(field);
            case "value" -> {
                value = bytes(field);
                hasValue = true;
            }
            case "headers" -> readHeaders();
            default ->
                throw new InvalidInputException("has the unknown field " + Printable.quote(field)
                        + Spelling.nearMiss(field, FIELDS)
                                .map(near -> ", perhaps for '" + near + "'")
                                .orElse(BARE));
        }
    }

    private void readHeaders() throws IOException {
        String shape = "has headers that are not a list of {\"key\": ..., \"value\": ...}";
        if (json.currentToken() == JsonToken.VALUE_NULL) {
            return;
        }
        require(json.currentToken() == JsonToken.START_ARRAY, shape);
        while (json.nextToken() == JsonToken.START_OBJECT) {
            String name = null;
            byte[] contents = null;
            for (String field = json.nextFieldName(); field != null; field = json.nextFieldName()) {
                json.nextToken();
                switch (field) {
                    case "key" -> name = text("header's key");
                    case "value" -> contents = bytes("header's value");
                    default -> throw new InvalidInputException(shape);
                }
            }
            require(name != null, shape);
            headers.add(new RecordHeader(requireNonNull(name), contents));
        }
        require(json.currentToken() == JsonToken.END_ARRAY, shape);
    }

    private byte @Nullable [] bytes(String what) throws IOException {
        if (json.currentToken() == JsonToken.VALUE_NULL) {
            return null;
        }
        if (json.currentToken() == JsonToken.VALUE_STRING) {
            return text(what).getBytes(UTF_8);
        }
        String shape = "has a " + what + " that is not a string, null or {\"base64\": \"...\"}";
        require(
                json.currentToken() == JsonToken.START_OBJECT
                        && "base64".equals(json.nextFieldName())
                        && json.nextToken() == JsonToken.VALUE_STRING,
                shape);
        byte[] decoded = parsed(what, Base64.getDecoder()::decode);
        require(json.nextToken() == JsonToken.END_OBJECT, shape);
        return decoded;
    }

    private String text(String what) throws IOException {
        require(json.currentToken() == JsonToken.VALUE_STRING, "has a " + what + " that is not a string");
        String text = json.getText();
        require(Printable.isUnicode(text), "has a " + what + " with half of a surrogate pair");
        return text;
    }

    private <T> T parsed(String what, Function<String, T> parser) throws IOException {
        String text = text(what);
        try {
            return parser.apply(text);
        } catch (IllegalArgumentException e) {
            throw new InvalidInputException("has a bad " + what + ": " + Sentences.clauseOf(e), e);
        }
    }

    private long number(String what, long min, long max) throws IOException {
        return number(json, what, min, max);
    }

    /** The parser's current value. Data frames write whole numbers as 7.0, and spreadsheets as text. */
    static long number(JsonParser json, String what, long min, long max) throws IOException {
        String text = json.currentToken().isNumeric() || json.currentToken() == JsonToken.VALUE_STRING
                ? Parse.trim(json.getText())
                : "";
        boolean whole = text.matches(json.currentToken().isNumeric() ? "-?[0-9]{1,19}(\\.0+)?" : "-?[0-9]{1,19}(\\.0)?")
                && new BigDecimal(text).toBigInteger().bitLength() < Long.SIZE;
        long number = whole ? new BigDecimal(text).longValue() : 0;
        if (!whole || number < min || number > max) {
            throw new InvalidInputException(
                    "has a value for \"" + what + "\" that is not a whole number from " + min + " to " + max);
        }
        return number;
    }

    private static void require(boolean holds, String problem) {
        if (!holds) {
            throw new InvalidInputException(problem);
        }
    }
}
