package io.logreel.storage;

import io.logreel.storage.internal.changeset.ChangesetInflater;
import io.logreel.storage.internal.changeset.MalformedException;
import io.logreel.storage.internal.changeset.RecordDecoder;
import java.io.IOException;
import java.nio.ByteBuffer;

/** Goes through the records of {@link RawChangeset}s, allocating nothing for each. For one thread at a time; holds native memory. */
public final class ChangesetDecoder implements AutoCloseable {
    /** Takes a changeset's records in order. */
    public interface Visitor {
        /** @param contents key, value and headers in Kafka's record format: a read-only view that is good for this call */
        void record(long offset, long timestamp, ByteBuffer contents) throws IOException;
    }

    private final ChangesetInflater inflater = new ChangesetInflater();
    private final RecordDecoder records = new RecordDecoder();

    public void decode(RawChangeset changeset, Visitor visitor) throws IOException {
        try {
            inflater.inflate(changeset.header(), changeset.bytes().array(), 0, records);
            while (records.next()) {
                visitor.record(records.offset(), records.timestamp(), records.contents());
            }
        } catch (MalformedException e) {
            throw changeset.damage(e);
        }
    }

    @Override
    public void close() {
        inflater.close();
    }
}
