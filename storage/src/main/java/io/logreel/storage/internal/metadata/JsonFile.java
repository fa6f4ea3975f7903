package io.logreel.storage.internal.metadata;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.util.DefaultIndenter;
import com.fasterxml.jackson.core.util.DefaultPrettyPrinter;
import io.logreel.storage.internal.changeset.Checksums;
import io.logreel.storage.internal.disk.Disk;
import io.logreel.storage.internal.disk.SmallFile;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.NewerFormatException;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.text.Printable;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A JSON object in a file that begins with the field {@code version} and ends with the field {@code crc32c}: eight hex
 * digits, the checksum of every byte before the comma that precedes it. Values are strings, whole numbers and objects.
 */
public final class JsonFile {
    public static final int VERSION = 1;

    static final int MAX_BYTES = 32 << 20;
    private static final String END = "\n}";
    private static final int TRAILER_BYTES = trailer(0).length;
    private static final JsonFactory JSON = JsonFactory.builder()
            .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
            .streamReadConstraints(
                    StreamReadConstraints.builder().maxNestingDepth(8).build())
            .build();

    private final Path path;
    private final Map<String, Object> fields;

    private JsonFile(Path path, Map<String, Object> fields) {
        this.path = path;
        this.fields = fields;
    }

    /** Empty if there is no such file. */
    public static Optional<JsonFile> read(Disk disk, Path path) throws IOException {
        byte[] bytes;
        try {
            bytes = disk.readUpTo(path, MAX_BYTES);
        } catch (NoSuchFileException e) {
            return Optional.empty();
        }
        return Optional.of(parse(path, bytes));
    }

    static JsonFile parse(Path path, byte[] bytes) throws IOException {
        JsonFile file;
        try (JsonParser parser = JSON.createParser(new String(bytes, UTF_8))) {
            parser.nextToken();
            file = new JsonFile(path, parseObject(parser));
        } catch (JsonProcessingException e) {
            throw new DamageException(path, "it is not the JSON that was written", OffsetRange.ALL);
        }
        // The version comes first, because a later one may check itself in another way.
        long version = file.number("version");
        if (version > VERSION) {
            throw new NewerFormatException(path, version, VERSION);
        }
        if (!isIntact(bytes)) {
            throw file.damage("it fails its checksum");
        }
        return file;
    }

    /** Durably replaces the file. Fields are written in the map's order; those that are null are left out. */
    public static void write(Disk disk, Path path, Map<String, ? extends @Nullable Object> fields) throws IOException {
        disk.replace(path, encode(path, fields));
    }

    /** What {@link #write} would write. */
    public static CommittedFile committed(Path path, Map<String, ? extends @Nullable Object> fields)
            throws IOException {
        return new SmallFile(String.valueOf(path.getFileName()), encode(path, fields));
    }

    private static byte[] encode(Path path, Map<String, ? extends @Nullable Object> fields) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        try (JsonGenerator json = JSON.createGenerator(out)) {
            json.setPrettyPrinter(new DefaultPrettyPrinter().withObjectIndenter(new DefaultIndenter("  ", "\n")));
            json.writeStartObject();
            json.writeNumberField("version", VERSION);
            writeFields(json, fields);
            json.writeEndObject();
        }
        int body = out.size() - END.length();
        if (body + TRAILER_BYTES > MAX_BYTES) {
            throw new ArchiveException(Printable.escape(path.toString()) + " would be larger than the limit of 32 MiB");
        }
        byte[] bytes = Arrays.copyOf(out.toByteArray(), body + TRAILER_BYTES);
        System.arraycopy(trailer(Checksums.of(bytes, 0, body)), 0, bytes, body, TRAILER_BYTES);
        return bytes;
    }

    public boolean has(String name) {
        return fields.containsKey(name);
    }

    public String text(String name) throws DamageException {
        return field(name, String.class);
    }

    @Nullable
    String textOrNull(String name) throws DamageException {
        return has(name) ? text(name) : null;
    }

    public long number(String name) throws DamageException {
        return field(name, Long.class);
    }

    /** The object in this field, as if it were a file's. */
    @SuppressWarnings("unchecked")
    public JsonFile object(String name) throws DamageException {
        return new JsonFile(path, field(name, Map.class));
    }

    /** The offset ranges in this field, which {@link #fieldsOf} has made, in order. */
    public List<OffsetRange> ranges(String name) throws DamageException {
        List<OffsetRange> ranges = new ArrayList<>();
        for (String from : object(name).names()) {
            if (!from.matches("[0-9]{1,18}")) {
                throw damage("it holds an impossible value");
            }
            ranges.add(new OffsetRange(Long.parseLong(from), object(name).number(from)));
        }
        return ranges;
    }

    /** Each range's end, under its start. */
    public static Map<Long, Long> fieldsOf(List<OffsetRange> ranges) {
        Map<Long, Long> fields = new TreeMap<>();
        ranges.forEach(range -> fields.merge(range.from(), range.to(), Math::max));
        return fields;
    }

    public Set<String> names() {
        return fields.keySet();
    }

    public DamageException damage(String problem) {
        return new DamageException(path, problem, OffsetRange.ALL);
    }

    private <T> T field(String name, Class<T> type) throws DamageException {
        Object value = fields.get(name);
        if (!type.isInstance(value)) {
            throw damage("it has no usable field " + Printable.quote(name));
        }
        return type.cast(requireNonNull(value));
    }

    private static Map<String, Object> parseObject(JsonParser parser) throws IOException {
        Map<String, Object> fields = new LinkedHashMap<>();
        while (parser.nextToken() == JsonToken.FIELD_NAME) {
            String name = parser.currentName();
            switch (parser.nextToken()) {
                case VALUE_STRING -> fields.put(name, parser.getText());
                case VALUE_NUMBER_INT -> fields.put(name, parser.getLongValue());
                case START_OBJECT -> fields.put(name, parseObject(parser));
                default -> parser.skipChildren();
            }
        }
        return fields;
    }

    private static void writeFields(JsonGenerator json, Map<?, ? extends @Nullable Object> fields) throws IOException {
        for (Map.Entry<?, ? extends @Nullable Object> field : fields.entrySet()) {
            String name = String.valueOf(field.getKey());
            if (field.getValue() instanceof Map<?, ?> object) {
                json.writeObjectFieldStart(name);
                writeFields(json, object);
                json.writeEndObject();
            } else if (field.getValue() != null) {
                json.writeObjectField(name, field.getValue());
            }
        }
    }

    private static boolean isIntact(byte[] bytes) {
        int body = bytes.length - TRAILER_BYTES;
        return body >= 0
                && Arrays.equals(bytes, body, bytes.length, trailer(Checksums.of(bytes, 0, body)), 0, TRAILER_BYTES);
    }

    private static byte[] trailer(int checksum) {
        return (",\n  \"crc32c\" : \"" + HexFormat.of().toHexDigits(checksum) + "\"" + END + "\n").getBytes(US_ASCII);
    }
}
