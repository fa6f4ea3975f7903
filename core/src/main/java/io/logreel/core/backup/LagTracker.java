package io.logreel.core.backup;

import io.logreel.core.Time;
import java.time.Duration;

/** How far a partition is behind, by how long it took to reach the ends that Kafka was seen at. Safe for several threads. */
final class LagTracker {
    private final Time time;
    private long kafkasEnd;
    private long markedEnd = -1;
    private long markedAtNanos;
    private long coveredAtNanos;

    LagTracker(Time time) {
        this.time = time;
        this.markedAtNanos = time.nanos();
        this.coveredAtNanos = markedAtNanos;
    }

    synchronized void note(long stableEnd, long seenAtNanos, long durableEnd) {
        kafkasEnd = stableEnd;
        if (durableEnd >= markedEnd) {
            coveredAtNanos = markedAtNanos;
            markedEnd = stableEnd;
            markedAtNanos = seenAtNanos;
        }
    }

    synchronized long offsets(long durableEnd) {
        return Math.max(0, kafkasEnd - durableEnd);
    }

    /** It also grows while the cluster does not answer, since nothing is known then. */
    synchronized Duration time(long durableEnd) {
        return Duration.ofNanos(time.nanos() - (durableEnd >= markedEnd ? markedAtNanos : coveredAtNanos));
    }
}
