package io.logreel.storage;

import io.logreel.storage.internal.maintenance.Purge;
import io.logreel.storage.internal.partition.OrphanFiles;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.Retention;
import io.logreel.storage.model.WriterOptions;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Applies a writer's retention to its partitions, and looks at the disk only when something may be due. Segments are
 * dropped on the caller's thread. Compacting takes longer, and has a thread of its own.
 */
final class RetentionEnforcer implements AutoCloseable {
    private static final Duration RETRY = Duration.ofMinutes(1);
    private static final Duration STOP_TIMEOUT = Duration.ofSeconds(1);

    private final WriterOptions options;
    private final Executor thread;
    private final long age;

    /** How long checkpoints that were read are relied on, which also is how soon a partition that they hold is tried again. */
    private final long pause;

    private volatile boolean closed;

    // Used only by that thread.
    private @Nullable RetentionRule shared;
    private long sharedAt;

    RetentionEnforcer(WriterOptions options, Executor thread) {
        this.options = options;
        this.thread = thread;
        this.age = options.retentionAge().map(Duration::toMillis).orElse(Long.MAX_VALUE);
        long share = options.retentionBytes() < Long.MAX_VALUE ? Math.min(age / 20, 10_000) : age / 20;
        this.pause = Math.max(1000, Math.min(share, Duration.ofHours(1).toMillis()));
    }

    /** What is known of one partition. Its jobs call it, one at a time. */
    final class Partition {
        private final ArchivedPartition partition;
        private long seenActiveBase = -1;
        private long seenLimit;
        private volatile long dueAt;
        private volatile boolean busy;

        Partition(ArchivedPartition partition) {
            this.partition = partition;
        }

        /** After a commit. Keeping too much loses nothing, so a failure here does not end the writer. */
        void run(long activeBase) {
            if (busy || (age == Long.MAX_VALUE && options.retentionBytes() == Long.MAX_VALUE)) {
                return;
            }
            long limit = options.purgeLimit().applyAsLong(partition.toString());
            long now = options.clock().millis();
            if (activeBase == seenActiveBase && limit == seenLimit && now < dueAt) {
                return;
            }
            seenActiveBase = activeBase;
            seenLimit = limit;
            dueAt = now + RETRY.toMillis();
            try {
                if (RetentionRule.mayHoldState(partition)) {
                    busy = true;
                    thread.execute(() -> compact(limit));
                } else {
                    enforce(ruleAt(partition, now), limit, false);
                }
            } catch (IOException e) {
                warn(e);
            }
        }

        private void compact(long limit) {
            try {
                long now = options.clock().millis();
                if (shared == null || Math.abs(now - sharedAt) >= pause) {
                    shared = ruleAt(partition, now);
                    sharedAt = now;
                }
                checkOpen();
                enforce(shared, limit, true);
            } catch (CancellationException writerClosed) {
                // Each segment is whole, and the next compaction takes in the rest.
            } catch (IOException e) {
                warn(e);
            } finally {
                busy = false;
            }
        }

        private void enforce(RetentionRule rule, long limit, boolean mayCompact) throws IOException {
            try (Closeable lock = partition.folder().tryLockForMaintenance().orElse(null)) {
                if (lock == null) {
                    dueAt = 0;
                    return;
                }
                SegmentChain chain = SegmentChain.load(partition.folder());
                OrphanFiles.clearSealed(chain);
                RetentionRule.Plan plan = rule.plan(partition, chain, limit);
                long compacted = partition.compactedHistory().offsets().to();
                if (mayCompact && isWorthIt(chain.below(plan.compacted().to()), compacted)) {
                    plan.apply(chain, Mode.EXECUTE, bytes -> checkOpen());
                    compacted = plan.compacted().to();
                } else {
                    Purge.run(chain, plan.dropBelow(), Mode.EXECUTE);
                }
                long oldest = Purge.timeOfFirst(chain.from(Math.max(plan.dropBelow(), compacted)), limit);
                long expiresAt = oldest > Long.MAX_VALUE - age ? Long.MAX_VALUE : oldest + age;
                long now = options.clock().millis();
                if (plan.held() && ((now - oldest) / 2 > age || chain.storedBytes() / 2 > options.retentionBytes())) {
                    options.warnings()
                            .accept(
                                    "The compacted topic " + partition.topic()
                                            + " is far past the archive's retention. It keeps what its slowest group has yet to read, what min.compaction.lag.ms covers, and what its last complete checkpoint needs.");
                }
                dueAt = plan.held() || (mayCompact && expiresAt <= now) ? now + pause : expiresAt;
            }
        }

        /** All that was compacted before is written again, so that waits for half as much, or for twice the age. */
        private boolean isWorthIt(SegmentChain old, long compacted) {
            SegmentChain added = old.from(compacted);
            long oldest = Purge.timeOfFirst(added, Long.MAX_VALUE);
            return !added.links().isEmpty()
                    && (added.storedBytes() >= old.below(compacted).storedBytes() / 2
                            || (options.clock().millis() - oldest) / 2 > age);
        }

        private void warn(IOException e) {
            options.warnings().accept("Cannot apply retention to " + partition + " for now. " + e.getMessage());
        }
    }

    /** No interrupt, as that would close the file of locks. */
    @Override
    public void close() {
        closed = true;
        if (thread instanceof ExecutorService service) {
            service.shutdown();
            try {
                service.awaitTermination(STOP_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private RetentionRule ruleAt(ArchivedPartition partition, long now) {
        return new RetentionRule(
                partition.folder().topic().archive(), new Retention(0, now - age, options.retentionBytes()));
    }

    private void checkOpen() {
        if (closed) {
            throw new CancellationException();
        }
    }
}
