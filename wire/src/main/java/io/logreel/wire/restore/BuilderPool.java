package io.logreel.wire.restore;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Executor;

/** Rebuilds batches on an executor's threads. */
final class BuilderPool implements AutoCloseable {
    static final int THREADS = Math.min(Runtime.getRuntime().availableProcessors(), 16);

    interface Work {
        List<Batch> run(BatchBuilder builder) throws IOException;
    }

    private final Deque<BatchBuilder> idle = new ConcurrentLinkedDeque<>();
    private final Executor threads;
    private volatile boolean closed;

    BuilderPool(Executor threads) {
        this.threads = threads;
    }

    CompletableFuture<List<Batch>> submit(Work work) {
        return CompletableFuture.supplyAsync(() -> closed ? List.of() : run(work), threads);
    }

    /** Of work that is done. Throws what it has thrown. */
    static List<Batch> resultOf(CompletableFuture<List<Batch>> work) throws IOException {
        try {
            return work.join();
        } catch (CompletionException e) {
            if (e.getCause() instanceof UncheckedIOException failure) {
                throw requireNonNull(failure.getCause());
            }
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e;
        }
    }

    @Override
    public void close() {
        closed = true;
        for (BatchBuilder builder = idle.poll(); builder != null; builder = idle.poll()) {
            builder.close();
        }
    }

    private List<Batch> run(Work work) {
        BatchBuilder builder = Objects.requireNonNullElseGet(idle.pollFirst(), BatchBuilder::new);
        try {
            List<Batch> batches = work.run(builder);
            idle.addFirst(builder);
            return batches;
        } catch (IOException e) {
            builder.close();
            throw new UncheckedIOException(e);
        } finally {
            if (closed) {
                close();
            }
        }
    }
}
