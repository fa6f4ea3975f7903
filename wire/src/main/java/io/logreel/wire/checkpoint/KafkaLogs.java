package io.logreel.wire.checkpoint;

import static java.util.Objects.requireNonNull;

import io.logreel.core.checkpoint.CutMethod;
import io.logreel.core.cluster.Cluster;
import io.logreel.core.cluster.LiveTopic;
import io.logreel.storage.model.OffsetRange;
import io.logreel.wire.net.BatchFetcher;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.protocol.Errors;
import org.apache.kafka.common.record.internal.ControlRecordType;
import org.apache.kafka.common.record.internal.Record;
import org.apache.kafka.common.record.internal.RecordBatch;
import org.jspecify.annotations.Nullable;

/** The partitions of a real cluster. Of their records, only markers and offset commits are inflated. */
final class KafkaLogs implements Logs {
    static final String OFFSETS_TOPIC = "__consumer_offsets";

    private static final int PARTITION_BYTES = 1 << 20;
    private static final Duration PAUSE = Duration.ofMillis(25);

    private final Cluster cluster;
    private final Map<String, LiveTopic> topics;
    private final Predicate<String> groups;
    private final Duration maxWait;
    private @Nullable Long waitingSinceNanos;

    KafkaLogs(Cluster cluster, Map<String, LiveTopic> topics, Predicate<String> groups, Duration maxWait) {
        this.cluster = cluster;
        this.topics = topics;
        this.groups = groups;
        this.maxWait = maxWait;
    }

    @Override
    public Map<TopicPartition, Long> startOffsets(Collection<TopicPartition> partitions) throws IOException {
        return ofAll(partitions, cluster.offsets().startOffsets(partitions));
    }

    @Override
    public Map<TopicPartition, Long> lastStableOffsets(Collection<TopicPartition> partitions) throws IOException {
        return ofAll(partitions, cluster.offsets().endOffsets(partitions, IsolationLevel.READ_COMMITTED));
    }

    @Override
    public Map<TopicPartition, Long> highWatermarks(Collection<TopicPartition> partitions) throws IOException {
        return ofAll(partitions, cluster.offsets().endOffsets(partitions, IsolationLevel.READ_UNCOMMITTED));
    }

    @Override
    public void read(Map<TopicPartition, Tail> tails) throws IOException {
        Map<TopicPartition, Long> ends = new HashMap<>();
        Map<TopicPartition, Long> positions = new HashMap<>();
        tails.forEach((partition, tail) -> positions.put(partition, tail.end()));
        try (BatchFetcher fetcher = new BatchFetcher(cluster)) {
            while (!positions.isEmpty()) {
                Map<TopicPartition, Long> before = Map.copyOf(positions);
                for (Map.Entry<TopicPartition, BatchFetcher.Fetched> answer : ofAll(
                                before.keySet(), fetcher.fetch(topics, before, PARTITION_BYTES))
                        .entrySet()) {
                    Tail tail = requireNonNull(tails.get(answer.getKey()));
                    add(answer.getKey(), answer.getValue(), tail);
                    long end = ends.computeIfAbsent(
                            answer.getKey(), any -> answer.getValue().highWatermark());
                    positions.compute(answer.getKey(), (any, old) -> tail.end() >= end ? null : tail.end());
                }
                if (positions.equals(before)) {
                    throw noAnswer(positions.keySet().iterator().next());
                }
            }
        }
    }

    @Override
    public boolean pause() {
        long since = Objects.requireNonNullElseGet(waitingSinceNanos, System::nanoTime);
        waitingSinceNanos = since;
        LockSupport.parkNanos(PAUSE.toNanos());
        return Duration.ofNanos(System.nanoTime() - since).compareTo(maxWait) < 0;
    }

    private void add(TopicPartition partition, BatchFetcher.Fetched fetched, Tail tail) throws IOException {
        if (fetched.error() == Errors.OFFSET_OUT_OF_RANGE) {
            throw new CutMethod.NoCutException(
                    "Kafka deleted the newest records of " + partition + " while it was taken. Try again.", true);
        }
        if (fetched.error() != Errors.NONE) {
            throw cluster.explain("read " + partition, fetched.error().exception());
        }
        for (RecordBatch batch : fetched.records().batches()) {
            if (batch.isControlBatch()) {
                for (Record marker : batch) {
                    ControlRecordType type = ControlRecordType.parse(marker.key());
                    tail.add(new Tail.Marker(
                            marker.offset(),
                            batch.producerId(),
                            batch.producerEpoch(),
                            type == ControlRecordType.COMMIT));
                }
            } else {
                boolean holdsOffsets = partition.topic().equals(OFFSETS_TOPIC);
                List<CutMethod.OffsetCommit> commits = holdsOffsets ? commitsIn(batch) : List.of();
                // The transactions of applications that are not archived make no difference.
                if (!holdsOffsets || !commits.isEmpty()) {
                    tail.add(new Tail.Run(
                            new OffsetRange(Math.max(tail.end(), batch.baseOffset()), batch.nextOffset()),
                            batch.isTransactional()
                                    ? new Tail.TransactionId(batch.producerId(), batch.producerEpoch())
                                    : null,
                            commits));
                }
            }
            tail.skipTo(batch.nextOffset());
        }
    }

    private List<CutMethod.OffsetCommit> commitsIn(RecordBatch batch) throws CutMethod.NoCutException {
        List<CutMethod.OffsetCommit> commits = new ArrayList<>();
        for (Record record : batch) {
            OffsetRecords.parse(record.key(), record.value())
                    .filter(commit -> topics.containsKey(commit.partition().topic())
                            && !commit.group().isEmpty()
                            && groups.test(commit.group()))
                    .ifPresent(commits::add);
        }
        return commits;
    }

    private static <T> Map<TopicPartition, T> ofAll(
            Collection<TopicPartition> partitions, Map<TopicPartition, T> answers) throws CutMethod.NoCutException {
        for (TopicPartition partition : partitions) {
            if (!answers.containsKey(partition)) {
                throw noAnswer(partition);
            }
        }
        return answers;
    }

    static CutMethod.NoCutException noAnswer(TopicPartition partition) {
        return new CutMethod.NoCutException(partition + " has no leader that answers. Try again once it has.", false);
    }
}
