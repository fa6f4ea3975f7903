package io.logreel.storage;

import io.logreel.storage.internal.BinarySearch;
import io.logreel.storage.internal.changeset.BatchHeader;
import io.logreel.storage.internal.partition.ChainReader;
import io.logreel.storage.internal.partition.PartialChain;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.internal.partition.SegmentLink;
import io.logreel.storage.internal.segment.Location;
import io.logreel.storage.internal.segment.LogReader;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.internal.segment.SegmentFile;
import io.logreel.storage.internal.segment.SegmentIndex;
import io.logreel.storage.model.ChangesetInfo;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.ReadMode;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.SegmentInfo;
import io.logreel.storage.model.SegmentSummary;
import io.logreel.storage.model.TimeSpan;
import io.logreel.storage.model.WriterOptions;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.LongConsumer;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a partition had committed at one moment: its counts, and the way into its records. Holds nothing open. For one
 * thread at a time.
 *
 * <p>A segment that is lost or whose header is damaged shows in {@link #damage}. Whatever depends on it throws a {@link
 * DamageException}; the offsets before and after it can still be read. In a remote, older headers are read when they are first
 * needed. A method that declares no exception throws an {@link UncheckedIOException} if that fails.
 */
public final class PartitionSnapshot {
    private final ReadMode mode;
    private PartialChain loaded;
    private SegmentChain chain;

    /** By link, up to the first broken one or one past the last: the records and the changesets before it. */
    private long[] recordsBefore = {};

    private long[] changesetsBefore = {};
    private @Nullable SegmentIndex lastUsed;

    PartitionSnapshot(PartialChain loaded, ReadMode mode) {
        this.mode = mode;
        this.loaded = loaded;
        this.chain = loaded.chain();
        count();
    }

    /** What is committed now. Reads only the headers at the end, so it may not show that older segments were purged. */
    public PartitionSnapshot refreshed() throws IOException {
        return new PartitionSnapshot(
                loaded.earlier().isEmpty()
                        ? new PartialChain(List.of(), chain.refreshed())
                        : PartialChain.load(chain.folder()),
                mode);
    }

    /** From the first segment's base offset to the offset at which archiving resumes. */
    public OffsetRange offsets() {
        return loaded.offsets();
    }

    /** The segments that are there, in order. */
    public List<SegmentInfo> segments() {
        return segments(any -> true);
    }

    /**
     * Those that pass the test. In a remote, this reads no headers from long before the first of them.
     *
     * @param test must pass for several segments together if it does for one of them
     */
    public List<SegmentInfo> segments(Predicate<SegmentSummary> test) {
        loadUnchecked(test);
        return chain.intactSegments().stream()
                .filter(segment -> test.test(segment.summary()))
                .map(Segment::info)
                .toList();
    }

    /** Of the segments that are there, in order, without reading more. In a remote, one may stand for many segments. */
    public List<SegmentSummary> summaries() {
        return Stream.concat(
                        loaded.earlier().stream(),
                        chain.intactSegments().stream().map(Segment::summary))
                .toList();
    }

    /** Of the segments that are there. */
    public SegmentSummary summary() {
        return loaded.summary();
    }

    /** Of the segments that are there. */
    public RecordSummary records() {
        return summary().records();
    }

    /** The time on the writer's clock at which the last segment with records got its first; -1 if there is none. */
    public long lastSegmentBegunAt() {
        return summary().lastBegunAt();
    }

    /** What the headers alone show to be wrong. */
    public List<DamageException> damage() {
        return chain.breaks().stream().map(SegmentLink.Broken::damage).toList();
    }

    public long recordCount() throws DamageException {
        return before(recordsBefore, chain.links().size());
    }

    public long changesetCount() throws DamageException {
        return before(changesetsBefore, chain.links().size());
    }

    /** The records in the changesets from {@code from}, inclusive, to {@code to}, exclusive. Reads only sidecars. */
    public long countInChangesets(long from, long to) throws IOException {
        Objects.checkFromToIndex(from, to, Long.MAX_VALUE);
        return firstOrdinalOf(to) - firstOrdinalOf(from);
    }

