package io.logreel.storage;

import java.util.concurrent.CompletableFuture;

/** The first phase of a commit: its records are on their way to disk, and stay invisible until {@link #commit}. */
public final class PreparedCommit {
    private final PartitionJobs jobs;
    private final long endOffset;
    private final CompletableFuture<Boolean> done;
    private boolean approved;

    PreparedCommit(PartitionJobs jobs, long endOffset, CompletableFuture<Boolean> done) {
        this.jobs = jobs;
        this.endOffset = endOffset;
        this.done = done;
    }

    /** It covers the offsets below this. */
    public long endOffset() {
        return endOffset;
    }

    /** Lets it go ahead. {@link GroupCommit#await} waits for it. */
    public void commit() {
        approved = true;
        if (jobs.needsApproval() && !done.isDone()) {
            jobs.approve(endOffset);
        }
    }

    PartitionJobs jobs() {
        return jobs;
    }

    boolean isApproved() {
        return approved;
    }

    /** Whether it was published, once that is known. */
    CompletableFuture<Boolean> done() {
        return done;
    }
}
