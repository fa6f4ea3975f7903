package io.logreel.remote.home;

import io.logreel.remote.store.RemoteException;
import io.logreel.remote.write.Upload;
import io.logreel.storage.Archive;
import io.logreel.storage.home.Claim;
import io.logreel.storage.home.Home;
import io.logreel.storage.model.ChangedException;
import io.logreel.storage.model.WriterOptions;
import io.logreel.storage.threads.Daemons;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One writer's side of a remote that is the archive. It writes its partitions' tails on a disk of its own, and a thread of its own
 * pushes them. So the writer waits for the remote only in {@link #flush}.
 */
public final class RemoteHome implements Home, Closeable {
    private static final Duration TICK = Duration.ofMillis(100);
    private static final Duration RETRY_PAUSE = Duration.ofSeconds(1);

    /** While the disk is full, a roll takes until the writer's next commit. */
    private static final Duration MIN_PAUSE = Duration.ofMillis(200);

    /**
     * How it writes.
     *
     * @param writer has the retention, which applies to the remote
     * @param interval from the end of one push to the start of the next
     * @param diskBytes what its tails may take together
     * @param outcomes is told, on the pushing thread, of each failure that is tried again, and with nothing of each success
     */
    public record Options(
            WriterOptions writer, Duration interval, long diskBytes, Consumer<Optional<IOException>> outcomes) {}

    private final LiveArchive remote;
    private final Options options;
    private final Tails tails;
    private final TailWriter writer;
    private final DiskBound bound;
    private final Thread thread = Daemons.named("logreel-push").newThread(this::run);
    private volatile String failure = "";
    private volatile String refused = "";
    private volatile @Nullable IOException fatal;
    private volatile long pushedAt;
    private volatile boolean closed;
    private CompletableFuture<Boolean> nextPush = new CompletableFuture<>();
    private boolean pushWanted;

    /** It takes the archive over, and closes it. */
    public RemoteHome(LiveArchive remote, Options options) {
        this.remote = remote;
        this.options = options;
        this.tails = new Tails(remote.remote().clock());
        this.writer = new TailWriter(remote, tails, options.writer());
        this.bound = new DiskBound(remote.disk()::bytes, remote.disk()::usableBytes, tails, options.diskBytes());
        this.pushedAt = remote.remote().clock().millis();
    }

    /** Without this, the caller must {@link #takeOver} and {@link #push}. */
    public RemoteHome start() {
        thread.start();
        return this;
    }

    /** What is on the writer's disk. It is there before any partition can be claimed. */
    public Optional<Archive> local() {
        return tails.count() == 0 ? Optional.empty() : Optional.of(remote.disk().archive());
    }

    /** It rises when the disk's Avro schemas have given way to another writer's. All claims are fenced then. */
    public int schemaEpoch() {
        return writer.schemaEpoch();
    }

    public long diskBytes() {
        return remote.disk().bytes();
    }

    /** Since the start of the last push that worked, or else since its own. */
    public Duration age() {
        return Duration.ofMillis(Math.max(0, remote.remote().clock().millis() - pushedAt));
    }

    /** A sentence, if the last push has failed or found something lost; else empty. */
    public String problem() {
        return failure.isEmpty() ? writer.problem() : failure;
    }

    @Override
    public Map<Wanted, Claim> claim(List<Wanted> wanted) throws IOException {
        Map<Wanted, Claim> claims = new HashMap<>();
        for (Wanted each : wanted) {
            tails.claim(each, !failure.isEmpty()).ifPresent(tail -> claims.put(each, tail));
        }
        return claims;
    }

    @Override
    public String whyWaiting() {
        return failure.isEmpty() ? refused : failure;
    }

    @Override
    public WriterOptions adjust(WriterOptions usual) {
        return usual.withRetentionAge(Duration.ofMillis(Long.MAX_VALUE))
                .withRetentionBytes(Long.MAX_VALUE)
                .withRollBelow(
                        partition -> tails.named(partition).map(Tail::rollBelow).orElse(0L));
    }

    @Override
    public boolean hasRoom() {
        return bound.hasRoom();
    }

    /** It does not wait for a remote that is failing. */
    @Override
    public boolean flush(Duration timeout) throws IOException {
        if (!thread.isAlive()) {
            return false;
        }
        CompletableFuture<Boolean> push;
        synchronized (this) {
            pushWanted = true;
            push = nextPush.copy();
            notifyAll();
        }
        return failure.isEmpty()
                && push.completeOnTimeout(false, timeout.toMillis(), TimeUnit.MILLISECONDS)
                        .join();
    }

    @Override
    public void checkHealthy() throws IOException {
        IOException cause = fatal;
        if (cause != null) {
            throw new IOException(cause.getMessage(), cause);
        }
    }

    /** Makes tails for the partitions that were asked for. */
    public void takeOver() throws IOException {
        Optional<RemoteException> some = writer.takeOver();
        refused = some.map(Throwable::getMessage).orElse("");
        bound.measure();
    }

    /** Makes a version with all that is committed. */
    public void push() throws IOException {
        long startedAt = remote.remote().clock().millis();
        writer.push();
        pushedAt = startedAt;
        bound.afterPush();
    }

    /** What has not been pushed is dropped. It waits a moment for a request that is on its way, and leaves the rest to its thread. */
    @Override
    public void close() throws IOException {
        remote.cancel();
        synchronized (this) {
            closed = true;
            notifyAll();
        }
        if (thread.getState() == Thread.State.NEW) {
            remote.close();
            return;
        }
        try {
            thread.join(RETRY_PAUSE.toMillis());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void run() {
        try (remote) {
            long triedAtNanos = System.nanoTime();
            long takenAtNanos = triedAtNanos - RETRY_PAUSE.toNanos();
            while (fatal == null && awaitTick()) {
                if (tails.anyWanted()
                        && (whyWaiting().isEmpty() || System.nanoTime() - takenAtNanos >= RETRY_PAUSE.toNanos())) {
                    attempt(this::takeOver, false);
                    takenAtNanos = System.nanoTime();
                }
                CompletableFuture<Boolean> push = pushIfDue(Duration.ofNanos(System.nanoTime() - triedAtNanos));
                if (push != null) {
                    push.complete(attempt(this::push, true));
                    triedAtNanos = System.nanoTime();
                }
            }
        } catch (IOException | InterruptedException | RuntimeException | Error e) {
            fatal = e instanceof IOException cause
                    ? cause
                    : new IOException("Pushing has failed unexpectedly: " + e, e);
        } finally {
            synchronized (this) {
                nextPush.complete(false);
            }
        }
    }

    /** False once it is closed. */
    private synchronized boolean awaitTick() throws InterruptedException {
        long deadline = System.nanoTime() + TICK.toNanos();
        for (long left = TICK.toNanos();
                !closed && !(pushWanted && failure.isEmpty()) && left > 0;
                left = deadline - System.nanoTime()) {
            TimeUnit.NANOSECONDS.timedWait(this, left);
        }
        return !closed;
    }

    private synchronized @Nullable CompletableFuture<Boolean> pushIfDue(Duration pause) {
        Duration due = !failure.isEmpty()
                ? RETRY_PAUSE
                : pushWanted ? Duration.ZERO : bound.needsPush() ? MIN_PAUSE : options.interval();
        if (pause.compareTo(due) < 0 && pause.compareTo(options.interval()) < 0) {
            return null;
        }
        CompletableFuture<Boolean> push = nextPush;
        nextPush = new CompletableFuture<>();
        pushWanted = false;
        return push;
    }

    /** @param mends whether its success shows that an earlier failure is over */
    private boolean attempt(Upload.Preparation work, boolean mends) {
        try {
            work.run();
            failure = mends ? "" : failure;
            String problem = Stream.of(failure, refused, writer.problem())
                    .filter(text -> !text.isEmpty())
                    .findFirst()
                    .orElse("");
            options.outcomes().accept(problem.isEmpty() ? Optional.empty() : Optional.of(new IOException(problem)));
            return true;
        } catch (RemoteException | ChangedException | UncheckedIOException e) {
            failure = String.valueOf(e.getMessage());
            bound.measure();
            if (!closed) {
                options.outcomes().accept(Optional.of(new IOException(failure, e)));
            }
        } catch (IOException e) {
            fatal = e;
        } catch (RuntimeException | Error e) {
            fatal = new IOException("Pushing has failed unexpectedly: " + e, e);
        }
        return false;
    }
}
