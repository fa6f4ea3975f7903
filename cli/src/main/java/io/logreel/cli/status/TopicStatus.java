package io.logreel.cli.status;

import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.ArchivedTopic;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.SegmentInfo;
import io.logreel.storage.model.SegmentSummary;
import io.logreel.storage.model.TimeSpan;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * One topic in an archive, from its headers and indexes.
 *
 * @param topic its latest generation
 * @param snapshots of that generation's partitions
 * @param bytes of all generations, as are the other amounts
 * @param bytesOfLastDay by the records' own timestamps
 * @param gaps by partition
 * @param damage sentences
 */
record TopicStatus(
        ArchivedTopic topic,
        List<PartitionSnapshot> snapshots,
        long records,
        long bytes,
        long bytesOfLastDay,
        Map<ArchivedPartition, List<Gap>> gaps,
        List<String> damage) {
    /** @param isRemote there, reading an index of each partition would take several requests, so it reads none */
    static TopicStatus of(List<ArchivedTopic> generations, long now, boolean isRemote) throws IOException {
        long dayAgo = now - Duration.ofDays(1).toMillis();
        List<PartitionSnapshot> snapshots = new ArrayList<>();
        Map<ArchivedPartition, List<Gap>> gaps = new LinkedHashMap<>();
        List<String> damage = new ArrayList<>();
        long records = 0;
        long bytes = 0;
        long recent = 0;
        for (ArchivedTopic generation : generations) {
            snapshots.clear();
            for (ArchivedPartition partition : generation.partitions()) {
                PartitionSnapshot snapshot = partition.snapshot();
                snapshots.add(snapshot);
                snapshot.damage().forEach(found -> damage.add(String.valueOf(found.getMessage())));
                if (snapshot.damage().isEmpty() || snapshot.summary().segments() > 0) {
                    gaps.put(partition, partition.gaps());
                }
                records += snapshot.summary().records().count();
                bytes += snapshot.summary().storedBytes();
                recent += isRemote ? estimateBytesSince(snapshot, dayAgo) : bytesSince(snapshot, dayAgo);
            }
        }
        gaps.values().removeIf(List::isEmpty);
        return new TopicStatus(
                generations.get(generations.size() - 1), snapshots, records, bytes, recent, gaps, damage);
    }

    String name() {
        return topic.name();
    }

    int gapCount() {
        return gaps.values().stream().mapToInt(List::size).sum();
    }

    /** Empty for a segment whose index and log are both damaged, which verify reports. */
    static List<TimeSpan> spansOf(PartitionSnapshot snapshot, SegmentInfo segment) throws IOException {
        try {
            return Histogram.spansOf(snapshot, segment);
        } catch (DamageException e) {
            return List.of();
        }
    }

    /** As if a segment's records were spread evenly over its time. */
    private static long estimateBytesSince(PartitionSnapshot snapshot, long time) {
        double bytes = 0;
        for (SegmentSummary part : snapshot.summaries()) {
            RecordSummary records = part.records();
            if (records.maxTimestamp() >= time) {
                bytes += part.storedBytes()
                        * Math.min(
                                1,
                                (records.maxTimestamp() - time + 1.0)
                                        / (records.maxTimestamp() - records.minTimestamp() + 1.0));
            }
        }
        return (long) bytes;
    }

    private static long bytesSince(PartitionSnapshot snapshot, long time) throws IOException {
        long bytes = 0;
        for (SegmentInfo segment : snapshot.segments(some -> some.records().maxTimestamp() >= time)) {
            bytes += bytesSince(snapshot, segment, time);
        }
        return bytes;
    }

    private static long bytesSince(PartitionSnapshot snapshot, SegmentInfo segment, long time) throws IOException {
        RecordSummary records = segment.records();
        if (records.maxTimestamp() < time || records.minTimestamp() >= time) {
            return records.maxTimestamp() < time ? 0 : segment.storedBytes();
        }
        List<TimeSpan> spans = spansOf(snapshot, segment);
        return (long) (segment.storedBytes()
                * Histogram.of(time, records.maxTimestamp(), spans::forEach).total()
                / records.count());
    }
}
