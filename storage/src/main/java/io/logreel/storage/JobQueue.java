package io.logreel.storage;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/** Runs one partition's jobs in order on a shared pool. A thread stays for several, as waking another costs as much as a write. */
final class JobQueue {
    private static final int JOBS_PER_TURN = 64;

    private final Executor pool;
    private final Deque<Runnable> jobs = new ArrayDeque<>();
    private boolean running;

    JobQueue(Executor pool) {
        this.pool = pool;
    }

    /** The job must not throw. */
    void add(Runnable job) {
        synchronized (this) {
            jobs.add(job);
            if (running) {
                return;
            }
            running = true;
        }
        pool.execute(this::takeTurn);
    }

    /** Completes once the jobs that were added before have run. */
    CompletableFuture<Void> drained() {
        CompletableFuture<Void> done = new CompletableFuture<>();
        synchronized (this) {
            if (running) {
                jobs.add(() -> done.complete(null));
            } else {
                done.complete(null);
            }
        }
        return done;
    }

    private void takeTurn() {
        for (int i = 1; ; i++) {
            Runnable job;
            synchronized (this) {
                running = !jobs.isEmpty();
                if (!running) {
                    return;
                }
                if (i > JOBS_PER_TURN) {
                    break;
                }
                job = jobs.remove();
            }
            job.run();
        }
        pool.execute(this::takeTurn);
    }
}
