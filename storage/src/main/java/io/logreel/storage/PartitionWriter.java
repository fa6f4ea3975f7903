package io.logreel.storage;

import io.logreel.storage.internal.Sentences;
import io.logreel.storage.internal.changeset.ChangesetBuilder;
import io.logreel.storage.internal.changeset.StoredChangeset;
import io.logreel.storage.internal.maintenance.Expiry;
import io.logreel.storage.internal.partition.ChainWriter;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.ArchivedRecord;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The one writer of a partition, which holds its lock until closed. Get one from {@link ArchiveWriter#open}. */
public final class PartitionWriter implements Closeable {
    private interface Job {
        void run() throws IOException;
    }

    private final ArchiveWriter owner;
    private final ArchivedPartition partition;
    private final Closeable fileLock;
    private final CommitGuard guard;
    private final JobQueue jobs;
    private volatile @Nullable Throwable failure;

    // Guarded by the owner's lock.
    private final ChangesetBuilder builder;

    private long endOffset;
    private boolean begun;
    private boolean closed;

    // Used only by jobs, which run one after another.
    private final ChainWriter chain;
    private final Expiry expiry;
    private boolean holdsDescriptor;

    PartitionWriter(ArchiveWriter owner, ArchivedPartition partition, Closeable fileLock, CommitGuard guard)
            throws IOException {
        this.owner = owner;
        this.partition = partition;
        this.fileLock = fileLock;
        this.guard = guard;
        this.jobs = new JobQueue(owner.pipeline().disk());
        this.builder = new ChangesetBuilder(owner.pipeline().buffers());
        this.chain = ChainWriter.open(partition.folder(), owner.options());
        this.expiry = new Expiry(partition.folder(), owner.options());
        this.endOffset = chain.committedEnd();
        this.begun = chain.hasBegun();
    }

    public ArchivedPartition partition() {
        return partition;
    }

    /** The lowest offset that the next record may have; 0 in a partition that was never written. */
    public long endOffset() {
        synchronized (owner.lock) {
            return endOffset;
        }
    }

    /** False until the partition has been given a record, or an offset to skip to. */
    public boolean hasBegun() {
        synchronized (owner.lock) {
            return begun;
        }
    }

    /** Every record below this offset is durable. Stays true after a failure. */
    public long committedEndOffset() {
        return chain.committedEnd();
    }

    /**
     * Adds a record, which is durable and visible from the next commit. Waits while the writer's buffer is full.
     *
     * @throws IllegalArgumentException if its offset is below {@link #endOffset} or it is past the size limit
     */
    public void append(ArchivedRecord record) throws IOException {
        owner.pipeline().awaitRoom(Long.MAX_VALUE);
        synchronized (owner.lock) {
            add(record);
        }
    }

    /** Adds records as {@link #append} does, but faster. Adds none, and returns false, if the buffer stays full this long. */
    public boolean offer(List<ArchivedRecord> records, Duration patience) throws IOException {
        if (!owner.pipeline().awaitRoom(TimeUnit.NANOSECONDS.convert(patience))) {
            return false;
        }
        synchronized (owner.lock) {
            for (ArchivedRecord record : records) {
                add(record);
            }
        }
        return true;
    }

    /** Notes that no record will come below this offset. It becomes the end offset, durably from the next commit. */
    public void skipTo(long offset) throws IOException {
        synchronized (owner.lock) {
            checkAccepts(offset);
            long now = System.nanoTime();
            flush(now);
            submit(() -> chain.skipTo(offset, () -> guard.beforeCommit(now)));
            endOffset = offset;
            begun = true;
        }
    }

    /** Makes this partition's records durable and visible, and waits for that. */
    public void commit() throws IOException {
        CompletableFuture<Void> done;
        synchronized (owner.lock) {
            checkOpen();
            done = startCommit(System.nanoTime());
        }
        done.join();
        checkHealthy();
    }

    /** Commits, and releases the lock even if that fails. */
    @Override
    public void close() throws IOException {
        CompletableFuture<Void> done;
        synchronized (owner.lock) {
            if (closed) {
                return;
            }
            done = startCommit(System.nanoTime());
            closed = true;
        }
        done.join();
        owner.closed(this);
        try (fileLock;
                chain) {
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

    int gatheringBytes() {
        return builder.capacity();
    }

    /** Hands the changeset under way to the pipeline. */
    void flush(long nowNanos) {
        if (builder.isEmpty()) {
            return;
        }
        WritePipeline pipeline = owner.pipeline();
        owner.gathered(-builder.capacity());
        CompletableFuture<StoredChangeset> stored = pipeline.compress(builder.finish());

        submit(() -> {
            chain.append(stored.join(), () -> guard.beforeCommit(nowNanos));
            holdsDescriptor = holdsDescriptor || pipeline.descriptors().tryAcquire();
            if (!holdsDescriptor) {
                chain.releaseDescriptor();
            }
        });
        // Whether or not it was written.
        jobs.add(() -> {
            CompletableFuture<Void> unused = stored.thenAccept(pipeline::release);
        });
    }

    /** The result completes normally even if the commit fails. */
    CompletableFuture<Void> startCommit(long nowNanos) {
        if (!closed) {
            flush(nowNanos);
            submit(() -> {
                chain.commit(() -> guard.beforeCommit(nowNanos));
                returnDescriptor();
                expiry.run(chain.activeBase());
            });
        }
        return jobs.drained();
    }

    private void add(ArchivedRecord record) throws IOException {
        int size = ChangesetBuilder.checkedSize(record);
        checkAccepts(record.offset());
        if (!builder.hasRoomFor(record, size)) {
            flush(System.nanoTime());
        }
        int capacity = builder.capacity();
        builder.add(record, size);
        endOffset = record.offset() + 1;
        begun = true;
        if (builder.capacity() > capacity) {
            owner.gathered(builder.capacity() - capacity);
        }
    }

    /** After a failed sync Linux may call lost pages clean, so no job runs once one has failed. */
    private void submit(Job job) {
        jobs.add(() -> {
            try {
                if (failure == null) {
                    job.run();
                }
            } catch (IOException | RuntimeException | Error e) {
                failure = e;
                owner.failed(this);
            }
        });
    }

    private void returnDescriptor() {
        if (holdsDescriptor) {
            holdsDescriptor = false;
            owner.pipeline().descriptors().release();
        }
    }

    private void checkAccepts(long offset) throws IOException {
        checkOpen();
        checkHealthy();
        if (offset < endOffset) {
            throw new IllegalArgumentException(
                    "Offsets must rise: %s takes offsets from %d on, not %d".formatted(partition, endOffset, offset));
        }
    }

    private void checkOpen() {
        if (closed) {
            throw new IllegalStateException("The writer of " + partition + " is closed");
        }
    }
}
