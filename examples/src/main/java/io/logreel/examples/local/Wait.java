package io.logreel.examples.local;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;

/** Waits for another process to get somewhere. */
public final class Wait {
    private static final Duration TIMEOUT = Duration.ofMinutes(3);
    private static final Duration PAUSE = Duration.ofMillis(50);

    /** Throws to give up early. */
    public interface Condition {
        boolean holds() throws IOException;
    }

    private Wait() {}

    public static void until(String what, Condition condition) throws IOException {
        until(what, PAUSE, condition);
    }

    public static void until(String what, Duration pause, Condition condition) throws IOException {
        long start = System.nanoTime();
        while (!condition.holds()) {
            if (System.nanoTime() - start > TIMEOUT.toNanos()) {
                throw new IOException("Gave up waiting for " + what + " after " + TIMEOUT.toMinutes() + " minutes.");
            }
            LockSupport.parkNanos(pause.toNanos());
        }
    }
}
