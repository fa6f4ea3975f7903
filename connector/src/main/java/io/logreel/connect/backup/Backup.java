package io.logreel.connect.backup;

import static java.util.Objects.requireNonNull;

import io.logreel.connect.cluster.Cluster;
import io.logreel.connect.cluster.ClusterException;
import io.logreel.connect.cluster.LiveTopic;
import io.logreel.connect.cluster.TopicReader;
import io.logreel.storage.Archive;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;

/** Archives what topics have committed at one moment, with a consumer of its own, and then is done. */
public final class Backup {
    private static final Duration POLL = Duration.ofMillis(50);
    private static final Duration LOCK_PATIENCE = Duration.ofSeconds(5);
    private static final Map<String, String> TUNING = Map.of(
            "max.poll.records",
            "2000",
            "fetch.max.bytes",
            "4194304",
            "receive.buffer.bytes",
            "-1",
            "fetch.max.wait.ms",
            "50");

    /** Hears how far the work has got, in offsets. */
    public interface Listener {
        void progressed(long offsets, long ofTotal);
    }

    /** @param left the partitions that could not be archived, each with the reason */
    public record Result(long records, Map<TopicPartition, String> left) {}

    private final Cluster cluster;
    private final Map<TopicPartition, Long> ends = new HashMap<>();
    private final Map<TopicPartition, Long> positions = new HashMap<>();
    private final Set<TopicPartition> unfinished = new HashSet<>();
    private long total;
    private long done;

    /** Notes where the topics end. */
    public Backup(Cluster cluster, Collection<LiveTopic> topics) throws ClusterException {
        this.cluster = cluster;
        cluster.watermarksOfAll(topics).forEach((partition, kafka) -> ends.put(partition, kafka.stableEnd()));
        unfinished.addAll(ends.keySet());
    }

    public Result run(Archive archive, WriterOptions options, Listener listener) throws IOException {
        KafkaConsumer<byte[], byte[]> consumer = cluster.consumer(TUNING);
        try (Archiver archiver =
                new Archiver(archive, options, cluster, new ConsumerFeed(consumer), Archiver.Input.EXACT)) {
            consumer.assign(ends.keySet());
            // A consumer without a position fails its poll, even for a partition that is paused.
            ends.forEach(consumer::seek);
            archiver.assign(ends.keySet());
            for (long progressNanos = System.nanoTime(); !unfinished.isEmpty(); ) {
                long before = done - unfinished.size();
                poll(consumer, archiver);
                archiver.maintain();
                finishWhatHasEnded(consumer, archiver);
                listener.progressed(done, total);
                progressNanos = done - unfinished.size() != before || archiver.isHoldingBack()
                        ? System.nanoTime()
                        : progressNanos;
                if (System.nanoTime() - progressNanos > LOCK_PATIENCE.toNanos()
                        && archiver.waiting().keySet().containsAll(unfinished)) {
                    break;
                }
                cluster.checkNotStalled(
                        "read "
                                + unfinished.stream()
                                        .findFirst()
                                        .map(String::valueOf)
                                        .orElse(""),
                        progressNanos);
            }
            archiver.commit();
            return new Result(archiver.appendedRecords(), archiver.waiting());
        } catch (KafkaException e) {
            throw cluster.explain("read the topics", e);
        } finally {
            consumer.close(Duration.ZERO);
        }
    }

    private void poll(KafkaConsumer<byte[], byte[]> consumer, Archiver archiver) throws IOException {
        ConsumerRecords<byte[], byte[]> records;
        try {
            records = consumer.poll(POLL);
        } catch (OffsetOutOfRangeException e) {
            // As under Connect. The archiver sees the jump, and finds out what it means.
            consumer.seekToBeginning(e.partitions());
            return;
        }
        for (TopicPartition partition : records.partitions()) {
            long end = requireNonNull(ends.get(partition));
            List<ArchivedRecord> run =
                    new ArrayList<>(records.records(partition).size());
            for (ConsumerRecord<byte[], byte[]> record : records.records(partition)) {
                if (record.offset() < end) {
                    run.add(TopicReader.toArchived(record));
                }
            }
            archiver.accept(partition, run);
        }
    }

    private void finishWhatHasEnded(KafkaConsumer<byte[], byte[]> consumer, Archiver archiver) throws IOException {
        for (Iterator<TopicPartition> open = unfinished.iterator(); open.hasNext(); ) {
            TopicPartition partition = open.next();
            if (archiver.isFlowing(partition)) {
                long end = requireNonNull(ends.get(partition));
                long position = Math.min(consumer.position(partition), end);
                done += position - Objects.requireNonNullElse(positions.put(partition, position), position);
                if (position == end) {
                    consumer.pause(List.of(partition));
                    archiver.caughtUpTo(partition, end);
                    open.remove();
                }
            }
        }
    }

    private final class ConsumerFeed implements Archiver.Feed {
        private final KafkaConsumer<byte[], byte[]> consumer;

        ConsumerFeed(KafkaConsumer<byte[], byte[]> consumer) {
            this.consumer = consumer;
        }

        @Override
        public void pause(TopicPartition partition) {
            consumer.pause(List.of(partition));
            unfinished.add(partition);
        }

        @Override
        public void resumeAt(TopicPartition partition, long offset) {
            consumer.seek(partition, offset);
            consumer.resume(List.of(partition));
            long end = requireNonNull(ends.get(partition));
            long from = Math.min(offset, end);
            total += Objects.requireNonNullElse(positions.put(partition, from), end) - from;
        }
    }
}
