package io.logreel.storage.internal.segment;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.internal.changeset.StoredChangeset;
import java.util.Map;

/** The header and the derived files that a run of changesets has, worked out in memory. */
public final class RebuiltSegment {
    private final Indexer indexer;
    private final long startedAt;
    private SegmentHeader header;

    public RebuiltSegment(long baseOffset, long startedAt) {
        this.header = SegmentHeader.empty(baseOffset);
        this.indexer = Indexer.ofWholeLog(baseOffset);
        this.startedAt = startedAt;
    }

    public void add(StoredChangeset changeset) {
        indexer.add(changeset.header(), header.log().length());
        header = header.plus(changeset.header(), changeset.records(), changeset.timestampType(), startedAt);
    }

    /** The offset after the last record, or else the base offset. */
    public long endOffset() {
        return header.endOffset();
    }

    public int changesets() {
        return indexer.changesets();
    }

    public Map<SegmentFile, byte[]> derivedFiles() {
        return indexer.files();
    }

    /** Of a new revision. */
    public SegmentHeader header(SegmentState state, long endOffset) {
        SegmentHeader whole = header.with(state, endOffset);
        Map<SegmentFile, byte[]> files = derivedFiles();
        for (SegmentFile kind : state.derivedFiles()) {
            whole = whole.with(kind, Extent.of(requireNonNull(files.get(kind))));
        }
        return whole;
    }
}
