package io.logreel.storage;

import io.logreel.storage.internal.changeset.ChangesetBuilder;
import io.logreel.storage.model.ArchivedRecord;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * The appending side of one partition's writer: gathers records into changesets, and queues those for the disk. Its lock
 * is its own, and is never held while compressing or waiting.
 */
final class PartitionBuffer {
    private final ArchivedPartition partition;
    private final Closeable fileLock;
    private final WritePipeline pipeline;
    private final PartitionJobs jobs;
    private final ChangesetBuilder builder;
    private long endOffset;
    private boolean begun;
    private boolean closed;

    PartitionBuffer(ArchivedPartition partition, Closeable fileLock, WritePipeline pipeline, PartitionJobs jobs) {
        this.partition = partition;
        this.fileLock = fileLock;
        this.pipeline = pipeline;
        this.jobs = jobs;
        this.builder = new ChangesetBuilder(pipeline.buffers());
        this.endOffset = jobs.committedEndOffset();
        this.begun = jobs.hasBegun();
    }

    PartitionJobs jobs() {
        return jobs;
    }

    synchronized long endOffset() {
        return endOffset;
    }

    synchronized boolean hasBegun() {
        return begun;
    }

    synchronized int bufferedBytes() {
        return builder.capacity();
    }

    synchronized void add(List<ArchivedRecord> records) throws IOException {
        for (ArchivedRecord record : records) {
            int size = ChangesetBuilder.checkedSize(record);
            checkAccepts(record.offset());
            if (!builder.hasRoomFor(record, size)) {
                flush();
            }
            int capacity = builder.capacity();
            builder.add(record, size);
            endOffset = record.offset() + 1;
            begun = true;
            if (builder.capacity() > capacity) {
                pipeline.countBuffered(builder.capacity() - capacity);
            }
        }
    }

    synchronized void skipTo(long offset) throws IOException {
        checkAccepts(offset);
        flush();
        jobs.skipTo(offset);
        endOffset = offset;
        begun = true;
    }

    /** Ends the changeset under way. */
    synchronized void flush() {
        if (!builder.isEmpty()) {
            pipeline.countBuffered(-builder.capacity());
            jobs.append(pipeline.compress(builder.finish()));
        }
    }

    synchronized boolean hasUncommitted() {
        return endOffset > jobs.committedEndOffset();
    }

    synchronized PreparedCommit prepareCommit(boolean shared) {
        flush();
        return new PreparedCommit(
                jobs, endOffset, closed ? CompletableFuture.completedFuture(false) : jobs.commit(endOffset, shared));
    }

    /** Commits unless that needs approval, and releases the partition's lock even if it fails. */
    void close() throws IOException {
        PreparedCommit last;
        synchronized (this) {
            if (closed) {
                return;
            }
            if (jobs.needsApproval()) {
                jobs.drop();
            }
            last = prepareCommit(false);
            closed = true;
        }
        last.commit();
        last.done().join();
        try (fileLock) {
            jobs.close();
        }
    }

    synchronized void checkOpen() {
        if (closed) {
            throw new IllegalStateException("The writer of " + partition + " is closed");
        }
    }

    private void checkAccepts(long offset) throws IOException {
        checkOpen();
        jobs.checkHealthy();
        if (offset < endOffset) {
            throw new IllegalArgumentException(
                    "Offsets must rise: %s takes offsets from %d on, not %d".formatted(partition, endOffset, offset));
        }
    }
}
