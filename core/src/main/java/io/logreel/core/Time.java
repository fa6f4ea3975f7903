package io.logreel.core;

import java.time.Duration;

/** The clocks, so that a simulation can have its own. */
public interface Time {
    Time SYSTEM = new Time() {
        @Override
        public long nanos() {
            return System.nanoTime();
        }

        @Override
        public long millis() {
            return System.currentTimeMillis();
        }
    };

    /** As {@link System#nanoTime}: only differences mean anything. */
    long nanos();

    /** Since the epoch. */
    long millis();

    default boolean hasPassed(Duration duration, long sinceNanos) {
        return nanos() - sinceNanos >= duration.toNanos();
    }
}
