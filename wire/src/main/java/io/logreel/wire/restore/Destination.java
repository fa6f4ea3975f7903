package io.logreel.wire.restore;

import static java.util.Objects.requireNonNull;

import io.logreel.core.cluster.ClusterException;
import io.logreel.core.cluster.LiveTopic;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;

/** One partition of a target, with the batches that wait for it. Only the sending thread uses it. */
final class Destination {
    /** @param bytes the memory that is set aside for it */
    private record Queued(CompletableFuture<List<Batch>> batches, int bytes) {}

    private final TopicPartition partition;
    private final LiveTopic topic;
    private final BatchFormat format;
    private final boolean checked;
    private final Deque<Queued> queue = new ArrayDeque<>();
    private int sentOfFirst;
    private long nextOffset;

    /** @param checked false if others may write to it too, so that its offsets cannot be foreseen */
    Destination(LiveTopic topic, int partition, BatchFormat format, long nextOffset, boolean checked) {
        this.topic = topic;
        this.partition = new TopicPartition(topic.name(), partition);
        this.format = format;
        this.nextOffset = nextOffset;
        this.checked = checked;
    }

    TopicPartition partition() {
        return partition;
    }

    Uuid topicId() {
        return Uuid.fromString(topic.id());
    }

    Optional<Node> leader() {
        return Optional.ofNullable(topic.leaders().get(partition.partition()));
    }

    BatchFormat format() {
        return format;
    }

    /** How many pieces of work are not acknowledged yet. */
    int queued() {
        return queue.size();
    }

    void add(CompletableFuture<List<Batch>> batches, int bytes) {
        queue.add(new Queued(batches, bytes));
    }

    /** Drops what is acknowledged, and returns the memory that this frees. Throws if a batch could not be built. */
    int release() throws IOException {
        int bytes = 0;
        while (!queue.isEmpty() && queue.getFirst().batches().isDone() && first().size() == sentOfFirst) {
            bytes += queue.removeFirst().bytes();
            sentOfFirst = 0;
        }
        return bytes;
    }

    /** Empty if it is not built yet. It stays the next one until it is acknowledged. */
    Optional<Batch> next() throws IOException {
        return queue.isEmpty() || !queue.getFirst().batches().isDone()
                ? Optional.empty()
                : first().stream().skip(sentOfFirst).findFirst();
    }

    void acknowledge(Batch batch, long baseOffset) throws ClusterException {
        if (checked && baseOffset != nextOffset) {
            throw new ClusterException(
                    "A record went to offset %d of %s instead of %d, so %s. Restore into another topic with --target-topic, or into this one once it is empty."
                            .formatted(
                                    baseOffset,
                                    partition,
                                    nextOffset,
                                    baseOffset < nextOffset
                                            ? "the partition has lost acknowledged records"
                                            : "something else is writing to it"));
        }
        nextOffset += batch.records();
        sentOfFirst++;
    }

    private List<Batch> first() throws IOException {
        try {
            return queue.getFirst().batches().join();
        } catch (CompletionException e) {
            if (e.getCause() instanceof UncheckedIOException failure) {
                throw requireNonNull(failure.getCause());
            }
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e;
        }
    }
}
