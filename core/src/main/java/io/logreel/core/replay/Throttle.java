package io.logreel.core.replay;

import io.logreel.storage.model.ArchivedRecord;
import java.time.Duration;
import java.util.function.LongSupplier;

/** Holds a replay to rates of records and bytes, and to a pace. For one thread. */
public final class Throttle {
    public static final double UNLIMITED = Double.POSITIVE_INFINITY;

    /** How soon a replay that is held back should ask again. */
    static final Duration TICK = Duration.ofMillis(5);

    /** Time that went unused is made up for only this far, so that a stall is not followed by a flood. */
    private static final double BURST_NANOS = 50e6;

    private final double nanosPerRecord;
    private final double nanosPerByte;
    private final double pace;
    private final LongSupplier nanoTime;
    private final boolean unlimited;
    private boolean started;
    private long startNanos;
    private long firstTimestamp = Long.MAX_VALUE;

    /** The time from the start by which the rates allow all that has been sent. */
    private double spentNanos;

    /** Each may be {@link #UNLIMITED}. A pace of 10 is ten times the original speed. */
    public Throttle(double recordsPerSecond, double bytesPerSecond, double pace) {
        this(recordsPerSecond, bytesPerSecond, pace, System::nanoTime);
    }

    Throttle(double recordsPerSecond, double bytesPerSecond, double pace, LongSupplier nanoTime) {
        this.nanosPerRecord = 1e9 / recordsPerSecond;
        this.nanosPerByte = 1e9 / bytesPerSecond;
        this.pace = pace;
        this.nanoTime = nanoTime;
        this.unlimited = nanosPerRecord == 0 && nanosPerByte == 0 && !isPaced();
    }

    public static Throttle none() {
        return new Throttle(UNLIMITED, UNLIMITED, UNLIMITED);
    }

    public boolean isUnlimited() {
        return unlimited;
    }

    boolean isPaced() {
        return pace != UNLIMITED;
    }

    /** Tells of a record that is to come. The earliest before the start sets the clock that all partitions go by. */
    void expect(long timestamp) {
        if (timestamp != ArchivedRecord.NO_TIMESTAMP && (!started || firstTimestamp == Long.MAX_VALUE)) {
            firstTimestamp = Math.min(firstTimestamp, timestamp);
        }
    }

    boolean hasAllowance() {
        return unlimited || !started || spentNanos <= elapsedNanos();
    }

    /** Whether a record with this timestamp may go now. */
    boolean admits(long timestamp) {
        if (unlimited) {
            return true;
        }
        expect(timestamp);
        if (!started) {
            started = true;
            startNanos = nanoTime.getAsLong();
        }
        return hasAllowance() && ((double) timestamp - firstTimestamp) * 1e6 / pace <= elapsedNanos();
    }

    void spend(long bytes) {
        if (!unlimited) {
            spentNanos =
                    Math.max(spentNanos, elapsedNanos() - BURST_NANOS) + Math.max(nanosPerRecord, bytes * nanosPerByte);
        }
    }

    private double elapsedNanos() {
        return (double) (nanoTime.getAsLong() - startNanos);
    }
}
