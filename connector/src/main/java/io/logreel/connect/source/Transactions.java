package io.logreel.connect.source;

import java.time.Duration;
import java.util.function.LongSupplier;
import org.apache.kafka.connect.source.TransactionContext;
import org.jspecify.annotations.Nullable;

/** Ends transactions under {@code transaction.boundary=connector}: large enough to be fast, and bounded in bytes. */
final class Transactions {
    /** Connect keeps each record in memory until its transaction is committed. All tasks together get this share of the heap. */
    private static final int HEAP_FRACTION = 8;

    /** Consumers of committed records wait for all of it, and a task that dies sends all of it again. */
    private static final long MAX_BYTES = 256 << 20;

    /** What a record takes in memory besides its contents, roughly. */
    private static final int RECORD_OVERHEAD_BYTES = 400;

    private static final Duration MAX_AGE = Duration.ofMillis(200);

    private final @Nullable TransactionContext context;
    private final long maxBytes;
    private final LongSupplier nanoTime;
    private long bytes;
    private long beganAtNanos;

    /** @param context null if the worker does without transactions, or draws their boundaries itself */
    Transactions(@Nullable TransactionContext context, long heapBytes, int tasks, LongSupplier nanoTime) {
        this.context = context;
        this.maxBytes = Math.min(MAX_BYTES, heapBytes / HEAP_FRACTION / tasks);
        this.nanoTime = nanoTime;
    }

    void add(long recordBytes) {
        if (bytes == 0) {
            beganAtNanos = nanoTime.getAsLong();
        }
        bytes += recordBytes + RECORD_OVERHEAD_BYTES;
    }

    /** At the end of each poll. {@code idle} says that no more records are to come for now. */
    void commitIfDue(boolean idle) {
        if (context != null
                && bytes > 0
                && (idle || bytes >= maxBytes || nanoTime.getAsLong() - beganAtNanos >= MAX_AGE.toNanos())) {
            context.commitTransaction();
            bytes = 0;
        }
    }
}
