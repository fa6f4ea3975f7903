package io.logreel.storage.internal.maintenance;

import io.logreel.storage.internal.changeset.ChangesetInflater;
import io.logreel.storage.internal.changeset.MalformedException;
import io.logreel.storage.internal.changeset.RecordDecoder;
import io.logreel.storage.internal.segment.LogReader;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.ReadMode;
import java.io.Closeable;
import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.LongConsumer;
import java.util.function.Predicate;

/** Steps through the records of one segment. */
final class SegmentRecords implements Closeable {
    private final LogReader log;
    private final LongConsumer progress;
    private final ChangesetInflater inflater = new ChangesetInflater();
    private final RecordDecoder decoder = new RecordDecoder();

    SegmentRecords(Segment segment, LongConsumer progress) {
        this.log = new LogReader(segment, ReadMode.PREAD);
        this.progress = progress;
    }

    static long count(Segment segment, Predicate<RecordDecoder> test, LongConsumer progress) throws IOException {
        long count = 0;
        try (SegmentRecords records = new SegmentRecords(segment, progress)) {
            while (records.next()) {
                count += test.test(records.current()) ? 1 : 0;
            }
        }
        return count;
    }

    /** The codecs that the segment's changesets use. */
    static Set<Compression> codecs(Segment segment) throws IOException {
        Set<Compression> codecs = new LinkedHashSet<>();
        try (LogReader headers = new LogReader(segment, ReadMode.PREAD)) {
            while (headers.nextHeader()) {
                codecs.add(headers.changeset().compression());
            }
        }
        return codecs;
    }

    boolean next() throws IOException {
        try {
            while (!decoder.next()) {
                if (!log.next()) {
                    return false;
                }
                log.inflate(inflater, decoder);
                progress.accept(log.changeset().size());
            }
            return true;
        } catch (MalformedException e) {
            throw log.damage(e);
        }
    }

    RecordDecoder current() {
        return decoder;
    }

    ArchivedRecord copy() throws DamageException {
        try {
            return decoder.toRecord(log.segment().header().timestampType());
        } catch (MalformedException e) {
            throw log.damage(e);
        }
    }

    @Override
    public void close() throws IOException {
        try (log) {
            inflater.close();
        }
    }
}
