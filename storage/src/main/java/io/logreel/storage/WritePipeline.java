package io.logreel.storage;

import io.logreel.storage.internal.changeset.BufferPool;
import io.logreel.storage.internal.changeset.Changeset;
import io.logreel.storage.internal.changeset.ChangesetCompressor;
import io.logreel.storage.internal.changeset.StoredChangeset;
import io.logreel.storage.internal.partition.ChainWriter;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;

/**
 * What a writer's partitions share behind the appending thread: threads, compressors, descriptors, and a bound on the
 * bytes that wait for them. Compression and syncs run here, so that they overlap with appending.
 */
final class WritePipeline implements AutoCloseable {
    /** More than there are cores, as most of them wait in a sync. */
    private static final int THREADS = 8;

    private static final int OPEN_LOGS = 256;

    private final WriterOptions options;
    private final Executor executor;
    private final Semaphore descriptors = new Semaphore(OPEN_LOGS);
    private final Deque<ChangesetCompressor> idleCompressors = new ConcurrentLinkedDeque<>();
    /** Compression keeps a core busy, and more threads at it than that would only crowd out the appending one. */
    private final Semaphore cores =
            new Semaphore(Math.max(1, Runtime.getRuntime().availableProcessors() - 1));

    private final BufferPool buffers;
    private volatile long queuedBytes;

    WritePipeline(WriterOptions options) {
        this(options, Executors.newFixedThreadPool(THREADS, daemons("logreel-writer")));
    }

    WritePipeline(WriterOptions options, Executor executor) {
        this.options = options;
        this.executor = executor;
        this.buffers = new BufferPool(options);
    }

    static ThreadFactory daemons(String name) {
        return job -> {
            Thread thread = new Thread(job, name);
            thread.setDaemon(true);
            return thread;
        };
    }

    Executor executor() {
        return executor;
    }

    /** A partition may keep its log open between commits only while it holds one of these. */
    Semaphore descriptors() {
        return descriptors;
    }

    BufferPool buffers() {
        return buffers;
    }

    /** Waits until the queue, which has half of the buffer, has room. False if it has none in this time. */
    boolean awaitRoom(long patienceNanos) throws InterruptedIOException {
        if (hasRoom()) {
            return true;
        }
        long start = System.nanoTime();
        synchronized (this) {
            try {
                for (long left = patienceNanos;
                        !hasRoom() && left > 0;
                        left = patienceNanos - (System.nanoTime() - start)) {
                    TimeUnit.NANOSECONDS.timedWait(this, left);
                }
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new InterruptedIOException(
                        "Interrupted while waiting for the disk. The records were not appended.");
            }
            return hasRoom();
        }
    }

    /** Counts bytes into the queue, or out of it. */
    synchronized void queued(int bytes) {
        queuedBytes += bytes;
        if (bytes < 0) {
            notifyAll();
        }
    }

    void compressInto(ChainWriter chain, Changeset changeset, ChainWriter.Gate gate) throws IOException {
        cores.acquireUninterruptibly();
        ChangesetCompressor idle = idleCompressors.pollFirst();
        ChangesetCompressor compressor = idle != null ? idle : new ChangesetCompressor(options.compression());
        try {
            StoredChangeset stored;
            try {
                stored = compressor.compress(changeset);
            } finally {
                cores.release();
            }
            chain.append(stored, gate);
            buffers.giveBack(changeset.buffer());
        } finally {
            idleCompressors.addFirst(compressor);
        }
    }

    /** Only once no job is left. */
    @Override
    public void close() {
        if (executor instanceof ExecutorService threads) {
            threads.shutdown();
        }
        idleCompressors.forEach(ChangesetCompressor::close);
    }

    private boolean hasRoom() {
        return queuedBytes <= options.bufferBytes() / 2;
    }
}
