package io.logreel.storage;

import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.WriterOptions;
import io.logreel.storage.threads.Daemons;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/**
 * Writes any number of partitions within one budget of memory, threads and descriptors, and commits them as a group.
 * Safe for several threads. If a write or sync fails, that partition's writer is ended for good: open it again.
 */
public final class ArchiveWriter implements Closeable {

    private final WriterOptions options;
    private final WritePipeline pipeline;
    private final ScheduledExecutorService timer =
            Executors.newSingleThreadScheduledExecutor(Daemons.named("logreel-commit"));
    private final OpenPartitions partitions;

    private volatile Duration lastCommitTime = Duration.ZERO;
    private volatile CompletableFuture<Void> lastBriefCommit = CompletableFuture.completedFuture(null);

    @SuppressWarnings("FutureReturnValueIgnored")
    ArchiveWriter(WriterOptions options, WritePipeline pipeline) {
        this.options = options;
        this.pipeline = pipeline;
        this.partitions = new OpenPartitions(pipeline, options);
        options.commitInterval()
                .ifPresent(interval -> timer.scheduleWithFixedDelay(
                        () -> startCommit().join(), interval.toMillis(), interval.toMillis(), TimeUnit.MILLISECONDS));
    }

    /** For the partitions of any archive. It has threads of its own until closed. */
    public static ArchiveWriter create(WriterOptions options) {
        return new ArchiveWriter(options, new WritePipeline(options));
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
        return tryOpen(partition, new PartitionJobs.Policy(guard, null));
    }

    /**
     * Like {@link #tryOpen}, for a caller that learns only afterwards whether records may be kept. Only the partition's own
     * commits make them visible: see {@link #beginCommit}. Writing goes on in the meantime, up to a roll.
     *
     * @param onCommitNeeded is told, on one of the writer's threads, that a roll waits for a commit. It must not block.
     */
    public Optional<PartitionWriter> tryOpenTwoPhase(ArchivedPartition partition, Runnable onCommitNeeded)
            throws IOException {
        return tryOpen(partition, new PartitionJobs.Policy(CommitGuard.NONE, onCommitNeeded));
    }

    /** For the partitions from {@link #tryOpenTwoPhase}. */
    public GroupCommit beginCommit() {
        return new GroupCommit(partitions.list());
    }

    /** Makes all that was appended to any other partition durable and visible, and waits for that. */
    public void commit() throws IOException {
        startCommit().join();
        checkHealthy();
    }

    /**
     * Like {@link #commit()}, but waits no longer than this. The commit goes on either way. While an earlier one is
     * still going on no other begins, or a stalled disk would collect them.
     */
    public void commit(Duration timeout) throws IOException {
        CompletableFuture<Void> expired =
                new CompletableFuture<Void>().completeOnTimeout(null, timeout.toMillis(), TimeUnit.MILLISECONDS);
        CompletableFuture.anyOf(lastBriefCommit, expired).join();
        if (lastBriefCommit.isDone()) {
            lastBriefCommit = startCommit();
            CompletableFuture.anyOf(lastBriefCommit, expired).join();
        }
        checkHealthy();
    }

    /** How long the last commit of all partitions took. */
    public Duration lastCommitTime() {
        return lastCommitTime;
    }

    /** Whether an append would go ahead without waiting for the disk. */
    public boolean hasRoom() throws IOException {
        return hasRoom(Duration.ZERO);
    }

    /** Like {@link #hasRoom()}, but waits this long for room. */
    public boolean hasRoom(Duration timeout) throws IOException {
        return pipeline.awaitRoom(TimeUnit.NANOSECONDS.convert(timeout));
    }

    /** Throws the failure, if any, that has ended one of the open partitions. */
    public void checkHealthy() throws IOException {
        if (pipeline.hasFailed()) {
            for (PartitionBuffer partition : partitions.list()) {
                partition.jobs().checkHealthy();
            }
        }
    }

    /** Commits, and releases every partition even if that fails. */
    @Override
    public void close() throws IOException {
        partitions.refuseMore();
        timer.shutdown();
        startCommit().join();
        IOException first = null;
        for (PartitionBuffer partition : partitions.list()) {
            partitions.remove(partition);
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

    private Optional<PartitionWriter> tryOpen(ArchivedPartition partition, PartitionJobs.Policy policy)
            throws IOException {
        Closeable fileLock = partition.folder().tryLockForWriting().orElse(null);
        if (fileLock == null) {
            return Optional.empty();
        }
        try {
            PartitionBuffer buffer = new PartitionBuffer(
                    partition, fileLock, pipeline, new PartitionJobs(partition, pipeline, options, policy));
            partitions.add(buffer);
            return Optional.of(new PartitionWriter(partition, buffer, partitions, pipeline));
        } catch (IOException | RuntimeException e) {
            try (fileLock) {
                throw e;
            }
        }
    }

    /** Failures stay with their partitions, where the next call finds them. */
    private CompletableFuture<Void> startCommit() {
        List<CompletableFuture<Boolean>> commits = new ArrayList<>();
        long start = System.nanoTime();
        for (PartitionBuffer partition : partitions.list()) {
            if (!partition.jobs().needsApproval()) {
                commits.add(partition.prepareCommit(false).done());
            }
        }
        return CompletableFuture.allOf(commits.toArray(CompletableFuture<?>[]::new))
                .thenRun(() -> lastCommitTime = Duration.ofNanos(System.nanoTime() - start));
    }
}
