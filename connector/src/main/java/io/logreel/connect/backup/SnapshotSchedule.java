package io.logreel.connect.backup;

import io.logreel.storage.ArchivedTopic;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes snapshots on a thread of its own: at an interval, and as soon as the archive has a new topic. */
public final class SnapshotSchedule implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(SnapshotSchedule.class);
    private static final Duration LOOK_INTERVAL = Duration.ofSeconds(1);

    private final Snapshots snapshots;
    private final Duration interval;
    private final Outage outage =
            new Outage(LOG, "Archiving goes on, and the last snapshot of settings and group offsets stays.");
    private final Repeater repeater;
    private Set<String> covered = Set.of();
    private long triedAtNanos = System.nanoTime();
    private volatile long succeededAtNanos = System.nanoTime();
    private volatile boolean closed;

    public SnapshotSchedule(Snapshots snapshots, Duration interval) {
        this.snapshots = snapshots;
        this.interval = interval;
        Duration pause = interval.compareTo(LOOK_INTERVAL) < 0 ? interval : LOOK_INTERVAL;
        this.repeater = new Repeater("logreel-snapshots", Duration.ZERO, pause, this::takeIfDue, () -> {});
    }

    /** Since the last snapshot that was complete, or else since the start. */
    public Duration age() {
        return Duration.ofNanos(System.nanoTime() - succeededAtNanos);
    }

    @Override
    public void close() {
        closed = true;
        repeater.close();
    }

    private void takeIfDue() {
        try {
            Map<String, ArchivedTopic> candidates = snapshots.candidates();
            Set<String> present =
                    candidates.values().stream().map(ArchivedTopic::toString).collect(Collectors.toSet());
            if (!covered.containsAll(present)
                    || Duration.ofNanos(System.nanoTime() - triedAtNanos).compareTo(interval) >= 0) {
                covered = present;
                triedAtNanos = System.nanoTime();
                snapshots.take(candidates);
                succeededAtNanos = triedAtNanos;
                outage.end();
            }
        } catch (IOException e) {
            if (!closed) {
                outage.note(e);
            }
        }
    }
}
