package io.logreel.connect.source;

import java.time.Duration;
import org.apache.kafka.connect.source.TransactionContext;
import org.jspecify.annotations.Nullable;

/** Ends transactions under {@code transaction.boundary=connector}: large enough to be fast, and bounded in memory. */
final class Transactions {
    /** Larger ones were slower: the garbage collector has to copy all that they hold. */
    private static final long MAX_BYTES = 32 << 20;

    private static final int BYTES_BESIDE_RECORD = 400;
    private static final Duration MAX_AGE = Duration.ofMillis(200);

    private final @Nullable TransactionContext context;
    private final long maxBytes;
    private long bytes;
    private long beganAtNanos;

    /** @param context null if the worker does without transactions, or draws their boundaries itself */
    Transactions(@Nullable TransactionContext context, int tasks) {
        // Connect keeps every record of a transaction in memory until it is committed.
        this.maxBytes = Math.min(MAX_BYTES, Runtime.getRuntime().maxMemory() / 8 / tasks);
        this.context = context;
    }

    void add(long recordBytes) {
        if (bytes == 0) {
            beganAtNanos = System.nanoTime();
        }
        bytes += recordBytes + BYTES_BESIDE_RECORD;
    }

    /** At the end of each poll. {@code idle} says that no more records are to come for now. */
    void commitIfDue(boolean idle) {
        if (context != null
                && bytes > 0
                && (idle || bytes >= maxBytes || System.nanoTime() - beganAtNanos >= MAX_AGE.toNanos())) {
            context.commitTransaction();
            bytes = 0;
        }
    }
}
