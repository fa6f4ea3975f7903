package io.logreel.core.replay;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.PartitionSnapshot;
import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.ChangedException;
import io.logreel.storage.model.OffsetRange;
import java.io.Closeable;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The records of one {@link PartitionPlan}, in order. It can give up its file and buffers between turns. */
public final class PartitionReader implements Closeable {
    private enum Next {
        UNKNOWN,
        RECORD,
        NONE
    }

    private volatile PartitionPlan plan;
    private long nextOffset;
    private long nextTimestamp;
    private Next next = Next.UNKNOWN;
    private @Nullable RecordCursor cursor;

    /** @param resumeOffset no record below this is given */
    public PartitionReader(PartitionPlan plan, long resumeOffset) {
        this.plan = plan;
        this.nextOffset = Math.max(plan.offsets().from(), resumeOffset);
    }

    public PartitionPlan plan() {
        return plan;
    }

    /** The offsets that it has yet to go through. */
    public OffsetRange remaining() {
        return new OffsetRange(nextOffset, plan.offsets().to());
    }

    public boolean hasNext() throws IOException {
        if (next == Next.UNKNOWN) {
            advance();
        }
        return next == Next.RECORD;
    }

    /** Only after {@link #hasNext} has said so. */
    long nextTimestamp() {
        return nextTimestamp;
    }

    /** Only after {@link #hasNext} has said so. */
    public ArchivedRecord next() throws IOException {

        if (cursor == null) {
            advance();
        }
        if (next != Next.RECORD) {
            throw new ChangedException("Offset %d of %s was erased while it was being read. Try again."
                    .formatted(nextOffset, plan.partition()));
        }
        ArchivedRecord record = requireNonNull(cursor).record();
        next = Next.UNKNOWN;
        nextOffset = record.offset() + 1;
        return record;
    }

    /** Takes in what has been committed since, if all that came before has been given. */
    public void refresh() throws IOException {
        if (next != Next.NONE) {
            return;
        }
        OffsetRange before = plan.snapshot().offsets();
        PartitionSnapshot later = plan.snapshot().refreshed();
        if (later.offsets().equals(before)) {
            return;
        }
        OffsetRange purged = plan.bounds()
                .offsets()
                .intersect(new OffsetRange(
                        Math.max(before.to(), nextOffset), later.offsets().from()));
        if (later.offsets().to() < before.to() || (before.to() > 0 && !purged.isEmpty())) {
            throw new ChangedException(
                    purged.isEmpty()
                            ? "%s was truncated to offset %d while it was being followed."
                                    .formatted(plan.partition(), later.offsets().to())
                            : "%s of %s were purged before they could be read.".formatted(purged, plan.partition()));
        }
        if (later.summary().segments() != plan.snapshot().summary().segments()
                && before.to() > 0
                && plan.partition().compactedHistory().offsets().to() > Math.max(before.to(), nextOffset)) {
            throw new ChangedException("Retention compacted " + plan.partition() + " before it could be read.");
        }
        close();
        nextOffset = Math.max(
                nextOffset, Math.max(before.to(), plan.bounds().offsets().from()));
        plan = new PartitionPlan(
                plan.partition(),
                later,
                plan.bounds(),
                plan.bounds().offsets().intersect(later.offsets()),
                plan.repeats());
        next = Next.UNKNOWN;
    }

    /** Reading can go on afterwards, at the cost of a seek. */
    @Override
    public void close() throws IOException {
        try (RecordCursor closing = cursor) {
            cursor = null;
        }
    }

    private void advance() throws IOException {
        if (cursor == null) {
            cursor = plan.snapshot()
                    .read(new OffsetRange(nextOffset, plan.offsets().to()));
        }
        while (cursor.next()) {
            if (plan.bounds().includes(cursor.offset(), cursor.timestamp())) {
                nextOffset = cursor.offset();
                nextTimestamp = cursor.timestamp();
                next = Next.RECORD;
                return;
            }
        }
        next = Next.NONE;
    }
}
