package io.logreel.core.background;

import io.logreel.storage.threads.Daemons;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A {@link Scheduler} with a daemon thread. */
public final class ThreadScheduler implements Scheduler {
    private static final Logger LOG = LoggerFactory.getLogger(ThreadScheduler.class);

    /** Connect gives a task five seconds to stop, and the last commit matters more than this. */
    private static final Duration STOP_TIMEOUT = Duration.ofSeconds(1);

    private final String name;
    private final ScheduledExecutorService executor;

    public ThreadScheduler(String name) {
        this.name = name;
        this.executor = new ScheduledThreadPoolExecutor(1, Daemons.named(name), new ThreadPoolExecutor.DiscardPolicy());
    }

    @Override
    public void repeat(Duration pause, Runnable work) {
        Future<?> unused = executor.scheduleWithFixedDelay(
                () -> run(work), pause.toMillis(), pause.toMillis(), TimeUnit.MILLISECONDS);
    }

    @Override
    public void submit(Runnable work) {
        executor.execute(() -> run(work));
    }

    @Override
    public void await(CompletableFuture<Void> result, Duration timeout) {
        result.copy()
                .completeOnTimeout(null, timeout.toMillis(), TimeUnit.MILLISECONDS)
                .join();
    }

    @Override
    public void close() {
        executor.shutdown();
        try {
            executor.awaitTermination(STOP_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** The executor would swallow a failure, and never run the work again. */
    private void run(Runnable work) {
        try {
            work.run();
        } catch (RuntimeException | Error e) {
            LOG.warn("{} failed, and will try again", name, e);
        }
    }
}
