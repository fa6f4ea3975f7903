package io.logreel.storage;

import io.logreel.storage.internal.partition.ChainReader;
import io.logreel.storage.internal.segment.LogReader;
import io.logreel.storage.model.OffsetRange;
import java.io.Closeable;
import java.io.IOException;
import java.util.Optional;

/** Steps through a partition's committed changesets, and inflates none. For one thread at a time; holds one file open. */
public final class ChangesetCursor implements Closeable {
    private final ChainReader changesets;
    private OffsetRange left;

    ChangesetCursor(ChainReader changesets, OffsetRange range) {
        this.changesets = changesets;
        this.left = range;
    }

    /** The next one with an offset in the range; empty at the end. It may have offsets outside the range too. */
    public Optional<RawChangeset> next() throws IOException {
        if (left.isEmpty() || !changesets.next(left)) {
            return Optional.empty();
        }
        LogReader log = changesets.current();
        left = new OffsetRange(log.changeset().lastOffset() + 1, left.to());
        return Optional.of(new RawChangeset(log.copyOfChangeset(), log.changeset(), log.segment(), log.position()));
    }

    @Override
    public void close() throws IOException {
        changesets.close();
    }
}
