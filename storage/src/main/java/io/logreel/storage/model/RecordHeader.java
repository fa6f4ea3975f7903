package io.logreel.storage.model;

import io.logreel.storage.text.Printable;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** One header of a record. The array is not copied. A null value differs from an empty one. */
@SuppressWarnings("ArrayRecordComponent")
public record RecordHeader(String key, byte @Nullable [] value) {
    // Spelled out, as javac 17 drops the annotation from a compact constructor.
    public RecordHeader(String key, byte @Nullable [] value) {
        if (!Printable.isUnicode(key)) {
            throw new IllegalArgumentException("A header's name must be valid Unicode");
        }
        this.key = key;
        this.value = value;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof RecordHeader that && key.equals(that.key) && Arrays.equals(value, that.value);
    }

    @Override
    public int hashCode() {
        return 31 * key.hashCode() + Arrays.hashCode(value);
    }

    @Override
    public String toString() {
        return Printable.quote(key) + "=" + ArchivedRecord.describe(value);
    }
}
