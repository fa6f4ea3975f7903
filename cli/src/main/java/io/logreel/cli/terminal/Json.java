package io.logreel.cli.terminal;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonFactoryBuilder;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.SerializableString;
import com.fasterxml.jackson.core.StreamWriteFeature;
import com.fasterxml.jackson.core.io.CharacterEscapes;
import com.fasterxml.jackson.core.io.SerializedString;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import io.logreel.core.Parse;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.text.Printable;
import java.io.IOException;
import java.io.OutputStream;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** JSON for standard output. */
public final class Json {
    private static final JsonFactory FACTORY = new JsonFactoryBuilder()
            .rootValueSeparator((String) null)
            .disable(StreamWriteFeature.AUTO_CLOSE_TARGET)
            .disable(StreamWriteFeature.AUTO_CLOSE_CONTENT)
            .disable(StreamWriteFeature.FLUSH_PASSED_TO_STREAM)
            .enable(JsonWriteFeature.COMBINE_UNICODE_SURROGATES_IN_UTF8)
            .build();

    private Json() {}

    /** On a terminal it also escapes what JSON allows and a terminal acts on. */
    public static JsonGenerator to(Terminal terminal) throws IOException {
        JsonGenerator json = to(terminal.out());
        return terminal.outIsTerminal() ? json.setCharacterEscapes(new TerminalEscapes()) : json;
    }

    public static JsonGenerator to(OutputStream out) throws IOException {
        return FACTORY.createGenerator(out);
    }

    /** Of names and values in turn, which keep their order. An empty {@link Optional} stands for null. */
    public static Map<String, Object> object(Object... fields) {
        Map<String, Object> object = new LinkedHashMap<>();
        for (int i = 0; i < fields.length; i += 2) {
            object.put(fields[i].toString(), fields[i + 1]);
        }
        return object;
    }

    /** One document, on lines of its own. */
    public static void print(Terminal terminal, Map<String, Object> document) throws IOException {
        try (JsonGenerator json = to(terminal).useDefaultPrettyPrinter()) {
            NaturalJson.write(json, document);
            json.writeRaw('\n');
        }
    }

    /** Writes {@code fromOffset} and {@code toOffset}, which is exclusive, and null if there is no end. */
    public static void writeOffsets(JsonGenerator json, OffsetRange offsets) throws IOException {
        json.writeNumberField("fromOffset", offsets.from());
        json.writeObjectField("toOffset", offsets.to() == Long.MAX_VALUE ? null : offsets.to());
    }

    public static void writeGap(JsonGenerator json, Gap gap) throws IOException {
        writeOffsets(json, gap.offsets());
        json.writeStringField("cause", Parse.nameOf(gap.cause()));
    }

    private static final class TerminalEscapes extends CharacterEscapes {
        private static final int DELETE = 0x7f;

        @Override
        public int[] getEscapeCodesForAscii() {
            int[] codes = standardAsciiEscapesForJSON();
            codes[DELETE] = ESCAPE_STANDARD;
            return codes;
        }

        @Override
        public @Nullable SerializableString getEscapeSequence(int c) {
            return Printable.isUnsafe(c) ? new SerializedString(Printable.escape(Character.toString(c))) : null;
        }
    }
}
