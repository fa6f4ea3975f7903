package io.logreel.storage;

import io.logreel.storage.model.ArchivedRecord;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** The one writer of a partition, which holds its lock until closed. Get one from {@link ArchiveWriter#open}. */
public final class PartitionWriter implements Closeable {
    private final ArchivedPartition partition;
    private final PartitionBuffer buffer;
    private final OpenPartitions open;
    private final WritePipeline pipeline;

    PartitionWriter(ArchivedPartition partition, PartitionBuffer buffer, OpenPartitions open, WritePipeline pipeline) {
        this.partition = partition;
        this.buffer = buffer;
        this.open = open;
        this.pipeline = pipeline;
    }

    public ArchivedPartition partition() {
        return partition;
    }

    /** The lowest offset that the next record may have; 0 in a partition that was never written. */
    public long endOffset() {
        return buffer.endOffset();
    }

    /** False until the partition has been given a record, or an offset to skip to. */
    public boolean hasBegun() {
        return buffer.hasBegun();
    }

    /** Every record below this offset is durable. Stays true after a failure. */
    public long committedEndOffset() {
        return buffer.jobs().committedEndOffset();
    }

    /**
     * Adds a record, which is durable and visible from the next commit. Waits while the writer's buffer is full.
     *
     * @throws IllegalArgumentException if its offset is below {@link #endOffset} or it is past the size limit
     */
    public void append(ArchivedRecord record) throws IOException {
        pipeline.awaitRoom(Long.MAX_VALUE);
        add(List.of(record));
    }

    /** Adds records as {@link #append} does, but faster. Adds none, and returns false, if the buffer stays full this long. */
    public boolean offer(List<ArchivedRecord> records, Duration timeout) throws IOException {
        if (!pipeline.awaitRoom(TimeUnit.NANOSECONDS.convert(timeout))) {
            return false;
        }
        add(records);
        return true;
    }

    /** Notes that no record will come below this offset. It becomes the end offset, durably from the next commit. */
    public void skipTo(long offset) throws IOException {
        buffer.skipTo(offset);
    }

    /** Makes this partition's records durable and visible, and waits for that. */
    public void commit() throws IOException {
        buffer.checkOpen();
        PreparedCommit commit = buffer.prepareCommit(false);
        commit.commit();
        commit.done().join();
        buffer.jobs().checkHealthy();
    }

    /** Commits, and releases the lock even if that fails. A two-phase writer drops what is not committed instead. */
    @Override
    public void close() throws IOException {
        try {
            buffer.close();
        } finally {
            open.remove(buffer);
        }
    }

    PartitionBuffer buffer() {
        return buffer;
    }

    int bufferedBytes() {
        return buffer.bufferedBytes();
    }

    private void add(List<ArchivedRecord> records) throws IOException {
        buffer.add(records);
        open.flushIfFull();
        pipeline.helpCompress();
    }
}
