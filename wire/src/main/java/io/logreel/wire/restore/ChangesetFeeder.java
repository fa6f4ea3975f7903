package io.logreel.wire.restore;

import io.logreel.core.replay.Bounds;
import io.logreel.core.replay.PartitionPlan;
import io.logreel.core.replay.PartitionReader;
import io.logreel.storage.ChangesetCursor;
import io.logreel.storage.RawChangeset;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Gives a {@link Sender} whole changesets: as they are stored where that will do, and else rebuilt. For one thread. */
final class ChangesetFeeder implements Transfer.Feeder {
    /** A request has one batch of a partition, so smaller changesets are merged. */
    private static final int SMALL_BYTES = 64 << 10;

    private static final int OPEN_PARTITIONS = 64;

    private final Sender sender;
    private final BuilderPool builders;
    private final Deque<Lane> unopened = new ArrayDeque<>();
    private final Deque<Lane> open = new ArrayDeque<>();

    ChangesetFeeder(Sender sender, BuilderPool builders) {
        this.sender = sender;
        this.builders = builders;
    }

    /** @param readers one after another, as the generations of a partition must go */
    void add(List<PartitionReader> readers, Destination destination) {
        unopened.add(new Lane(new ArrayDeque<>(readers), destination));
    }

    @Override
    public boolean isExhausted() {
        return unopened.isEmpty() && open.isEmpty();
    }

    @Override
    public Optional<Duration> feed() throws IOException {
        while (open.size() < OPEN_PARTITIONS && !unopened.isEmpty()) {
            open.add(unopened.remove());
        }
        // Enough to keep every builder busy, however few partitions there are.
        int depth = 2 + BuilderPool.THREADS / Math.max(1, open.size());
        boolean fed = false;
        for (int left = open.size(); left > 0 && sender.hasRoom(); left--) {
            Lane lane = open.getFirst();
            boolean due = lane.destination.queued() < depth;
            fed |= due;
            if (!due || lane.feed()) {
                open.add(lane);
            }
            open.removeFirst();
        }
        return fed ? Optional.of(Duration.ZERO) : Optional.empty();
    }

    @Override
    public void close() throws IOException {
        for (Lane lane : open) {
            lane.closeCursor();
        }
    }

    /** Whether a broker takes it as it is. It refuses a batch whose offsets have holes. */
    static boolean isSendable(RawChangeset changeset, OffsetRange offsets, Bounds bounds, BatchFormat format)
            throws IOException {
        return Batch.codecOf(changeset) == format.codec()
                && changeset.offsets().to() - changeset.offsets().from() == changeset.recordCount()
                && offsets.intersect(changeset.offsets()).equals(changeset.offsets())
                && !changeset.segmentRecords().anyUntimed()
                && bounds.includesAll(changeset.offsets(), changeset.segmentRecords())
                && Math.max(
                                changeset.recordBytes() + Batch.HEADER_BYTES,
                                changeset.bytes().limit())
                        <= format.maxBytes();
    }

    /** All that goes to one partition. */
    private final class Lane {
        private final Deque<PartitionReader> readers;
        private final Destination destination;
        private @Nullable ChangesetCursor cursor;
        private Optional<RawChangeset> next = Optional.empty();

        Lane(Deque<PartitionReader> readers, Destination destination) {
            this.readers = readers;
            this.destination = destination;
        }

        /** Queues about one batch. False once there is no more. */
        boolean feed() throws IOException {
            if (readers.isEmpty()) {
                return false;
            }
            OffsetRange offsets = readers.getFirst().remaining();
            PartitionPlan plan = readers.getFirst().plan();
            BatchFormat format = destination.format();
            if (cursor == null) {
                cursor = plan.snapshot().readChangesets(offsets);
                next = cursor.next();
            }
            List<RawChangeset> run = new ArrayList<>();
            int bytes = 0;
            for (boolean alone = false; !alone && next.isPresent(); next = cursor.next()) {
                alone = next.get().recordBytes() >= SMALL_BYTES
                        && isSendable(next.get(), offsets, plan.bounds(), format);
                if (!run.isEmpty() && (alone || bytes + next.get().recordBytes() > format.fillBytes() * 0.95)) {
                    break;
                }
                run.add(next.get());
                bytes += next.get().recordBytes();
            }
            if (run.size() == 1 && isSendable(run.get(0), offsets, plan.bounds(), format)) {
                sender.add(
                        destination,
                        CompletableFuture.completedFuture(List.of(Batch.asStored(run.get(0)))),
                        run.get(0).bytes().limit());
            } else if (!run.isEmpty()) {
                sender.add(
                        destination,
                        builders.submit(builder -> builder.rebuild(run, offsets, plan.bounds(), format)),
                        bytes);
            }
            if (next.isEmpty()) {
                closeCursor();
                readers.remove();
            }
            return !readers.isEmpty();
        }

        void closeCursor() throws IOException {
            try (ChangesetCursor closing = cursor) {
                cursor = null;
            }
        }
    }
}
