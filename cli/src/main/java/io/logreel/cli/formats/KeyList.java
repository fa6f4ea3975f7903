package io.logreel.cli.formats;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.logreel.core.Parse;
import io.logreel.storage.input.TextLines;
import io.logreel.storage.model.InvalidInputException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The keys that a user has named, and which of them have been met. */
public final class KeyList {
    private static final int MAX_KEYS = 500_000;
    private static final int MAX_BYTES = 32 << 20;

    /** From each spelling of a key to the key as it was given. */
    private final Map<ByteBuffer, ByteBuffer> keys = new LinkedHashMap<>();

    private final Set<ByteBuffer> met = Collections.newSetFromMap(new IdentityHashMap<>());
    private long bytes;

    public void add(byte[] key) {
        bytes += key.length;
        if (keys.size() >= MAX_KEYS || bytes > MAX_BYTES) {
            throw new InvalidInputException(
                    "There can be 500,000 keys and 32 MiB of them at the most. Split the list.");
        }
        ByteBuffer wrapped = ByteBuffer.wrap(key);
        keys.putIfAbsent(wrapped, wrapped);
    }

    /** Spaces around a key are usually an editor's doing, so such a line stands for the key with and without them. */
    public void addLines(TextLines lines) throws IOException {
        for (byte[] line = lines.nextFilled(); line != null; line = lines.nextFilled()) {
            byte[] trimmed = Parse.trim(new String(line, UTF_8)).getBytes(UTF_8);
            if (trimmed.length > 0) {
                add(trimmed);
                keys.putIfAbsent(ByteBuffer.wrap(line), requireNonNull(keys.get(ByteBuffer.wrap(trimmed))));
            }
        }
    }

    public boolean isEmpty() {
        return keys.isEmpty();
    }

    public boolean matches(ByteBuffer key) {
        ByteBuffer given = keys.get(key);
        if (given != null) {
            met.add(given);
        }
        return given != null;
    }

    /** Those that no record has had so far. */
    public List<String> unmet() {
        return keys.values().stream()
                .filter(key -> !met.contains(key))
                .distinct()
                .map(key -> UTF_8.decode(key.duplicate()).toString())
                .toList();
    }
}
