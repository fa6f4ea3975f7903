package io.logreel.storage;

import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.WriterOptions;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/**
 * Writes any number of partitions within one budget of memory, threads and descriptors, and commits them as a group.
 * Safe for several threads. If a write or sync fails, that partition's writer is ended for good: open it again.
 */
public final class ArchiveWriter implements Closeable {
    /** Guards this writer and the appending side of its partitions. The pipeline's threads never take it. */
    final Object lock = new Object();

    private final WriterOptions options;
    private final WritePipeline pipeline;
    private final ScheduledExecutorService timer =
            Executors.newSingleThreadScheduledExecutor(WritePipeline.daemons("logreel-commit"));
    private final Set<PartitionWriter> partitions = new LinkedHashSet<>();
    private final Set<PartitionWriter> failed = ConcurrentHashMap.newKeySet();

    /** The memory of the changesets under way, which have half of the buffer. */
    private long gatheringBytes;

    private boolean closed;
    private volatile Duration lastCommitTime = Duration.ZERO;
    private volatile CompletableFuture<Void> lastBriefCommit = CompletableFuture.completedFuture(null);

    @SuppressWarnings("FutureReturnValueIgnored")
    ArchiveWriter(WriterOptions options, WritePipeline pipeline) {
        this.options = options;
        this.pipeline = pipeline;
        options.commitInterval()
                .ifPresent(interval -> timer.scheduleWithFixedDelay(
                        () -> startCommit().join(), interval.toMillis(), interval.toMillis(), TimeUnit.MILLISECONDS));
    }

    /**
     * Takes the partition's lock, and recovers it from any interrupted write.
     *
     * @throws ArchiveException if another writer holds it
     */
    public PartitionWriter open(ArchivedPartition partition) throws IOException {
        return tryOpen(partition, CommitGuard.NONE)
                .orElseThrow(() -> new ArchiveException(
                        "Another writer holds " + partition + ". Stop it, or wait until it has finished."));
    }

    /** Like {@link #open}, but empty if another writer, in this process or any other, holds the partition. */
    public Optional<PartitionWriter> tryOpen(ArchivedPartition partition, CommitGuard guard) throws IOException {
        Closeable fileLock = partition.folder().tryLockForWriting().orElse(null);
        if (fileLock == null) {
            return Optional.empty();
        }
        try {
            PartitionWriter writer = new PartitionWriter(this, partition, fileLock, guard);
            synchronized (lock) {
                if (closed) {
                    throw new IllegalStateException("The writer is closed");
                }
                partitions.add(writer);
            }
            return Optional.of(writer);
        } catch (IOException | RuntimeException e) {
            try (fileLock) {
                throw e;
            }
        }
    }

    /** Makes all that was appended to any partition durable and visible, and waits for that. */
    public void commit() throws IOException {
        startCommit().join();
        checkHealthy();
    }

    /**
     * Like {@link #commit()}, but waits no longer than this. The commit goes on either way. While an earlier one is
     * still going on no other begins, or a stalled disk would collect them.
     */
    public void commit(Duration patience) throws IOException {
        CompletableFuture<Void> timeout =
                new CompletableFuture<Void>().completeOnTimeout(null, patience.toMillis(), TimeUnit.MILLISECONDS);
        CompletableFuture.anyOf(lastBriefCommit, timeout).join();
        if (lastBriefCommit.isDone()) {
            lastBriefCommit = startCommit();
            CompletableFuture.anyOf(lastBriefCommit, timeout).join();
        }
        checkHealthy();
    }

    /** How long the last commit of all partitions took. */
    public Duration lastCommitTime() {
        return lastCommitTime;
    }

    /** Whether an append would go ahead without waiting for the disk. */
    public boolean hasRoom() throws IOException {
        return pipeline.awaitRoom(0);
    }

    /** Throws the failure, if any, that has ended one of the open partitions. */
    public void checkHealthy() throws IOException {
        for (PartitionWriter partition : failed) {
            partition.checkHealthy();
        }
    }

    /** Commits, and releases every partition even if that fails. */
    @Override
    public void close() throws IOException {
        List<PartitionWriter> open;
        synchronized (lock) {
            closed = true;
            open = List.copyOf(partitions);
        }
        timer.shutdown();
        startCommit().join();
        IOException first = null;
        for (PartitionWriter partition : open) {
            try {
                partition.close();
            } catch (IOException e) {
                first = first == null ? e : first;
            }
        }
        pipeline.close();
        if (first != null) {
            throw first;
        }
    }

    WriterOptions options() {
        return options;
    }

    WritePipeline pipeline() {
        return pipeline;
    }

    /** Counts a change in a partition's buffer. When they are too large together, the larger ones go to disk early. */
    void gathered(int bytes) {
        gatheringBytes += bytes;
        if (bytes > 0 && gatheringBytes > options.bufferBytes() / 2) {
            long share = options.bufferBytes() / 4 / partitions.size();
            for (PartitionWriter partition : partitions) {
                if (partition.gatheringBytes() > share) {
                    partition.flush(System.nanoTime());
                }
            }
        }
    }

    void failed(PartitionWriter partition) {
        failed.add(partition);
    }

    void closed(PartitionWriter partition) {
        synchronized (lock) {
            partitions.remove(partition);
        }
        failed.remove(partition);
    }

    /** Failures stay with their partitions, where the next call finds them. */
    private CompletableFuture<Void> startCommit() {
        List<CompletableFuture<Void>> commits = new ArrayList<>();
        long start = System.nanoTime();
        synchronized (lock) {
            long now = System.nanoTime();
            partitions.forEach(partition -> commits.add(partition.startCommit(now)));
        }
        return CompletableFuture.allOf(commits.toArray(CompletableFuture<?>[]::new))
                .thenRun(() -> lastCommitTime = Duration.ofNanos(System.nanoTime() - start));
    }
}
