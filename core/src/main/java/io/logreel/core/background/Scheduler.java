package io.logreel.core.background;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/** One background thread, as an interface so that a simulation can choose when its work runs. */
public interface Scheduler extends AutoCloseable {
    /** Runs the work again and again, with this pause before each run. */
    void repeat(Duration pause, Runnable work);

    /** Runs the work once, soon. Does nothing once closed. */
    void submit(Runnable work);

    /** Waits for a result that this scheduler's work completes, or until the time is up. */
    void await(CompletableFuture<Void> result, Duration timeout);

    @Override
    void close();
}
