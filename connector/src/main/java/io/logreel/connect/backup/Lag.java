package io.logreel.connect.backup;

import java.time.Duration;

/** How far a partition is behind, by how long it took to reach the ends that Kafka was seen at. Safe for several threads. */
final class Lag {
    private long kafkasEnd;
    private long markedEnd = -1;
    private long markedAtNanos = System.nanoTime();
    private long coveredAtNanos = markedAtNanos;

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
        return Duration.ofNanos(System.nanoTime() - (durableEnd >= markedEnd ? markedAtNanos : coveredAtNanos));
    }
}
