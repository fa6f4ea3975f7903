package io.logreel.connect.sink;

import io.logreel.remote.Remote;
import io.logreel.remote.push.PurgeLimits;
import io.logreel.remote.store.RemoteUrl;
import io.logreel.storage.Archive;
import io.logreel.storage.model.PushState;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.function.ToLongFunction;

/** Tells a task's retention how far each partition has been pushed, as the connector notes it in the archive. */
final class PushedSegments implements ToLongFunction<String> {
    private static final Duration MAX_AGE = Duration.ofSeconds(2);

    private final Archive archive;
    private final RemoteUrl remote;
    private final long startedAt = System.currentTimeMillis();
    private Optional<PushState> state = Optional.empty();
    private long readAtNanos = System.nanoTime() - MAX_AGE.toNanos();

    PushedSegments(Archive archive, RemoteUrl remote) {
        this.archive = archive;
        this.remote = remote;
    }

    @Override
    public synchronized long applyAsLong(String partition) {
        if (System.nanoTime() - readAtNanos >= MAX_AGE.toNanos()) {
            try {
                state = Remote.stateOf(archive, remote);
            } catch (IOException keepingTooMuchLosesNothing) {
                state = Optional.empty();
            }
            readAtNanos = System.nanoTime();
        }
        return state.filter(push -> PurgeLimits.isFresh(push, startedAt, System.currentTimeMillis()))
                .map(push -> push.purgeLimit(partition))
                .orElse(0L);
    }
}
