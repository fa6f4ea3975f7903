package io.logreel.connect.backup;

import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A daemon thread that does one thing again and again, with a pause in between, until closed. */
final class Repeater implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Repeater.class);

    /** Connect gives a task five seconds to stop, and the last commit matters more than this. */
    private static final Duration STOP_PATIENCE = Duration.ofSeconds(1);

    private final CountDownLatch closed = new CountDownLatch(1);
    private final Thread thread;

    /** @param atEnd runs on the same thread, for what only that thread may close */
    Repeater(String name, Duration firstPause, Duration pause, Runnable work, Runnable atEnd) {
        thread = new Thread(
                () -> {
                    try {
                        for (Duration next = firstPause;
                                !closed.await(next.toMillis(), TimeUnit.MILLISECONDS);
                                next = pause) {
                            runOnce(name, work);
                        }
                    } catch (InterruptedException e) {
                        LOG.debug("{} was interrupted", name);
                    } finally {
                        atEnd.run();
                    }
                },
                name);
        thread.setDaemon(true);
        thread.start();
    }

    @Override
    public void close() {
        closed.countDown();
        try {
            thread.join(STOP_PATIENCE.toMillis());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private static void runOnce(String name, Runnable work) {
        try {
            work.run();
        } catch (RuntimeException e) {
            LOG.warn("{} failed, and will try again", name, e);
        }
    }
}
