package io.logreel.wire.net;

import io.logreel.core.Time;
import java.time.Duration;

/** Time whose {@link #nanos} stand still while any broker throttles the client. For one thread. */
final class UnthrottledTime implements Time {
    private final Time real;

    /** When the last throttling ends. */
    private long throttledUntil;

    /** How much there has been by then. */
    private long throttledNanos;

    UnthrottledTime(Time real) {
        this.real = real;
        this.throttledUntil = real.nanos();
    }

    /** From now on. What overlaps with earlier throttling counts once. */
    void throttled(Duration duration) {
        long now = real.nanos();
        long more = duration.toNanos() - left(now);
        if (more > 0) {
            throttledNanos += more;
            throttledUntil = now + duration.toNanos();
        }
    }

    @Override
    public long nanos() {
        long now = real.nanos();
        return now + left(now) - throttledNanos;
    }

    @Override
    public long millis() {
        return real.millis();
    }

    private long left(long now) {
        return Math.max(0, throttledUntil - now);
    }
}
