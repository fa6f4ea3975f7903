package io.logreel.storage;

import io.logreel.storage.internal.changeset.Changeset;
import io.logreel.storage.internal.changeset.ChangesetCompressor;
import io.logreel.storage.internal.partition.ChainWriter;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadFactory;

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
    private long queuedBytes;

    WritePipeline(WriterOptions options) {
        this(options, Executors.newFixedThreadPool(THREADS, daemons("logreel-writer")));
    }

    WritePipeline(WriterOptions options, Executor executor) {
        this.options = options;
        this.executor = executor;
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

    /** Waits until the queue, which has half of the buffer, has room. An empty queue takes anything. */
    synchronized void enqueue(int bytes) {
        // Giving up at an interrupt would drop records that were accepted.
        boolean interrupted = false;
        while (queuedBytes > 0 && queuedBytes + bytes > options.bufferBytes() / 2) {
            try {
                wait();
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        queuedBytes += bytes;
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    synchronized void dequeue(int bytes) {
        queuedBytes -= bytes;
        notifyAll();
    }

    void compressInto(ChainWriter chain, Changeset changeset, ChainWriter.Gate gate) throws IOException {
        ChangesetCompressor idle = idleCompressors.pollFirst();
        ChangesetCompressor compressor = idle != null ? idle : new ChangesetCompressor(options.compression());
        try {
            chain.append(compressor.compress(changeset), gate);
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
}
