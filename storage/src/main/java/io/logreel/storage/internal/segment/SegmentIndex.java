package io.logreel.storage.internal.segment;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.internal.BinarySearch;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.TimeSpan;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongPredicate;

/**
 * Lookups in a segment's derived files, whose layout is in {@link Indexer}. A file is checked against the header when it
 * is first needed, and made again in memory if it fails, so no answer depends on its state. For one thread.
 */
public final class SegmentIndex {
    private final Segment segment;
    private final Map<SegmentFile, byte[]> loaded = new EnumMap<>(SegmentFile.class);

    public SegmentIndex(Segment segment) {
        this.segment = segment;
    }

    public Segment segment() {
        return segment;
    }

    /** The records in the segment before this changeset, which may be one past the last. */
    public long recordsBefore(int changeset) throws IOException {
        if (changeset == segment.header().changesets()) {
            return segment.header().records().count();
        }
        return Long.reverseBytes(load(SegmentFile.SIDECAR).getLong(changeset * Indexer.ENTRY_BYTES));
    }

    /** The changeset that holds the segment's record number {@code ordinal}. */
    public int changesetOf(long ordinal) throws IOException {
        return lastWhere(SegmentFile.SIDECAR, first -> Long.reverseBytes(first) <= ordinal);
    }

    /** This changeset or, without a dense index, one of the seven before it. */
    public Location nearChangeset(int changeset) throws IOException {
        if (segment.header().state() != SegmentState.SEALED) {
            return sparse(changeset / Indexer.STRIDE);
        }
        long position = load(SegmentFile.DENSE_INDEX).getLong(Indexer.DENSE_HEADER_BYTES + changeset * Long.BYTES);
        return checked(changeset, position, segment.header().baseOffset());
    }

    /** At most seven changesets before the one that holds or follows this offset. */
    public Location nearOffset(long offset) throws IOException {
        if (offset <= segment.header().records().firstOffset()
                || segment.header().isEmpty()) {
            return Location.startOf(segment);
        }
        return sparse(lastWhere(SegmentFile.OFFSET_INDEX, base -> base <= offset));
    }

    /** At most seven changesets before the first one with a timestamp at or after this. */
    public Location nearTime(long timestamp) throws IOException {
        return sparse(lastWhere(SegmentFile.TIME_INDEX, highest -> highest < timestamp));
    }

    /** The records of each stride, between the highest timestamps before it and after it. */
    public List<TimeSpan> timeSpans() throws IOException {
        ByteBuffer index = load(SegmentFile.TIME_INDEX);
        RecordSummary records = segment.header().records();
        int changesets = segment.header().changesets();
        List<TimeSpan> spans = new ArrayList<>();
        long from = records.minTimestamp();
        for (int first = 0; first < changesets; first += Indexer.STRIDE) {
            int end = Math.min(first + Indexer.STRIDE, changesets);
            long to = Math.max(
                    from,
                    end == changesets
                            ? records.maxTimestamp()
                            : index.getLong(end / Indexer.STRIDE * Indexer.ENTRY_BYTES));
            spans.add(new TimeSpan(from, to, recordsBefore(end) - recordsBefore(first)));
            from = to;
        }
        return spans;
    }

    private Location sparse(int entry) throws IOException {
        ByteBuffer index = load(SegmentFile.OFFSET_INDEX).position(entry * Indexer.ENTRY_BYTES);
        long offset = index.getLong();
        return checked(entry * Indexer.STRIDE, index.getLong(), offset);
    }

    private Location checked(int changeset, long position, long lowestOffset) throws DamageException {
        if (position < 0 || position >= segment.header().log().length()) {
            throw new DamageException(
                    segment.path(SegmentFile.HEADER),
                    "an index entry points past the end of the log",
                    segment.header().offsets());
        }
        return new Location(changeset, (int) position, lowestOffset);
    }

    private ByteBuffer load(SegmentFile kind) throws IOException {
        if (!loaded.containsKey(kind)) {
            Optional<byte[]> intact = segment.readIfIntact(kind);
            loaded.putAll(intact.isPresent() ? Map.of(kind, intact.get()) : Indexer.rebuild(segment));
        }
        return ByteBuffer.wrap(requireNonNull(loaded.get(kind)));
    }

    /** The last entry whose first field passes, or else the first entry. */
    private int lastWhere(SegmentFile kind, LongPredicate passes) throws IOException {
        ByteBuffer entries = load(kind);
        return BinarySearch.last(
                entries.capacity() / Indexer.ENTRY_BYTES,
                entry -> passes.test(entries.getLong(entry * Indexer.ENTRY_BYTES)));
    }
}
