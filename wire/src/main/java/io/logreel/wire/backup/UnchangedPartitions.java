package io.logreel.wire.backup;

import static java.util.Objects.requireNonNull;

import io.logreel.core.checkpoint.Checkpointer;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.TopicReader;
import io.logreel.core.cluster.Watermarks;
import io.logreel.core.replay.RecordDifference;
import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.CompactionState;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordHeader;
import io.logreel.storage.model.WriterOptions;
import io.logreel.wire.net.BatchFetcher;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.record.internal.MemoryRecords;
import org.apache.kafka.common.record.internal.Record;
import org.apache.kafka.common.record.internal.RecordBatch;
import org.jspecify.annotations.Nullable;

/** Finds the partitions that have nothing new, which saves opening and consuming each of them. */
final class UnchangedPartitions {
    private static final int TAIL_BYTES = 1 << 20;

    private UnchangedPartitions() {}

    /** Equal end offsets do not show it: a partition can lose its end and grow another. So the last records are compared too. */
    static Set<TopicPartition> among(
            Collection<TopicPartition> partitions, Cluster cluster, Checkpointer.Result taken, WriterOptions options)
            throws IOException {
        Map<TopicPartition, PartitionSnapshot> sameEnd = new ConcurrentHashMap<>();
        partitions.parallelStream()
                .forEach(partition ->
                        withSameEnd(partition, taken, options).ifPresent(snapshot -> sameEnd.put(partition, snapshot)));
        Set<TopicPartition> unchanged = new HashSet<>();
        Map<TopicPartition, Long> lastOffsets = new HashMap<>();
        sameEnd.forEach((partition, snapshot) -> {
            long last = snapshot.records().lastOffset();
            if (last < requireNonNull(taken.watermarks().get(partition)).start()) {
                unchanged.add(partition);
            } else {
                lastOffsets.put(partition, last);
            }
        });
        try (BatchFetcher fetcher = new BatchFetcher(cluster)) {
            fetcher.fetchEach(taken.topics(), lastOffsets, TAIL_BYTES, (partition, records) -> {
                if (endsAlike(requireNonNull(sameEnd.get(partition)), records)) {
                    unchanged.add(partition);
                }
            });
        }
        return unchanged;
    }

    /** A compacted partition is always opened, since its writer notes that it has caught up. */
    private static Optional<PartitionSnapshot> withSameEnd(
            TopicPartition partition, Checkpointer.Result taken, WriterOptions options) {
        Watermarks kafka = taken.watermarks().get(partition);
        ArchivedPartition archived =
                requireNonNull(taken.generations().get(partition.topic())).partition(partition.partition());
        try {
            PartitionSnapshot snapshot = archived.snapshot();
            return kafka != null
                            && snapshot.damage().isEmpty()
                            && !snapshot.segments().isEmpty()
                            && snapshot.offsets().to() == kafka.end()
                            && archived.compaction().equals(CompactionState.UNKNOWN)
                            && archived.isIdle(snapshot, options)
                    ? Optional.of(snapshot)
                    : Optional.empty();
        } catch (IOException reportedWhenOpened) {
            return Optional.empty();
        }
    }

    /** Whether Kafka has the last archived record, and only markers between that and the end. */
    private static boolean endsAlike(PartitionSnapshot snapshot, MemoryRecords tail) {
        long last = snapshot.records().lastOffset();
        try (RecordCursor archived = snapshot.read(OffsetRange.startingAt(last))) {
            boolean same = false;
            long reached = last;
            for (RecordBatch batch : tail.batches()) {
                if (!batch.isControlBatch()
                        && batch.baseOffset() < snapshot.offsets().to()) {
                    same = batch.lastOffset() == last
                            && archived.next()
                            && RecordDifference.between(archived.record(), lastOf(batch))
                                    .isEmpty();
                }
                reached = batch.nextOffset();
            }
            return same && reached >= snapshot.offsets().to();
        } catch (IOException | KafkaException | NoSuchElementException reportedWhenOpened) {
            return false;
        }
    }

    private static ArchivedRecord lastOf(RecordBatch batch) {
        Record last = StreamSupport.stream(batch.spliterator(), false)
                .reduce((earlier, later) -> later)
                .orElseThrow();
        return new ArchivedRecord(
                last.offset(),
                last.timestamp(),
                TopicReader.typeOf(batch.timestampType()),
                bytesOf(last.key()),
                bytesOf(last.value()),
                Stream.of(last.headers())
                        .map(header -> new RecordHeader(header.key(), header.value()))
                        .toList());
    }

    private static byte @Nullable [] bytesOf(@Nullable ByteBuffer buffer) {
        return buffer == null ? null : org.apache.kafka.common.utils.Utils.toArray(buffer);
    }
}