    /** How many records have an offset below this one. That is also the ordinal of the first at or after it. */
    public long countBefore(long offset) throws IOException {
        if (offset <= offsets().from() || chain.links().isEmpty()) {
            return 0;
        }
        load(earlier -> earlier.offsets().to() > offset);
        if (offset == chain.offsets().from()) {
            return recordsBefore[0];
        }
        int link = chain.indexOf(offset - 1);
        long before = before(recordsBefore, link);
        SegmentIndex index = index(link);
        if (offset > index.segment().header().records().lastOffset()) {
            return before + index.segment().header().records().count();
        }
        try (RecordCursor cursor =
                cursor(link, index.nearOffset(offset), OffsetRange.ALL).skipToOffset(offset)) {
            return before + index.recordsBefore(cursor.changesetInSegment()) + cursor.recordInChangeset();
        }
    }

    public ChangesetInfo changeset(long number) throws IOException {
        Objects.checkIndex(number, Long.MAX_VALUE);
        return changesets(number, number + 1).get(0);
    }

    /** The changesets from {@code from}, inclusive, to {@code to}, exclusive. Checks each, and inflates none. */
    public List<ChangesetInfo> changesets(long from, long to) throws IOException {
        Objects.checkFromToIndex(from, to, Long.MAX_VALUE);
        loadFrom(from, SegmentSummary::changesets);
        List<ChangesetInfo> found = new ArrayList<>();
        while (from + found.size() < to) {
            int link = linkOf(changesetsBefore, from + found.size(), "changeset");
            SegmentIndex index = index(link);
            int first = (int) (from + found.size() - changesetsBefore[link]);
            try (LogReader log = new LogReader(index.segment(), mode)) {
                log.seek(index.nearChangeset(first));
                while (from + found.size() < to && log.next()) {
                    if (log.number() >= first) {
                        BatchHeader header = log.changeset();
                        found.add(new ChangesetInfo(
                                from + found.size(),
                                recordsBefore[link] + index.recordsBefore(log.number()),
                                header.recordCount(),
                                header.offsets(),
                                header.maxTimestamp(),
                                index.segment().path(SegmentFile.LOG),
                                log.position(),
                                header.size(),
                                header.compression()));
                    }
                }
            }
        }
        return found;
    }

    /** When the records of one of the {@link #segments} are from, as far as its time index tells. */
    public List<TimeSpan> timeSpans(SegmentInfo segment) throws IOException {
        return index(linkAt(segment.offsets().from())).timeSpans();
    }

    /** Checks the changesets with offsets in the range, without inflating them. Tells of each one's stored bytes. */
    public void check(OffsetRange range, LongConsumer progress) throws IOException {
        try (ChainReader reader = readerAt(range.from())) {
            for (long from = range.from();
                    from < range.to() && reader.next(new OffsetRange(from, range.to()));
                    from = reader.current().changeset().lastOffset() + 1) {
                progress.accept(reader.current().changeset().size());
            }
        }
    }

    /** All records. */
    public RecordCursor read() {
        return read(OffsetRange.ALL);
    }

    /** The records with offsets in the range. */
    public RecordCursor read(OffsetRange range) {
        return new RecordCursor(readerAt(range.from()), range);
    }

    /** The changesets with offsets in the range, as they are stored. */
    public ChangesetCursor readChangesets(OffsetRange range) {
        return new ChangesetCursor(
                readerAt(range.from()),
                range.intersect(new OffsetRange(0, offsets().to())));
    }

    /** From the first record with a timestamp at or after this. Records after it may well be older. */
    public RecordCursor readFromTime(long timestamp) throws IOException {
        load(earlier -> earlier.records().count() > 0 && earlier.records().maxTimestamp() >= timestamp);
        for (int link = 0; link < chain.links().size(); link++) {
            RecordSummary records = chain.links().get(link).segment().header().records();
            if (records.count() > 0 && records.maxTimestamp() >= timestamp) {
                return cursor(link, index(link).nearTime(timestamp), OffsetRange.ALL)
                        .skipToTime(timestamp);
            }
        }
        return readFromEnd();
    }

    /** From the record that has this many before it. */
    public RecordCursor readFromOrdinal(long ordinal) throws IOException {
        if (ordinal >= recordsBefore[recordsBefore.length - 1] && ordinal >= recordCount()) {
            return readFromEnd();
        }
        loadFrom(ordinal, earlier -> earlier.records().count());
        int link = linkOf(recordsBefore, ordinal, "record");
        SegmentIndex index = index(link);
        long inSegment = ordinal - recordsBefore[link];
        int changeset = index.changesetOf(inSegment);
        long inChangeset = inSegment - index.recordsBefore(changeset);
        return cursor(link, index.nearChangeset(changeset), OffsetRange.ALL).skipTo(changeset, inChangeset);
    }

