package io.logreel.storage;

import io.logreel.storage.internal.changeset.BufferPool;
import io.logreel.storage.internal.changeset.Changeset;
import io.logreel.storage.internal.changeset.ChangesetCompressor;
import io.logreel.storage.internal.changeset.StoredChangeset;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.WriterOptions;
import io.logreel.storage.threads.Daemons;
import java.io.InterruptedIOException;
import java.util.Deque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/**
 * What a writer's partitions share behind the appending thread: threads that compress, threads that write and sync,
 * descriptors, and a bound on the bytes that wait for them.
 */
final class WritePipeline implements AutoCloseable {
    /** More than there are cores, as most of them wait in a sync. */
    private static final int DISK_THREADS = 16;

    /** One core is left to the appending thread, which compresses too whenever these fall behind. */
    private static final int COMPRESSING_THREADS =
            Math.max(1, Math.min(Runtime.getRuntime().availableProcessors() - 1, 8));

    /** Enough to keep them busy while the appending thread waits for its next fetch. */
    private static final long UNCOMPRESSED_BYTES = 12 << 20;

    private static final int OPEN_LOGS = 256;

    private final WriterOptions options;
    private final Executor disk;
    private final Executor compressing;
    private final Semaphore descriptors = new Semaphore(OPEN_LOGS);
    private final Deque<ChangesetCompressor> idleCompressors = new ConcurrentLinkedDeque<>();
    private final AtomicLong uncompressedBytes = new AtomicLong();
    private final AtomicLong bufferedBytes = new AtomicLong();
    private final Queue<Runnable> toCompress = new ConcurrentLinkedQueue<>();
    private final BufferPool buffers;
    private final RetentionEnforcer retention;
    private volatile boolean failed;
    private volatile long queuedBytes;

    WritePipeline(WriterOptions options) {
        this(
                options,
                Executors.newFixedThreadPool(DISK_THREADS, Daemons.named("logreel-writer")),
                Executors.newFixedThreadPool(COMPRESSING_THREADS, Daemons.named("logreel-compressor")),
                Executors.newSingleThreadExecutor(Daemons.named("logreel-retention")));
    }

    WritePipeline(WriterOptions options, Executor disk, Executor compressing, Executor retention) {
        this.options = options;
        this.disk = disk;
        this.compressing = compressing;
        this.buffers = new BufferPool(options);
        this.retention = new RetentionEnforcer(options, retention);
    }

    Executor disk() {
        return disk;
    }

    /** A partition may keep its log open between commits only while it holds one of these. */
    Semaphore descriptors() {
        return descriptors;
    }

    RetentionEnforcer retention() {
        return retention;
    }

    BufferPool buffers() {
        return buffers;
    }

    /** Waits until the queue, which has half of the buffer, has room. False if it has none in this time. */
    boolean awaitRoom(long timeoutNanos) throws InterruptedIOException {
        if (hasRoom()) {
            return true;
        }
        long start = System.nanoTime();
        synchronized (this) {
            try {
                for (long left = timeoutNanos;
                        !hasRoom() && left > 0;
                        left = timeoutNanos - (System.nanoTime() - start)) {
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

    /** The result takes room in the queue until it is given to {@link #release}. */
    CompletableFuture<StoredChangeset> compress(Changeset changeset) {
        int bytes = changeset.buffer().length;
        queued(bytes);
        uncompressedBytes.addAndGet(bytes);
        CompletableFuture<StoredChangeset> result =
                CompletableFuture.supplyAsync(() -> compressNow(changeset), toCompress::add);
        compressing.execute(this::compressNext);
        return result;
    }

    /** The appending thread calls this while it holds no lock. Without a codec, handing over would cost more than the work. */
    void helpCompress() {
        long left = options.compression() == Compression.NONE ? 0 : UNCOMPRESSED_BYTES;
        for (boolean more = true; more && uncompressedBytes.get() > left; ) {
            more = compressNext();
        }
    }

    /** Counts a change in the memory of the unfinished changesets. */
    void countBuffered(int bytes) {
        bufferedBytes.addAndGet(bytes);
    }

    long bufferedBytes() {
        return bufferedBytes.get();
    }

    void noteFailure() {
        failed = true;
    }

    /** Whether any partition's writer has ever failed. */
    boolean hasFailed() {
        return failed;
    }

    void release(StoredChangeset written) {
        buffers.giveBack(written.bytes());
        queued(-written.bytes().length);
    }

    /** Only once no job is left. */
    @Override
    public void close() {
        for (Executor executor : List.of(disk, compressing)) {
            if (executor instanceof ExecutorService threads) {
                threads.shutdown();
            }
        }
        idleCompressors.forEach(ChangesetCompressor::close);
        retention.close();
    }

    private boolean compressNext() {
        Runnable next = toCompress.poll();
        if (next != null) {
            next.run();
        }
        return next != null;
    }

    private StoredChangeset compressNow(Changeset changeset) {
        ChangesetCompressor idle = idleCompressors.pollFirst();
        ChangesetCompressor compressor = idle != null ? idle : new ChangesetCompressor(options);
        int kept = 0;
        try {
            StoredChangeset stored = compressor.compress(changeset);
            if (options.compression() != Compression.NONE) {
                stored = stored.copy();
                buffers.giveBack(changeset.buffer());
            }
            kept = stored.bytes().length;
            return stored;
        } finally {
            idleCompressors.addFirst(compressor);
            uncompressedBytes.addAndGet(-changeset.buffer().length);
            queued(kept - changeset.buffer().length);
        }
    }

    private synchronized void queued(int bytes) {
        queuedBytes += bytes;
        // A waiting appender is woken once there is room for a good run, and not for each changeset.
        if (bytes < 0 && queuedBytes <= options.bufferBytes() / 8 * 3) {
            notifyAll();
        }
    }

    private boolean hasRoom() {
        return queuedBytes <= options.bufferBytes() / 2;
    }
}
