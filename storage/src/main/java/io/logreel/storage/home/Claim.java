package io.logreel.storage.home;

import io.logreel.storage.ArchivedPartition;
import io.logreel.storage.model.ArchivedRecord;
import java.io.IOException;

/** One partition that a {@link Home} has given to a writer. Any thread may ask. */
public interface Claim {
    /** Where to write. Earlier segments may be only in the home. */
    ArchivedPartition partition();

    /** Whether the home has gone on without this writer, which must release it and claim it again. */
    default boolean isFenced() {
        return false;
    }

    /** Of the offsets below this committed end, where those end that outlast the writer's disk. */
    default long durableEnd(long committedEnd) {
        return committedEnd;
    }

    /** The offset of the last record that may be only in the home; -1 if there is none. */
    default long lastOffset() {
        return -1;
    }

    /** For one at or below that offset: false if the home is known to have another record there. */
    default boolean agreesWith(ArchivedRecord record) {
        return true;
    }

    /** As {@link ArchivedPartition.Removed} has it, for the whole partition. */
    default long purgedBefore() throws IOException {
        return partition().removed().purgedBefore();
    }

    /** Once its writer is closed. */
    default void release() {}
}
