package io.logreel.storage;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.Executor;

/** Runs one partition's jobs in order on a shared pool. A thread stays for several, as waking another costs as much as a write. */
final class JobQueue {
    /** It must not throw. */
    interface Job {
        /** False if it cannot be done yet. The queue then holds no thread, and tries again after an urgent job. */
        boolean tryRun();
    }

    private static final int JOBS_PER_TURN = 64;

    private final Executor pool;
    private final Deque<Job> jobs = new ArrayDeque<>();
    private final Deque<Runnable> urgent = new ArrayDeque<>();
    private boolean running;
    private boolean blocked;

    JobQueue(Executor pool) {
        this.pool = pool;
    }

    void add(Job job) {
        start(() -> jobs.add(job));
    }

    /** It runs before the jobs that are waiting. */
    void addUrgent(Runnable job) {
        start(() -> urgent.add(job));
    }

    private void start(Runnable adding) {
        synchronized (this) {
            adding.run();
            if (running || !hasWork()) {
                return;
            }
            running = true;
        }
        pool.execute(this::takeTurn);
    }

    private void takeTurn() {
        for (int i = 0; ; i++) {
            Runnable first;
            Job next;
            synchronized (this) {
                running = hasWork();
                if (!running) {
                    return;
                }
                if (i == JOBS_PER_TURN) {
                    break;
                }
                first = urgent.poll();
                next = jobs.peek();
                blocked = false;
            }
            if (first != null) {
                first.run();
            } else {
                finish(requireNonNull(next).tryRun());
            }
        }
        pool.execute(this::takeTurn);
    }

    private synchronized void finish(boolean done) {
        blocked = !done;
        if (done) {
            jobs.remove();
        }
    }

    private boolean hasWork() {
        return !urgent.isEmpty() || (!blocked && !jobs.isEmpty());
    }
}
