package io.logreel.wire.restore;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** Rebuilds batches on all cores. */
final class BuilderPool implements AutoCloseable {
    static final int THREADS = Math.min(Runtime.getRuntime().availableProcessors(), 16);

    interface Work {
        List<Batch> run(BatchBuilder builder) throws IOException;
    }

    private final Deque<BatchBuilder> idle = new ConcurrentLinkedDeque<>();
    private final ExecutorService threads = Executors.newFixedThreadPool(THREADS, work -> {
        Thread thread = new Thread(work, "logreel-batch-builder");
        thread.setDaemon(true);
        return thread;
    });

    CompletableFuture<List<Batch>> submit(Work work) {
        return CompletableFuture.supplyAsync(
                () -> {
                    BatchBuilder builder = Objects.requireNonNullElseGet(idle.pollFirst(), BatchBuilder::new);
                    try {
                        List<Batch> batches = work.run(builder);
                        idle.addFirst(builder);
                        return batches;
                    } catch (IOException e) {
                        builder.close();
                        throw new UncheckedIOException(e);
                    }
                },
                threads);
    }

    @Override
    public void close() {
        threads.shutdownNow();
        for (BatchBuilder builder = idle.poll(); builder != null; builder = idle.poll()) {
            builder.close();
        }
    }
}
