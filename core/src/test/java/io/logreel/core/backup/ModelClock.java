package io.logreel.core.backup;

import io.logreel.core.Time;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;

/** Time that passes only when a simulation says. */
public final class ModelClock implements Time, InstantSource {
    private long nanos;

    public void advance(Duration duration) {
        nanos += duration.toNanos();
    }

    /** No two readings are the same, as on a real machine. */
    @Override
    public long nanos() {
        return ++nanos;
    }

    @Override
    public long millis() {
        return 1_800_000_000_000L + nanos / 1_000_000;
    }

    @Override
    public Instant instant() {
        return Instant.ofEpochMilli(millis());
    }
}
