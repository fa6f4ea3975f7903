package io.logreel.wire.restore;

import io.logreel.core.recovery.ExpectedRecords;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.RecordHeader;
import io.logreel.storage.model.TimestampType;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.record.internal.Record;
import org.apache.kafka.common.utils.Utils;
import org.jspecify.annotations.Nullable;

/** Goes through what a partition should get, beside the records that it has. */
final class RecordSearch implements Closeable {
    private final ExpectedRecords expected;
    private long passed;

    RecordSearch(ExpectedRecords expected) {
        this.expected = expected;
    }

    static ArchivedRecord toArchived(Record record) {
        List<RecordHeader> headers = new ArrayList<>(0);
        for (Header header : record.headers()) {
            headers.add(new RecordHeader(header.key(), header.value()));
        }
        return new ArchivedRecord(
                record.offset(),
                record.timestamp(),
                TimestampType.CREATE_TIME,
                Utils.toNullableArray(record.key()),
                Utils.toNullableArray(record.value()),
                headers);
    }

    /** Null if there are not that many. It cannot go back. */
    @Nullable
    ArchivedRecord at(long ordinal) throws IOException {
        return limit(ordinal) == ordinal ? expected.peek() : null;
    }

    /** This count, or that of all the records if it is lower. */
    long limit(long count) throws IOException {
        for (; passed < count && expected.peek() != null; passed++) {
            expected.advance();
        }
        return passed;
    }

    /** It can go on afterwards. */
    @Override
    public void close() throws IOException {
        expected.close();
    }
}
