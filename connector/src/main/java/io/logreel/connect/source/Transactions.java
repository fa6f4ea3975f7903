package io.logreel.connect.source;

import java.time.Duration;
import org.apache.kafka.connect.source.TransactionContext;
import org.jspecify.annotations.Nullable;

/** Ends transactions under {@code transaction.boundary=connector}: large enough to be fast, and bounded in bytes and in memory. */
final class Transactions {
    /** Consumers of committed records wait for all of it, and a task that dies sends all of it again. */
    private static final long MAX_BYTES = 256 << 20;

    /** What Connect keeps of a {@link ReplayedRecord} until the commit, roughly. */
    private static final int KEPT_BYTES_PER_RECORD = 400;

    private static final Duration MAX_AGE = Duration.ofMillis(200);

    private final @Nullable TransactionContext context;
    private final long maxRecords;
    private long records;
    private long bytes;
    private long beganAtNanos;

    /** @param context null if the worker does without transactions, or draws their boundaries itself */
    Transactions(@Nullable TransactionContext context, int tasks) {
        this.maxRecords = Runtime.getRuntime().maxMemory() / 8 / tasks / KEPT_BYTES_PER_RECORD;
        this.context = context;
    }

    void add(long recordBytes) {
        if (records++ == 0) {
            beganAtNanos = System.nanoTime();
        }
        bytes += recordBytes;
    }

    /** At the end of each poll. {@code idle} says that no more records are to come for now. */
    void commitIfDue(boolean idle) {
        if (context != null
                && records > 0
                && (idle
                        || records >= maxRecords
                        || bytes >= MAX_BYTES
                        || System.nanoTime() - beganAtNanos >= MAX_AGE.toNanos())) {
            context.commitTransaction();
            records = 0;
            bytes = 0;
        }
    }
}
