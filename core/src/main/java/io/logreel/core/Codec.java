package io.logreel.core;

import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The compression of Kafka's record batches. */
public enum Codec {
    NONE,
    GZIP,
    SNAPPY,
    LZ4,
    ZSTD;

    /** Of a producer's or a topic's {@code compression.type}; empty for {@code producer}, and for what is not known. */
    public static Optional<Codec> named(@Nullable String name) {
        String word = name == null ? "" : Parse.word(name).replace("uncompressed", "none");
        return Stream.of(values())
                .filter(codec -> codec.toString().equals(word))
                .findFirst();
    }

    /** As Kafka writes it. */
    @Override
    public String toString() {
        return Parse.nameOf(this);
    }
}
