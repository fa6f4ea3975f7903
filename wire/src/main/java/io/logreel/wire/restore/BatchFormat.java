package io.logreel.wire.restore;

import io.logreel.core.Codec;
import io.logreel.core.Parse;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.common.compress.Compression;
import org.jspecify.annotations.Nullable;

/**
 * What the batches for one topic are like.
 *
 * @param maxBytes what the topic takes. It counts before compression, since a broker may compress differently.
 * @param fillBytes how far a rebuilt batch is filled
 */
record BatchFormat(Codec codec, Compression compression, int maxBytes, int fillBytes) {
    private static final int DEFAULT_FILL_BYTES = 576 << 10;

    /** @param properties the user's, of which {@code batch.size} and the codec's level count */
    static BatchFormat of(Codec codec, Map<String, String> topicConfigs, Map<String, String> properties) {
        int maxBytes = (int) Stream.of("max.message.bytes", "segment.bytes")
                .mapToLong(key -> Parse.count(topicConfigs.getOrDefault(key, "1048588")))
                .min()
                .orElseThrow();
        long wanted =
                properties.containsKey("batch.size") ? Parse.count(properties.get("batch.size")) : DEFAULT_FILL_BYTES;
        return new BatchFormat(
                codec, compression(codec, properties.get("compression." + codec + ".level")), maxBytes, (int)
                        Math.min(wanted, maxBytes));
    }

    private static Compression compression(Codec codec, @Nullable String level) {
        try {
            return switch (level == null ? Codec.NONE : codec) {
                case GZIP -> Compression.gzip().level(Integer.parseInt(level)).build();
                case LZ4 -> Compression.lz4().level(Integer.parseInt(level)).build();
                case ZSTD -> Compression.zstd().level(Integer.parseInt(level)).build();
                case NONE, SNAPPY -> Compression.of(codec.toString()).build();
            };
        } catch (IllegalArgumentException e) {
            throw Parse.expected("a level of " + codec + " in compression." + codec + ".level", String.valueOf(level));
        }
    }
}
