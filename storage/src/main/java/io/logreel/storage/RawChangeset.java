package io.logreel.storage;

import io.logreel.storage.internal.changeset.BatchHeader;
import io.logreel.storage.internal.changeset.ChangesetInflater;
import io.logreel.storage.internal.changeset.MalformedException;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.internal.segment.SegmentFile;
import io.logreel.storage.model.Compression;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordSummary;
import java.nio.ByteBuffer;

/** A changeset as it is stored, whose checksum has passed. It has bytes of its own, and any thread may use it. */
public final class RawChangeset {
    private final byte[] bytes;
    private final BatchHeader header;
    private final Segment segment;
    private final int position;

    RawChangeset(byte[] bytes, BatchHeader header, Segment segment, int position) {
        this.bytes = bytes;
        this.header = header;
        this.segment = segment;
        this.position = position;
    }

    /** A Kafka record batch. Whoever changes these bytes must not decode the changeset afterwards. */
    public ByteBuffer bytes() {
        return ByteBuffer.wrap(bytes);
    }

    public OffsetRange offsets() {
        return header.offsets();
    }

    public int recordCount() {
        return header.recordCount();
    }

    public Compression compression() {
        return header.compression();
    }

    /** The size of its records before compression. */
    public int recordBytes() throws DamageException {
        try {
            return ChangesetInflater.inflatedSize(header, bytes, 0);
        } catch (MalformedException e) {
            throw damage(e);
        }
    }

    /** Of the whole segment that it is in. */
    public RecordSummary segmentRecords() {
        return segment.header().records();
    }

    BatchHeader header() {
        return header;
    }

    DamageException damage(MalformedException fault) {
        return new DamageException(
                segment.path(SegmentFile.LOG),
                "the changeset at position " + position + " " + fault.problem(),
                offsets());
    }
}
