package io.logreel.remote.store;

import io.logreel.storage.threads.Daemons;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** Threads that send requests side by side. They start when they are needed. */
public final class Workers implements AutoCloseable {
    public interface Job<T> {
        T run() throws IOException;
    }

    public interface ItemJob<I, T> {
        T run(I item) throws IOException;
    }

    private static final int FOR_SMALL_REQUESTS = 16;

    private final ExecutorService threads;

    public Workers(int count) {
        threads = Executors.newFixedThreadPool(count, Daemons.named("logreel-remote"));
    }

    /** The results, in the order of the items. */
    public static <I, T> List<T> map(Collection<I> items, ItemJob<I, T> job) throws IOException {
        if (items.size() == 1) {
            return List.of(job.run(items.iterator().next()));
        }
        try (Workers workers = new Workers(FOR_SMALL_REQUESTS)) {
            List<T> results = new ArrayList<>();
            for (Future<T> result : items.stream()
                    .map(item -> workers.start(() -> job.run(item)))
                    .toList()) {
                results.add(await(result));
            }
            return results;
        }
    }

    public <T> Future<T> start(Job<T> job) {
        return threads.submit(job::run);
    }

    public static <T> T await(Future<T> result) throws IOException {
        try {
            return result.get();
        } catch (ExecutionException e) {
            if (e.getCause() instanceof IOException failure) {
                throw failure;
            }
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw new IllegalStateException(e.getCause());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("Interrupted while waiting for the remote.");
        }
    }

    @Override
    public void close() {
        threads.shutdownNow();
    }
}
