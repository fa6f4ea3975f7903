package io.logreel.core.backup;

import java.util.concurrent.atomic.AtomicLong;

/** What an archiver has added to the archive. One thread counts, and any may read. */
final class ArchiverCounters {
    private final AtomicLong records = new AtomicLong();
    private final AtomicLong bytes = new AtomicLong();

    void add(long moreRecords, long moreBytes) {
        records.addAndGet(moreRecords);
        bytes.addAndGet(moreBytes);
    }

    long records() {
        return records.get();
    }

    long bytes() {
        return bytes.get();
    }
}
