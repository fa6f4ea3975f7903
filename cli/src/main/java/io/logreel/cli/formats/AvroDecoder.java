package io.logreel.cli.formats;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.logreel.avro.BadAvroException;
import io.logreel.avro.Buffers;
import io.logreel.avro.PlainValues;
import io.logreel.avro.SchemaFinder;
import io.logreel.cli.terminal.NaturalJson;
import io.logreel.cli.terminal.Terminal;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.RecordFormat;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Decodes the keys and values that are Avro. What claims to be and cannot be read stays bytes, and is reported. */
public final class AvroDecoder {
    /** @param value as maps, lists and scalars */
    public record Decoded(
            SchemaFinder.Found found, @Nullable Object value) {}

    private static final int MAX_REPORTS = 20;

    private final SchemaFinder finder;
    private final Terminal terminal;
    private final Set<String> reported = new HashSet<>();

    public AvroDecoder(SchemaFinder finder, Terminal terminal) {
        this.finder = finder;
        this.terminal = terminal;
    }

    public Optional<Decoded> key(ArchivedPartition partition, ArchivedRecord record) throws IOException {
        return decode(partition, record, true);
    }

    public Optional<Decoded> value(ArchivedPartition partition, ArchivedRecord record) throws IOException {
        return decode(partition, record, false);
    }

    public boolean hasFailed() {
        return !reported.isEmpty();
    }

    /** Tests keys as users know them: in a topic that is archived as Avro, by their text or else their JSON. */
    public static Predicate<ByteBuffer> matcher(Archive archive, ArchivedTopic topic, Predicate<ByteBuffer> keys) {
        if (topic.metadata().format() == RecordFormat.BYTES) {
            return keys;
        }
        SchemaFinder own = new SchemaFinder(archive, Map.of(), "");
        return keys.or(key -> {
            byte[] bytes = Buffers.toArray(key);
            try {
                SchemaFinder.Found found = own.find(bytes).orElseThrow(() -> new BadAvroException("it is not Avro"));
                Object value = PlainValues.NATURAL.readAll(found.schema(), bytes, found.headerBytes());
                return keys.test(ByteBuffer.wrap(
                        value instanceof byte[] raw
                                ? raw
                                : value instanceof String text ? text.getBytes(UTF_8) : NaturalJson.of(value)));
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            } catch (BadAvroException e) {
                throw new UncheckedIOException(
                        new IOException("A key in " + topic + " cannot be read: " + e.problem() + ".", e));
            }
        });
    }

    private Optional<Decoded> decode(ArchivedPartition partition, ArchivedRecord record, boolean isKey)
            throws IOException {
        byte[] bytes = isKey ? record.key() : record.value();
        if (bytes == null) {
            return Optional.empty();
        }
        try {
            SchemaFinder.Found found = finder.find(bytes)
                    .or(() -> isKey ? Optional.empty() : finder.loneFile())
                    .orElse(null);
            return found == null
                    ? Optional.empty()
                    : Optional.of(new Decoded(
                            found, PlainValues.NATURAL.readAll(found.schema(), bytes, found.headerBytes())));
        } catch (BadAvroException e) {
            // A key that is a 64-bit number begins just like a registry's header.
            if (!(isKey && bytes.length == Long.BYTES) && reported.size() < MAX_REPORTS && reported.add(e.problem())) {
                terminal.warn("The %s at offset %d of %s stays bytes: %s."
                        .formatted(isKey ? "key" : "value", record.offset(), partition, e.problem()));
            }
            return Optional.empty();
        }
    }
}
