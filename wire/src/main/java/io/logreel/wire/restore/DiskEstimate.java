package io.logreel.wire.restore;

import io.logreel.core.Codec;
import io.logreel.core.replay.Bounds;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.storage.ChangesetCursor;
import io.logreel.storage.RawChangeset;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordSummary;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * About how many bytes a restore adds to the brokers' disks, all replicas included.
 *
 * @param withZstd the same if every topic were written with zstd
 */
public record DiskEstimate(long bytes, long withZstd) {
    /** The largest topics are sampled, and the others taken to compress like those. */
    private static final int SAMPLED_TOPICS = 16;

    private static final int SAMPLE_BYTES = 512 << 10;

    public static DiskEstimate of(List<TopicRestore> topics) throws IOException {
        List<TopicRestore> largestFirst = topics.stream()
                .filter(topic -> topic.remaining() > 0)
                .sorted(Comparator.comparingDouble(topic -> -uncompressed(topic)))
                .toList();
        double bytes = 0;
        try (BatchBuilder builder = new BatchBuilder()) {
            for (Map.Entry<Codec, List<TopicRestore>> same : largestFirst.stream()
                    .collect(Collectors.groupingBy(TopicRestore::codec))
                    .entrySet()) {
                bytes += estimate(same.getValue(), same.getKey(), builder);
            }
            return new DiskEstimate((long) bytes, (long) estimate(largestFirst, Codec.ZSTD, builder));
        }
    }

    private static double estimate(List<TopicRestore> topics, Codec codec, BatchBuilder builder) throws IOException {
        double all = topics.stream().mapToDouble(DiskEstimate::uncompressed).sum();
        double sampled = 0;
        double compressed = 0;
        for (TopicRestore topic :
                topics.subList(0, codec == Codec.NONE ? 0 : Math.min(SAMPLED_TOPICS, topics.size()))) {
            sampled += uncompressed(topic);
            compressed += uncompressed(topic) * ratio(topic, codec, builder);
        }
        return sampled == 0 ? all : all * compressed / sampled;
    }

    private static double uncompressed(TopicRestore topic) {
        RecordSummary records = topic.target().summary();
        return (double) records.bytes() * topic.remaining() / records.count() * Math.max(1, topic.replicas());
    }

    private static double ratio(TopicRestore topic, Codec codec, BatchBuilder builder) throws IOException {
        PartitionPlan fullest = Collections.max(
                topic.target().partitions(),
                Comparator.comparingLong(part -> part.summary().bytes()));
        BatchFormat format = BatchFormat.of(codec, Map.of(), Map.of());
        List<RawChangeset> sample = new ArrayList<>();
        long bytes = 0;
        try (ChangesetCursor cursor = fullest.snapshot().readChangesets(fullest.offsets())) {
            for (Optional<RawChangeset> next = cursor.next();
                    next.isPresent() && bytes < SAMPLE_BYTES;
                    next = cursor.next()) {
                sample.add(next.get());
                bytes += next.get().recordBytes();
            }
        } catch (DamageException reportedWhenChecked) {
            return 1;
        }
        if (sample.isEmpty()) {
            return 1;
        }
        boolean asStored =
                ChangesetFeeder.isSendable(sample.get(0), OffsetRange.ALL, Bounds.ALL, format) && sample.size() <= 8;
        List<ByteBuffer> batches = asStored
                ? sample.stream().map(RawChangeset::bytes).toList()
                : builder.rebuild(sample, OffsetRange.ALL, Bounds.ALL, format).stream()
                        .map(Batch::bytes)
                        .toList();
        return (double) batches.stream().mapToLong(ByteBuffer::limit).sum() / bytes;
    }
}