    /** From the first record of this changeset. */
    public RecordCursor readFromChangeset(long number) throws IOException {
        return readFromOrdinal(firstOrdinalOf(number));
    }

    boolean isDueToRoll(WriterOptions options) throws DamageException {
        return !chain.links().isEmpty()
                && chain.last()
                        .segment()
                        .header()
                        .isOlderThan(options.segmentAge(), options.clock().millis());
    }

    private void load(Predicate<SegmentSummary> needed) throws IOException {
        PartialChain longer = loaded.from(needed);
        if (longer.earlier().size() < loaded.earlier().size()) {
            loaded = longer;
            chain = longer.chain();
            count();
        }
    }

    /** Up to the record or the changeset of this number. */
    private void loadFrom(long number, ToLongFunction<SegmentSummary> amount) throws IOException {
        long[] passed = {0};
        load(earlier -> (passed[0] += amount.applyAsLong(earlier)) > number);
    }

    private void loadUnchecked(Predicate<SegmentSummary> needed) {
        try {
            load(needed);
        } catch (IOException e) {
            throw new UncheckedIOException(e.getMessage(), e);
        }
    }

    private void count() {
        List<Segment> intact = chain.intactSegments();
        int counted = (int) chain.links().stream()
                .takeWhile(SegmentLink.Intact.class::isInstance)
                .count();
        SegmentSummary earlier = loaded.earlier().stream().reduce(SegmentSummary.NONE, SegmentSummary::plus);
        recordsBefore = new long[counted + 1];
        changesetsBefore = new long[counted + 1];
        recordsBefore[0] = earlier.records().count();
        changesetsBefore[0] = earlier.changesets();
        for (int i = 0; i < counted; i++) {
            recordsBefore[i + 1] =
                    recordsBefore[i] + intact.get(i).header().records().count();
            changesetsBefore[i + 1] =
                    changesetsBefore[i] + intact.get(i).header().changesets();
        }
    }

    private int linkAt(long offset) {
        loadUnchecked(earlier -> earlier.offsets().to() > offset);
        return chain.indexOf(offset);
    }

    private ChainReader readerAt(long offset) {
        int link = linkAt(offset);
        return new ChainReader(chain, link, mode);
    }

    private RecordCursor readFromEnd() {
        return read(OffsetRange.startingAt(offsets().to()));
    }

    private RecordCursor cursor(int link, Location location, OffsetRange range) throws IOException {
        ChainReader reader = new ChainReader(chain, link, mode);
        reader.seek(location);
        return new RecordCursor(reader, range);
    }

    private long firstOrdinalOf(long changeset) throws IOException {
        if (changeset == changesetsBefore[changesetsBefore.length - 1]) {
            return recordsBefore[recordsBefore.length - 1];
        }
        loadFrom(changeset, SegmentSummary::changesets);
        int link = linkOf(changesetsBefore, changeset, "changeset");
        return recordsBefore[link] + index(link).recordsBefore((int) (changeset - changesetsBefore[link]));
    }

    /** The link that holds the record or changeset of this number. */
    private int linkOf(long[] counts, long number, String what) throws DamageException {
        int counted = counts.length - 1;
        if (number < 0 || number >= counts[counted]) {
            throw new IndexOutOfBoundsException("%s has %d %ss, and no %s %d"
                    .formatted(
                            chain.folder().name(), before(counts, chain.links().size()), what, what, number));
        }
        return BinarySearch.last(counted, link -> counts[link] <= number);
    }

    private long before(long[] counts, int link) throws DamageException {
        if (link >= counts.length) {
            throw chain.breaks().get(0).damage();
        }
        return counts[link];
    }

    @SuppressWarnings("ReferenceEquality")
    private SegmentIndex index(int link) throws DamageException {
        Segment segment = chain.links().get(link).segment();
        if (lastUsed == null || lastUsed.segment() != segment) {
            lastUsed = new SegmentIndex(segment);
        }
        return lastUsed;
    }
}
