package io.logreel.cli.formats;

import io.logreel.cli.terminal.NaturalJson;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.model.ArchivedRecord;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * A record as {@code cat} shows it.
 *
 * @param key its bytes, or what they decode to
 * @param value likewise
 */
public record DisplayRecord(
        ArchivedPartition partition,
        ArchivedRecord record,
        @Nullable Object key,
        @Nullable Object value) {
    /** Bytes as they are, and anything else as JSON. */
    public static byte @Nullable [] bytesOf(@Nullable Object shown) throws IOException {
        return shown == null || shown instanceof byte[] ? (byte[]) shown : NaturalJson.of(shown);
    }
}
