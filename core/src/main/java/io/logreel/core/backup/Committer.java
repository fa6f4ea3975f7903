package io.logreel.core.backup;

import static java.util.Objects.requireNonNull;

import io.logreel.core.Time;
import io.logreel.core.background.Scheduler;
import io.logreel.storage.ArchiveWriter;
import io.logreel.storage.GroupCommit;
import java.io.IOException;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Commits all open partitions together, on a thread of its own. The disk syncs while the cluster is asked, and a
 * {@link CommitCheck} then decides for each partition whether its records become visible.
 */
final class Committer implements AutoCloseable {
    private final Collection<PartitionArchiver> partitions;
    private final ArchiveWriter writers;
    private final ClusterMetadataCache cluster;
    private final Scheduler thread;
    private final Time time;
    private @Nullable CompletableFuture<Void> requested;
    private volatile @Nullable IOException failure;
    private volatile Duration lastCommitTime = Duration.ZERO;

    /** @param partitions a live view, which is only read */
    Committer(
            Collection<PartitionArchiver> partitions,
            ArchiveWriter writers,
            ClusterMetadataCache cluster,
            Optional<Duration> interval,
            Scheduler thread,
            Time time) {
        this.partitions = partitions;
        this.writers = writers;
        this.cluster = cluster;
        this.thread = thread;
        this.time = time;
        interval.ifPresent(pause -> thread.repeat(pause, this::run));
    }

    /** Has a commit begin soon. Requests share one, so a stalled disk collects none. */
    void request() {
        CompletableFuture<Void> unused = next();
    }

    /** Commits what has been taken by now. The commit goes on if the time is up. */
    void commit(Duration timeout) {
        thread.await(next(), timeout);
    }

    Duration lastCommitTime() {
        return lastCommitTime;
    }

    void checkHealthy() throws IOException {
        IOException first = failure;
        if (first != null) {
            throw new IOException(first.getMessage(), first);
        }
    }

    @Override
    public void close() {
        thread.close();
    }

    private synchronized CompletableFuture<Void> next() {
        if (requested == null) {
            requested = new CompletableFuture<>();
            thread.submit(this::runRequested);
        }
        return requested;
    }

    private void runRequested() {
        CompletableFuture<Void> done;
        synchronized (this) {
            done = requireNonNull(requested);
            requested = null;
        }
        try {
            run();
        } finally {
            done.complete(null);
        }
    }

    private void run() {
        long start = time.nanos();
        try {
            GroupCommit group = writers.beginCommit();
            List<PartitionArchiver.Pending> pending = partitions.stream()
                    .flatMap(partition -> partition.prepareCommit(group).stream())
                    .toList();
            ClusterView view = pending.stream().anyMatch(PartitionArchiver.Pending::needsCheck) ? ask(pending) : null;

            for (PartitionArchiver.Pending each : pending) {
                if (view != null) {
                    each.partition().observe(view);
                }
                if (each.partition().apply(each, each.check().judge(view)) && storeMetadata(each.partition())) {
                    each.commit().commit();
                }
            }
            group.await();
            for (PartitionArchiver.Pending each : pending) {
                storeMetadata(each.partition());
                each.partition().finishCommit(each);
            }
            lastCommitTime = Duration.ofNanos(time.nanos() - start);
        } catch (RuntimeException | Error e) {
            // Some gap may have been found and not stored, so nothing more may be committed.
            partitions.forEach(partition -> partition.fire(ArchivingState.Event.FAILURE));
            fail(new IOException("A commit has failed unexpectedly: " + e, e));
        }
    }

    private @Nullable ClusterView ask(List<PartitionArchiver.Pending> pending) {
        return cluster.sinceUnlessDown(time.nanos())
                .map(view -> cluster.confirm(
                        view,
                        pending.stream()
                                .map(PartitionArchiver.Pending::check)
                                .filter(check -> check.endsTooLow(view))
                                .map(CommitCheck::source)
                                .toList()))
                .orElse(null);
    }

    private boolean storeMetadata(PartitionArchiver partition) {
        try {
            partition.storeMetadata();
            return true;
        } catch (IOException e) {
            partition.fire(ArchivingState.Event.FAILURE);
            fail(e);
            return false;
        }
    }

    private void fail(IOException cause) {
        failure = Objects.requireNonNullElse(failure, cause);
    }
}
