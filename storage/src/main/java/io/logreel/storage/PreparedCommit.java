package io.logreel.storage;

import java.util.concurrent.CompletableFuture;

/** The first phase of a commit: its records are on their way to disk, and stay invisible until {@link #commit}. */
public final class PreparedCommit {
    private final PartitionJobs jobs;
    private final long endOffset;
    private final CompletableFuture<Void> done;

    PreparedCommit(PartitionJobs jobs, long endOffset, CompletableFuture<Void> done) {
        this.jobs = jobs;
        this.endOffset = endOffset;
        this.done = done;
    }

    /** It covers the offsets below this. */
    public long endOffset() {
        return endOffset;
    }

    /** Does not wait. The result completes normally even if the commit fails: see {@link ArchiveWriter#checkHealthy}. */
    public CompletableFuture<Void> commit() {
        if (jobs.needsApproval() && !done.isDone()) {
            jobs.approve(endOffset);
        }
        return done;
    }
}
