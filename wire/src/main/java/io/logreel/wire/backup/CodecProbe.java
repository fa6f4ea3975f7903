package io.logreel.wire.backup;

import static java.util.Objects.requireNonNull;

import io.logreel.core.Codec;
import io.logreel.core.checkpoint.Checkpointer;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.storage.Archive;
import io.logreel.storage.model.Checkpoint;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.TopicSettings;
import io.logreel.wire.net.BatchFetcher;
import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.record.internal.RecordBatch;

/** Learns each topic's codec from the headers of some of its newest batches, which a consumer does not show. */
final class CodecProbe {
    private static final int PARTITIONS_OF_A_TOPIC = 3;
    private static final int OFFSETS = 100;
    private static final int BYTES = 256 << 10;

    private CodecProbe() {}

    /** For the topics that have new records, or whose codec is not known. One whose batches cannot be had stays as it is. */
    static void update(Cluster cluster, Archive archive, Checkpointer.Result taken, Set<TopicPartition> grown)
            throws IOException {
        Map<String, TopicMetadata> topics = new HashMap<>();
        Map<TopicPartition, Long> offsets = new HashMap<>();
        for (Checkpoint.Topic topic : taken.checkpoint().topics()) {
            TopicMetadata metadata =
                    requireNonNull(taken.generations().get(topic.name())).metadata();
            if (metadata.settings() != null) {
                boolean unknown = requireNonNull(metadata.settings()).codec() == null;
                topics.put(topic.name(), metadata);
                IntStream.range(0, topic.partitions().size())
                        .filter(number -> (unknown || grown.contains(new TopicPartition(topic.name(), number)))
                                && !topic.partitions().get(number).isEmpty())
                        .limit(PARTITIONS_OF_A_TOPIC)
                        .forEach(number -> offsets.put(
                                new TopicPartition(topic.name(), number),
                                Math.max(
                                        topic.partitions().get(number).from(),
                                        topic.partitions().get(number).to() - OFFSETS)));
            }
        }
        List<TopicMetadata> changed = new ArrayList<>();
        countRecords(cluster, taken.topics(), offsets).forEach((name, counts) -> {
            TopicMetadata metadata = requireNonNull(topics.get(name));
            TopicSettings settings = requireNonNull(metadata.settings());
            String codec = choose(counts, Codec.named(settings.codec())).toString();
            if (!codec.equals(settings.codec())) {
                changed.add(metadata.withSettings(new TopicSettings(
                        settings.replicationFactor(), settings.configs(), codec, settings.inherited())));
            }
        });
        archive.ensureTopics(changed);
    }

    /** The topic's consumers can read every codec that it has had, so any that compresses goes before none. */
    private static Codec choose(Map<Codec, Long> records, Optional<Codec> known) {
        return records.entrySet().stream()
                .filter(count -> count.getKey() != Codec.NONE)
                .max(Map.Entry.comparingByValue())
                .map(Map.Entry::getKey)
                .or(() -> known)
                .orElse(Codec.NONE);
    }

    /** By topic and codec. */
    private static Map<String, Map<Codec, Long>> countRecords(
            Cluster cluster, Map<String, LiveTopic> topics, Map<TopicPartition, Long> offsets) throws IOException {
        Map<String, Map<Codec, Long>> counts = new HashMap<>();
        try (BatchFetcher fetcher = new BatchFetcher(cluster)) {
            fetcher.fetchEach(topics, offsets, BYTES, (partition, records) -> {
                for (RecordBatch batch : records.batches()) {
                    if (!batch.isControlBatch()) {
                        Codec.named(batch.compressionType().name)
                                .ifPresent(codec -> counts.computeIfAbsent(
                                                partition.topic(), any -> new EnumMap<>(Codec.class))
                                        .merge(codec, batch.nextOffset() - batch.baseOffset(), Long::sum));
                    }
                }
            });
        }
        return counts;
    }
}
