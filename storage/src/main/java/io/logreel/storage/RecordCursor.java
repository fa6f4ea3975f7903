package io.logreel.storage;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.internal.changeset.ChangesetInflater;
import io.logreel.storage.internal.changeset.MalformedException;
import io.logreel.storage.internal.changeset.RecordDecoder;
import io.logreel.storage.internal.partition.ChainReader;
import io.logreel.storage.internal.segment.LogReader;
import io.logreel.storage.internal.segment.SegmentFile;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.ChangedException;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.TimestampType;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.function.BooleanSupplier;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Steps through a partition's committed records in order of offset, across segments, and allocates nothing per record.
 * Each changeset is checked before any of its records is shown. For one thread at a time; holds one file open.
 *
 * <p>To follow a live writer, call {@link #refresh} once {@link #next} has returned false, and carry on.
 */
public final class RecordCursor implements Closeable {
    private final ChainReader changesets;
    private final ChangesetInflater inflater = new ChangesetInflater();
    private final RecordDecoder decoder = new RecordDecoder();
    private final long endOffset;
    private long nextOffset;
    private int recordInChangeset;

    /** Where the decoder's records came from. A refresh may have moved on from there. */
    private @Nullable LogReader log;

    /** Whether a seek has left the decoder on the record that comes next. */
    private boolean peeked;

    /** A cursor that has failed is in no known place, so it must not go on as if it were. */
    private @Nullable IOException failure;

    RecordCursor(ChainReader changesets, OffsetRange range) {
        this.changesets = changesets;
        this.nextOffset = range.from();
        this.endOffset = range.to();
    }

    /**
     * Moves to the next record.
     *
     * @return false at the end of the range, or of what is committed
     * @throws DamageException instead of passing over anything that cannot be read
     * @throws ChangedException if records that were still to come have been purged or truncated
     */
    public boolean next() throws IOException {
        if (failure != null) {
            throw failure;
        }
        try {
            while (nextOffset < endOffset) {
                if (peeked || nextInChangeset()) {
                    // After maintenance, a changeset can reach past what the snapshot had.
                    peeked = decoder.offset() >= changesets.endOffset();
                    if (peeked) {
                        break;
                    }
                    if (decoder.offset() >= nextOffset) {
                        nextOffset = decoder.offset() + 1;
                        return decoder.offset() < endOffset;
                    }
                } else if (changesets.next(new OffsetRange(nextOffset, endOffset))) {
                    inflate();
                } else {
                    break;
                }
            }
            return false;
        } catch (IOException e) {
            failure = e;
            throw e;
        }
    }

    /** Takes in what has been committed since the snapshot, or since the last refresh. */
    public void refresh() throws IOException {
        changesets.refresh(nextOffset);
    }

    public long offset() {
        return decoder.offset();
    }

    public long timestamp() {
        return decoder.timestamp();
    }

    public TimestampType timestampType() {
        return requireNonNull(log).segment().header().timestampType();
    }

    /** A read-only view that is good until the cursor moves. */
    public @Nullable ByteBuffer key() {
        return decoder.key();
    }

    /** A read-only view that is good until the cursor moves. */
    public @Nullable ByteBuffer value() {
        return decoder.value();
    }

    /** A copy of the whole record, with its headers. */
    public ArchivedRecord record() throws DamageException {
        return record(byte[]::new);
    }

    /**
     * Like {@link #record()}, for a caller that uses its arrays again.
     *
     * @param arrays gives the key and the value each an array of just the length that is asked for
     */
    public ArchivedRecord record(IntFunction<byte[]> arrays) throws DamageException {
        try {
            return decoder.toRecord(timestampType(), arrays);
        } catch (MalformedException e) {
            throw requireNonNull(log).damage(e);
        }
    }

    @Override
    public void close() throws IOException {
        failure = new ArchiveException("The cursor is closed");
        try (changesets) {
            inflater.close();
        }
    }

    int changesetInSegment() {
        return changesets.current().number();
    }

    int recordInChangeset() {
        return recordInChangeset;
    }

    RecordCursor skipToTime(long timestamp) throws IOException {
        return skipUntil(each -> each.changeset().maxTimestamp() >= timestamp, () -> decoder.timestamp() >= timestamp);
    }

    RecordCursor skipToOffset(long offset) throws IOException {
        return skipUntil(each -> each.changeset().lastOffset() >= offset, () -> decoder.offset() >= offset);
    }

    RecordCursor skipTo(int changeset, long record) throws IOException {
        return skipUntil(each -> each.number() >= changeset, () -> recordInChangeset >= record);
    }

    /** Within the current segment, whose header says that there is such a record. */
    private RecordCursor skipUntil(Predicate<LogReader> inChangeset, BooleanSupplier atRecord) throws IOException {
        LogReader searched = changesets.current();
        try {
            while (searched.next()) {
                if (inChangeset.test(searched)) {
                    inflate();
                    while (nextInChangeset()) {
                        if (atRecord.getAsBoolean()) {
                            peeked = true;
                            nextOffset = decoder.offset();
                            return this;
                        }
                    }
                }
            }
            throw new DamageException(
                    searched.segment().path(SegmentFile.LOG),
                    "it lacks a record that its header promises",
                    searched.segment().header().offsets());
        } catch (IOException e) {
            close();
            throw e;
        }
    }

    private void inflate() throws DamageException {
        log = changesets.current();
        log.inflate(inflater, decoder);
        recordInChangeset = -1;
    }

    private boolean nextInChangeset() throws DamageException {
        try {
            recordInChangeset++;
            return decoder.next();
        } catch (MalformedException e) {
            throw requireNonNull(log).damage(e);
        }
    }
}
