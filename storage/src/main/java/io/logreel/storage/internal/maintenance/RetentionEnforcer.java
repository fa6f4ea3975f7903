package io.logreel.storage.internal.maintenance;

import io.logreel.storage.internal.partition.OrphanFiles;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.Retention;
import io.logreel.storage.model.WriterOptions;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;

/** Applies a writer's retention to one of its partitions, and looks at the disk only when something may be due. */
public final class RetentionEnforcer {
    private static final Duration RETRY = Duration.ofMinutes(1);

    private final PartitionFolder folder;
    private final WriterOptions options;
    private long seenActiveBase = -1;
    private long seenLimit;
    private long dueAt;

    public RetentionEnforcer(PartitionFolder folder, WriterOptions options) {
        this.folder = folder;
        this.options = options;
    }

    /** After a commit. Keeping too much loses nothing, so a failure here does not end the writer. */
    public void run(long activeBase) {
        long now = options.clock().millis();
        long age = options.retentionAge().map(Duration::toMillis).orElse(Long.MAX_VALUE);
        if (age == Long.MAX_VALUE && options.retentionBytes() == Long.MAX_VALUE) {
            return;
        }
        long limit = options.purgeLimit().applyAsLong(folder.name());
        if (activeBase == seenActiveBase && limit == seenLimit && now < dueAt) {
            return;
        }
        try (Closeable lock = folder.tryLockForMaintenance().orElse(null)) {
            if (lock == null) {
                return;
            }
            seenActiveBase = activeBase;
            seenLimit = limit;
            dueAt = now + RETRY.toMillis();
            SegmentChain chain = SegmentChain.load(folder);
            OrphanFiles.clearSealed(chain);
            int dropped = Purge.run(chain, new Retention(0, now - age, options.retentionBytes()), limit, Mode.EXECUTE)
                    .segments();
            long oldest = new SegmentChain(
                            folder, chain.links().subList(dropped, chain.links().size()))
                    .intactSegments().stream()
                            .map(Segment::header)
                            .filter(header ->
                                    !header.isEmpty() && !header.state().isLast() && header.endOffset() <= limit)
                            .mapToLong(Purge::timeOf)
                            .findFirst()
                            .orElse(Long.MAX_VALUE);
            dueAt = oldest > Long.MAX_VALUE - age ? Long.MAX_VALUE : oldest + age;
        } catch (IOException e) {
            options.warnings().accept("Cannot apply retention to " + folder.name() + " for now. " + e.getMessage());
        }
    }
}
