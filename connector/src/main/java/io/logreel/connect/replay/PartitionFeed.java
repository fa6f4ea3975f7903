package io.logreel.connect.replay;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.RecordCursor;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.OffsetRange;
import java.io.Closeable;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The records of one {@link PartitionPlan}, in order. It can give up its file and buffers between turns. */
public final class PartitionFeed implements Closeable {
    private final PartitionPlan plan;
    private long nextOffset;
    private @Nullable RecordCursor cursor;
    private boolean onRecord;

    /** @param resumeOffset no record below this is given */
    public PartitionFeed(PartitionPlan plan, long resumeOffset) {
        this.plan = plan;
        this.nextOffset = Math.max(plan.offsets().from(), resumeOffset);
    }

    public PartitionPlan plan() {
        return plan;
    }

    public boolean hasNext() throws IOException {
        if (cursor == null) {
            cursor = plan.snapshot()
                    .read(new OffsetRange(nextOffset, plan.offsets().to()));
        }
        while (!onRecord && cursor.next()) {
            onRecord = plan.bounds().includesTime(cursor.timestamp());
            nextOffset = onRecord ? cursor.offset() : cursor.offset() + 1;
        }
        return onRecord;
    }

    /** Only after {@link #hasNext} has said so. */
    public ArchivedRecord next() throws IOException {
        ArchivedRecord record = requireNonNull(cursor).record();
        onRecord = false;
        nextOffset = record.offset() + 1;
        return record;
    }

    /** Reading can go on afterwards, at the cost of a seek. */
    @Override
    public void close() throws IOException {
        try (RecordCursor closing = cursor) {
            cursor = null;
            onRecord = false;
        }
    }
}
