package io.logreel.core.rollback;

import io.logreel.core.cluster.Watermarks;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.function.LongConsumer;

/** All that a rollback knows of the live topic, so that a model can stand in for it. */
interface RollbackTarget extends AutoCloseable {
    /** @param partitions by number */
    record State(String topicId, List<Watermarks> partitions) {}

    interface RecordHandler {
        void accept(ArchivedRecord record) throws IOException;
    }

    State state() throws IOException;

    /** Those that are in force, whether the topic's own or inherited. */
    Map<String, String> configs() throws IOException;

    /** Only committed records. */
    void read(int partition, OffsetRange offsets, RecordHandler handler) throws IOException;

    /** See {@link TransactionOffsets}. */
    void findTransactionOffsets(int partition, OffsetRange offsets, LongConsumer found) throws IOException;

    /** The record's key, value and headers, dated now. A failure may show only in a later call. */
    void send(int partition, ArchivedRecord record) throws IOException;

    /** Returns once all that was sent is acknowledged. */
    void flush() throws IOException;

    @Override
    void close();
}
