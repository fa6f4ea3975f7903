package io.logreel.wire.restore;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.record.internal.MemoryRecords;
import org.jspecify.annotations.Nullable;

/** One partition of a target in one transfer, with the batches that wait for it. Only the sending thread uses it. */
final class Destination {
    /** What a batch takes in memory besides its bytes, roughly. */
    private static final int OVERHEAD_BYTES = 2048;

    /** @param bytes the memory that is set aside for it */
    private record Building(CompletableFuture<List<Batch>> batches, int bytes) {}

    private final TopicProgress topic;
    private final PartitionProgress progress;
    private final Deque<Building> building = new ArrayDeque<>();
    private final Deque<Batch> built = new ArrayDeque<>();
    private final Deque<Batch> inFlight = new ArrayDeque<>();
    private @Nullable Node connection;
    private long bufferedBytes;
    private long nextOrdinal;
    private long nextOffset;
    private long acknowledged;
    private boolean failed;

    /** @param progress one that is settled */
    Destination(TopicProgress topic, PartitionProgress progress) {
        this.topic = topic;
        this.progress = progress;
        this.nextOrdinal = progress.count();
        this.nextOffset = progress.offset();
    }

    TopicPartition partition() {
        return progress.partition();
    }

    Uuid topicId() {
        return Uuid.fromString(topic.live().id());
    }

    Optional<Node> leader() {
        return Optional.ofNullable(topic.live().leaders().get(partition().partition()));
    }

    BatchFormat format() {
        return topic.format();
    }

    /** How many pieces of work are not sent yet. */
    int queued() {
        return building.size() + built.size();
    }

    boolean isIdle() {
        return queued() == 0 && inFlight.isEmpty();
    }

    long bufferedBytes() {
        return bufferedBytes;
    }

    /** The one that its batches are in flight on. On another, the next could overtake them. */
    @Nullable
    Node connection() {
        return inFlight.isEmpty() ? null : connection;
    }

    void add(CompletableFuture<List<Batch>> batches, int bytes) {
        building.add(new Building(batches, bytes + OVERHEAD_BYTES));
        bufferedBytes += bytes + OVERHEAD_BYTES;
    }

    /** Takes in the batches that are built. Throws if one could not be. */
    void collect() throws IOException {
        while (!building.isEmpty() && building.getFirst().batches().isDone()) {
            Building done = building.remove();
            bufferedBytes -= done.bytes();
            for (Batch batch : BuilderPool.resultOf(done.batches())) {
                built.add(batch);
                bufferedBytes += batch.bytes().capacity() + OVERHEAD_BYTES;
            }
        }
    }

    /**
     * A broker that has forgotten the producer takes any sequence, so the first batch goes alone. After that, no more is in
     * flight than has been acknowledged, which keeps a quota from holding requests until they time out.
     */
    boolean canSend() {
        return !built.isEmpty() && inFlight.size() <= acknowledged;
    }

    MemoryRecords send(Node over) {
        Batch batch = built.remove();
        inFlight.add(batch);
        connection = over;
        progress.doubt();
        nextOrdinal += batch.records();
        return batch.toSend(progress.producer(), nextOrdinal - batch.records());
    }

    /**
     * Of the oldest batch in flight. Returns how many records it has; 0 if only the log can tell what has happened.
     *
     * @param appendTime whether the answer has a time, as it has for a duplicate and where timestamps are replaced
     */
    int acknowledge(long baseOffset, boolean appendTime) {
        boolean inPlace = progress.allowsOthers() ? baseOffset >= nextOffset : baseOffset == nextOffset;
        if (failed || !inPlace || appendTime) {
            fail(baseOffset < nextOffset);
            return 0;
        }
        Batch batch = release();
        // Other records have come in between, and may include a late batch, unless the offsets follow on.
        if (baseOffset == progress.offset()) {
            progress.acknowledge(batch.records());
        }
        nextOffset = baseOffset + batch.records();
        acknowledged++;
        return batch.records();
    }

    /**
     * Of the oldest batch in flight.
     *
     * @param sequenceRefused whether the broker has another sequence in mind
     */
    void fail(boolean sequenceRefused) {
        if (sequenceRefused && !failed && acknowledged == 0) {
            progress.refused();
        }
        failed = true;
        release();
    }

    private Batch release() {
        Batch batch = inFlight.remove();
        bufferedBytes -= batch.bytes().capacity() + OVERHEAD_BYTES;
        return batch;
    }
}
