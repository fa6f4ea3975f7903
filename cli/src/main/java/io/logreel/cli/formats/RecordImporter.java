package io.logreel.cli.formats;

import static java.util.Objects.requireNonNull;

import io.logreel.core.EpochMillis;
import io.logreel.storage.Archive;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.PartitionWriter;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Limits;
import io.logreel.storage.model.NoArchiveException;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import io.logreel.storage.text.Sentences;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.LongConsumer;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Gives incoming records their places in an archive, and appends them. It can also just check that they would fit. */
public final class RecordImporter implements Closeable {
    /**
     * What the user has said of the records' place, which overrides what they say themselves.
     *
     * @param partitionCount the least that a topic is given
     */
    public record Placement(
            @Nullable String topic, @Nullable Integer partition, int partitionCount) {}

    private final Path folder;
    private final Placement placement;
    private final WriterOptions options;
    private final Map<TopicPartition, PartitionWriter> writers = new HashMap<>();
    private final Map<String, ArchivedTopic> topics = new TreeMap<>();
    private @Nullable ArchiveWriter writer;
    private long appended;
    private long firstOddTimestamp = -1;

    public RecordImporter(Path folder, Placement placement, WriterOptions options) {
        this.folder = folder;
        this.placement = placement;
        this.options = options;
    }

    /** Goes through a source without writing any of it, and then takes the locks of the partitions that it needs. */
    public long check(ImportedRecord.Source source, LongConsumer progress) throws IOException {
        Map<TopicPartition, Long> ends = new HashMap<>();
        long count = 0;
        ImportedRecord first = null;
        for (ImportedRecord incoming = source.next(); incoming != null; incoming = source.next()) {
            TopicPartition place = placeOf(incoming, source);
            first = first == null ? incoming : first;
            Long end = ends.get(place);
            ends.put(
                    place,
                    numbered(incoming, end != null ? end : archivedEnd(place), source)
                                    .offset()
                            + 1);
            progress.accept(1);
            count++;
        }
        // The highest first, so that each topic gets its width at once.
        for (TopicPartition place : ends.keySet().stream()
                .sorted(Comparator.comparingInt(TopicPartition::partition).reversed())
                .toList()) {
            writerFor(place, requireNonNull(first));
        }
        return count;
    }

    public void append(ImportedRecord.Source source, LongConsumer progress) throws IOException {
        for (ImportedRecord incoming = source.next(); incoming != null; incoming = source.next()) {
            PartitionWriter partition = writerFor(placeOf(incoming, source), incoming);
            partition.append(numbered(incoming, partition.endOffset(), source));
            appended++;
            if (firstOddTimestamp < 0
                    && EpochMillis.otherMeaning(incoming.content().timestamp()).isPresent()) {
                firstOddTimestamp = incoming.content().timestamp();
            }
            progress.accept(1);
        }
    }

    /** A sentence about the first timestamp that may not have been meant as milliseconds, if there was one. */
    public Optional<String> timestampWarning() {
        return EpochMillis.otherMeaning(firstOddTimestamp)
                .map(guess ->
                        "The timestamp %d was imported as milliseconds since the epoch, which is %s. If it is %s, it should be %d."
                                .formatted(
                                        firstOddTimestamp,
                                        Instant.ofEpochMilli(firstOddTimestamp),
                                        guess.unit(),
                                        guess.time().toEpochMilli()));
    }

    public long appended() {
        return appended;
    }

    public Collection<ArchivedTopic> topics() {
        return topics.values();
    }

    /** Commits. */
    @Override
    public void close() throws IOException {
        try (ArchiveWriter closing = writer) {
            writer = null;
        }
    }

    private TopicPartition placeOf(ImportedRecord incoming, ImportedRecord.Source source) throws IOException {
        String topic = placement.topic() != null ? placement.topic() : incoming.topic();
        if (topic == null) {
            throw source.refuse("names no topic. Give one with --topic");
        }
        try {
            return new TopicPartition(
                    topics.containsKey(topic) ? topic : TopicMetadata.checkName(topic),
                    Objects.requireNonNullElse(placement.partition(), incoming.partition()));
        } catch (IllegalArgumentException e) {
            throw source.refuse("has a bad topic: " + Sentences.clauseOf(e));
        }
    }

    private static ArchivedRecord numbered(ImportedRecord incoming, long end, ImportedRecord.Source source)
            throws IOException {
        ArchivedRecord record = incoming.content();
        if (record.size() > Limits.MAX_RECORD_BYTES) {
            throw source.refuse("has a record of " + record.size() + " bytes, and the limit is 64 MiB");
        }
        if (incoming.hasOffset() && record.offset() < end) {
            throw source.refuse(
                    "has the offset %d, but its partition already ends with offset %d. Offsets must rise: was this imported already?"
                            .formatted(record.offset(), end - 1));
        }
        return incoming.hasOffset() ? record : record.at(end);
    }

    /** Imports go to the latest generation that came from no cluster, so that a sink's offsets stay Kafka's. */
    private long archivedEnd(TopicPartition place) throws IOException {
        try {
            long end = 0;
            for (ArchivedTopic topic : Archive.open(folder).topics(place.topic()::equals)) {
                if (topic.metadata().topicId() == null) {
                    end = place.partition() < topic.metadata().partitionCount()
                            ? topic.partition(place.partition())
                                    .snapshot()
                                    .offsets()
                                    .to()
                            : 0;
                }
            }
            return end;
        } catch (NoArchiveException toBeCreated) {
            return 0;
        }
    }

    /** All of a source's records agree on what their topics must be like. */
    private PartitionWriter writerFor(TopicPartition place, ImportedRecord any) throws IOException {
        PartitionWriter partition = writers.get(place);
        if (partition == null) {
            Archive archive = Archive.openOrCreate(folder);
            ArchivedTopic topic = topics.get(place.topic());
            if (topic == null || topic.metadata().partitionCount() <= place.partition()) {
                topic = archive.ensureTopic(TopicMetadata.of(
                                place.topic(),
                                Math.max(
                                        place.partition() + 1,
                                        Math.max(placement.partitionCount(), any.partitionCount())))
                        .withFormat(any.format()));
                topics.put(place.topic(), topic);
            }
            writer = writer != null ? writer : archive.writer(options);
            partition = writer.open(topic.partition(place.partition()));
            writers.put(place, partition);
        }
        return partition;
    }
}
