package io.logreel.core.replay;

import io.logreel.storage.model.ArchivedRecord;
import java.util.Arrays;
import java.util.Optional;

/** Compares a record with what should be its copy. Offsets differ in a copy, and so may the timestamp's type. */
public final class RecordDifference {
    private RecordDifference() {}

    /** The name of the first part that differs; empty if none does. A record without a timestamp is given one when sent. */
    public static Optional<String> between(ArchivedRecord original, ArchivedRecord copy) {
        if (!Arrays.equals(original.key(), copy.key())) {
            return Optional.of("key");
        }
        if (!Arrays.equals(original.value(), copy.value())) {
            return Optional.of("value");
        }
        if (!original.headers().equals(copy.headers())) {
            return Optional.of("headers");
        }
        return original.timestamp() == ArchivedRecord.NO_TIMESTAMP || original.timestamp() == copy.timestamp()
                ? Optional.empty()
                : Optional.of("timestamp");
    }
}
