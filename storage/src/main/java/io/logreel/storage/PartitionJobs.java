package io.logreel.storage;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.internal.changeset.StoredChangeset;
import io.logreel.storage.internal.maintenance.ActiveSegment;
import io.logreel.storage.internal.partition.ChainWriter;
import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.internal.segment.SegmentHeader;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.WriterOptions;
import io.logreel.storage.text.Sentences;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * The disk side of one partition's writer: jobs that run one after another on the pipeline's threads. Any thread may add
 * them. Nothing above the approved offset is made visible. A roll commits all before it, so it waits for that approval.
 */
final class PartitionJobs {
    /**
     * Who decides what is committed.
     *
     * @param onApprovalNeeded null if everything is approved beforehand
     */
    record Policy(CommitGuard guard, @Nullable Runnable onApprovalNeeded) {}

    private interface Step {
        void run() throws IOException;
    }

    /** A commit whose bytes are durable, and whose header is not published yet. */
    private record Synced(long endOffset, Step publish, CompletableFuture<Boolean> done) {}

    private final ArchivedPartition partition;
    private final WritePipeline pipeline;
    private final Policy policy;
    private final JobQueue queue;
    private volatile @Nullable Throwable failure;

    // Used only by jobs.
    private final ChainWriter chain;
    private final RetentionEnforcer.Partition retention;
    private final Deque<Synced> synced = new ArrayDeque<>();
    private long approvedOffset;
    private boolean dropped;
    private boolean holdsDescriptor;

    PartitionJobs(ArchivedPartition partition, WritePipeline pipeline, WriterOptions options, Policy policy)
            throws IOException {
        this.partition = partition;
        this.pipeline = pipeline;
        this.policy = policy;
        this.queue = new JobQueue(pipeline.disk());
        ActiveSegment.recoverEarlierGeneration(partition.folder());
        this.chain = ChainWriter.open(partition.folder(), options);
        this.retention = pipeline.retention().new Partition(partition);
        this.approvedOffset = needsApproval() ? chain.committedEnd() : Long.MAX_VALUE;
    }

    boolean needsApproval() {
        return policy.onApprovalNeeded() != null;
    }

    /** Only before the first job. */
    boolean hasBegun() {
        return chain.hasBegun();
    }

    long committedEndOffset() {
        return chain.committedEnd();
    }

    void append(CompletableFuture<StoredChangeset> compressed) {
        long appendedByNanos = System.nanoTime();
        queue.add(() -> {
            StoredChangeset changeset;
            try {
                changeset = compressed.join();
            } catch (CompletionException e) {
                fail(Objects.requireNonNullElse(e.getCause(), e));
                return true;
            }
            if (chain.needsRollFor(changeset) && mustWaitFor(changeset.header().baseOffset())) {
                return false;
            }
            run(() -> {
                if (chain.needsRollFor(changeset)) {
                    askGuard(
                            chain.hasBegun()
                                    ? chain.appendedEnd()
                                    : changeset.header().baseOffset(),
                            appendedByNanos);
                }
                chain.append(changeset);
                holdsDescriptor = holdsDescriptor || pipeline.descriptors().tryAcquire();
                if (!holdsDescriptor) {
                    chain.releaseDescriptor();
                }
            });
            pipeline.release(changeset);
            return true;
        });
    }

    void skipTo(long offset) {
        long appendedByNanos = System.nanoTime();
        queue.add(() -> {
            if (!chain.hasBegun() && mustWaitFor(offset)) {
                return false;
            }
            run(() -> {
                if (!chain.hasBegun()) {
                    askGuard(offset, appendedByNanos);
                }
                chain.skipTo(offset);
            });
            return true;
        });
    }

    /**
     * Syncs what was appended, which ends at this offset. The result says whether that was committed, once it is known.
     *
     * @param shared whether the caller syncs the file system afterwards, and then calls {@link #noteDurable}
     */
    CompletableFuture<Boolean> commit(long endOffset, boolean shared) {
        long appendedByNanos = System.nanoTime();
        CompletableFuture<Boolean> done = new CompletableFuture<>();
        queue.add(() -> {
            boolean rolls = chain.isDueToRoll();
            if (rolls && mustWaitFor(endOffset)) {
                return false;
            }
            AtomicReference<Optional<SegmentHeader>> header = new AtomicReference<>(Optional.empty());
            run(() -> {
                if (rolls) {
                    askGuard(chain.appendedEnd(), appendedByNanos);
                    chain.roll();
                }
                header.set(chain.sync(shared));
                returnDescriptor();
            });
            synced.add(
                    new Synced(endOffset, () -> publish(requireNonNull(header.get()), shared, appendedByNanos), done));
            publishApproved();
            return true;
        });
        return done;
    }

    void noteDurable(long endOffset) {
        chain.noteDurable(endOffset);
    }

    PartitionFolder folder() {
        return partition.folder();
    }

    void approve(long endOffset) {
        queue.addUrgent(() -> {
            approvedOffset = Math.max(approvedOffset, endOffset);
            publishApproved();
        });
    }

    /** The jobs that have not run do nothing. */
    void drop() {
        queue.addUrgent(() -> {
            dropped = true;
            publishApproved();
        });
    }

    /** Once the last commit is done. */
    void close() throws IOException {
        try (chain) {
            returnDescriptor();
            checkHealthy();
        }
    }

    void checkHealthy() throws IOException {
        Throwable cause = failure;
        if (cause != null) {
            throw new ArchiveException(
                    "Writing %s has stopped: %s. What it had committed, up to offset %d, is safe."
                            .formatted(
                                    partition,
                                    cause instanceof IOException ? Sentences.clauseOf(cause) : cause,
                                    committedEndOffset()),
                    cause);
        }
    }

    private void publish(Optional<SegmentHeader> header, boolean shared, long appendedByNanos) throws IOException {
        askGuard(header.map(SegmentHeader::endOffset).orElse(0L), appendedByNanos);
        chain.publish(header, shared);
    }

    /** Before a step that shows readers all below this offset. */
    private void askGuard(long endOffset, long appendedByNanos) throws IOException {
        if (!chain.isPublished(endOffset)) {
            policy.guard().beforeCommit(appendedByNanos);
        }
    }

    private boolean mustWaitFor(long offset) {
        boolean waits = offset > approvedOffset && !isStopped();
        if (waits) {
            requireNonNull(policy.onApprovalNeeded()).run();
        }
        return waits;
    }

    private void publishApproved() {
        while (!synced.isEmpty() && (synced.getFirst().endOffset() <= approvedOffset || isStopped())) {
            Synced commit = synced.removeFirst();
            run(commit.publish());
            run(() -> retention.run(chain.activeBase()));
            commit.done().complete(!isStopped());
        }
    }

    private void run(Step step) {
        try {
            if (!isStopped()) {
                step.run();
            }
        } catch (IOException | RuntimeException | Error e) {
            fail(e);
        }
    }

    void fail(Throwable cause) {
        failure = Objects.requireNonNullElse(failure, cause);
        pipeline.noteFailure();
    }

    /** After a failed sync Linux may call lost pages clean, so nothing is written once a step has failed. */
    private boolean isStopped() {
        return failure != null || dropped;
    }

    private void returnDescriptor() {
        if (holdsDescriptor) {
            holdsDescriptor = false;
            pipeline.descriptors().release();
        }
    }
}
