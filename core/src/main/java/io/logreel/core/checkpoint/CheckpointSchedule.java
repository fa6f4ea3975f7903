package io.logreel.core.checkpoint;

import io.logreel.core.background.FailureLog;
import io.logreel.core.background.Scheduler;
import io.logreel.core.background.ThreadScheduler;
import io.logreel.storage.Archive;
import io.logreel.storage.home.SharedArchive;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes checkpoints on a thread of its own: at an interval, and as soon as the archive has a new generation. */
public final class CheckpointSchedule implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(CheckpointSchedule.class);
    private static final Duration POLL_INTERVAL = Duration.ofSeconds(1);

    private final SharedArchive shared;
    private final Function<Archive, Checkpointer> checkpointers;
    private final Duration refreshInterval;
    private final Duration interval;
    private final FailureLog failureLog = new FailureLog(
            LOG, "Archiving goes on, and the last settings and group offsets that could be read stay in force.");
    private final Scheduler thread = new ThreadScheduler("logreel-checkpoints");
    private final long startedAt = System.currentTimeMillis();
    private @Nullable Checkpointer checkpointer;
    private long refreshedAtNanos;
    private volatile boolean unreachable;
    private Set<String> covered = Set.of();
    private boolean tried;
    private long triedAtNanos;
    private volatile long succeededAtNanos = System.nanoTime();
    private volatile long newestComplete = -1;
    private volatile boolean closed;

    /**
     * @param checkpointers is asked once the archive has been read
     * @param refreshInterval how often it takes in what other writers have done
     */
    public CheckpointSchedule(
            SharedArchive shared,
            Function<Archive, Checkpointer> checkpointers,
            Duration interval,
            Duration refreshInterval) {
        this.shared = shared;
        this.checkpointers = checkpointers;
        this.refreshInterval = refreshInterval;
        this.interval = interval;
        Duration pause = interval.compareTo(POLL_INTERVAL) < 0 ? interval : POLL_INTERVAL;
        thread.submit(this::poll);
        thread.repeat(pause, this::poll);
    }

    /** Since settings and groups were last read without a failure, or else since the start. */
    public Duration snapshotAge() {
        return Duration.ofNanos(System.nanoTime() - succeededAtNanos);
    }

    /** Of the newest complete checkpoint, or else since the start. */
    public Duration checkpointAge() {
        return Duration.ofMillis(
                Math.max(0, System.currentTimeMillis() - (newestComplete < 0 ? startedAt : newestComplete)));
    }

    /** Whether the archive could not be read the last time. */
    public boolean isUnreachable() {
        return unreachable;
    }

    @Override
    public void close() {
        close(() -> {});
    }

    /** @param last is closed on its thread, once that is done with it */
    public void close(Closeable last) {
        closed = true;
        thread.submit(() -> {
            try {
                last.close();
            } catch (IOException e) {
                LOG.warn("{}", e.getMessage());
            }
        });
        thread.close();
    }

    private void poll() {
        if (closed) {
            return;
        }
        try {
            Checkpointer checkpointer = refreshed();
            checkpointer
                    .checkpoints()
                    .newestCompleteAfter(newestComplete)
                    .ifPresent(found -> newestComplete = found.time());
            takeIfDue(checkpointer);
        } catch (IOException e) {
            if (!closed) {
                failureLog.note(e);
            }
        }
    }

    private Checkpointer refreshed() throws IOException {
        if (checkpointer == null || unreachable || System.nanoTime() - refreshedAtNanos >= refreshInterval.toNanos()) {
            try {
                shared.refresh();
            } catch (IOException e) {
                unreachable = true;
                throw e;
            }
            unreachable = false;
            refreshedAtNanos = System.nanoTime();
        }
        checkpointer = checkpointer != null ? checkpointer : checkpointers.apply(shared.archive());
        return checkpointer;
    }

    private void takeIfDue(Checkpointer checkpointer) throws IOException {
        Set<String> present = new HashSet<>(shared.archive().generationNames());
        if (tried
                && covered.containsAll(present)
                && Duration.ofNanos(System.nanoTime() - triedAtNanos).compareTo(interval) < 0) {
            return;
        }
        tried = true;
        covered = present;
        triedAtNanos = System.nanoTime();
        Checkpointer.Result result = checkpointer.take();
        result.checkpoint().topics().forEach(topic -> present.add(topic.folderName()));
        if (!result.failures().isEmpty()) {
            throw result.failures().get(0);
        }
        succeededAtNanos = triedAtNanos;
        failureLog.end();
    }
}
