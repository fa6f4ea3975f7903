package io.logreel.core.backup;

import io.logreel.core.background.Scheduler;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;

/** A thread whose work runs when the simulation says. */
final class ManualScheduler implements Scheduler {
    private final Deque<Runnable> submitted = new ArrayDeque<>();
    private Runnable repeated = () -> {};
    private boolean running;

    @Override
    public void repeat(Duration pause, Runnable work) {
        repeated = work;
    }

    @Override
    public void submit(Runnable work) {
        submitted.add(work);
    }

    @Override
    public void await(CompletableFuture<Void> result, Duration timeout) {
        while (!result.isDone()) {
            submitted.remove().run();
        }
    }

    @Override
    public void close() {}

    void runOnce() {
        running = true;
        try {
            (submitted.isEmpty() ? repeated : submitted.remove()).run();
        } finally {
            running = false;
        }
    }

    boolean isRunning() {
        return running;
    }
}
