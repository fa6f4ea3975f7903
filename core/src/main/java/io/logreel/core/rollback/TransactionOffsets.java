package io.logreel.core.rollback;

import io.logreel.core.cluster.LiveTopic;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.function.LongConsumer;

/** Finds the offsets that transactions have used without committing a record there. A consumer shows them only as holes. */
public interface TransactionOffsets {
    /** Tells of markers and aborted records, in any order. It may leave some out, which only makes a rollback doubt more. */
    void find(LiveTopic topic, int partition, OffsetRange offsets, LongConsumer found) throws IOException;
}
