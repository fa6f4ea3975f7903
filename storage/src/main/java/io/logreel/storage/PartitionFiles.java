package io.logreel.storage;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.internal.disk.SmallFile;
import io.logreel.storage.internal.partition.Edits;
import io.logreel.storage.internal.partition.PartialChain;
import io.logreel.storage.internal.partition.PartitionState;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.internal.segment.RebuiltSegment;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.internal.segment.SegmentFile;
import io.logreel.storage.internal.segment.SegmentPart;
import io.logreel.storage.internal.segment.SegmentState;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.ChangedException;
import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.model.CompactedHistory;
import io.logreel.storage.model.CompactionState;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.ReadMode;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Stream;

/** One partition at one moment, for a copy to follow: its segments, what it lacks, and what was changed on purpose. */
public final class PartitionFiles {
    /**
     * What is missing from a partition's segments, and why.
     *
     * @param firstOffset where archiving began. Up to the first segment, the rest was purged.
     * @param erasedBelow below this, records were erased from a copy, and not from the folder that it is a copy of
     */
    public record Missing(long firstOffset, List<Gap> gaps, CompactedHistory compacted, long erasedBelow) {}

    /**
     * How far maintenance had come. A copy keeps this, to ask later what has been done since.
     *
     * @param edit stands for the last rewrite or truncation; 0 if there was none
     * @param truncation likewise for the last truncation
     * @param removals how often records were erased or compacted away
     */
    public record Mark(long edit, long truncation, long removals) {}

    /**
     * What maintenance has done since a {@link Mark}.
     *
     * @param truncated of each truncation, the offsets that it dropped
     * @param follows false if the mark has a truncation that this partition has not had
     */
    public record Changes(List<OffsetRange> rewritten, List<OffsetRange> truncated, long removals, boolean follows) {}

    private final PartitionFolder folder;
    private final PartitionState earlier;
    private final SegmentChain chain;
    private final PartitionState state;

    /** A gap or an edit is noted before it shows in the segments. So they show no more than is noted after they are read. */
    PartitionFiles(PartitionFolder folder) throws IOException {
        this.folder = folder;
        this.earlier = PartitionState.read(folder);
        this.chain = SegmentChain.load(folder);
        this.state = PartitionState.read(folder);
        if (!earlier.start().equals(state.start())) {
            throw new ChangedException(
                    "The first segment of " + folder.name() + " changed while it was being read. Try again.");
        }
    }

    /** In order. It throws if one is lost, or its header is damaged. */
    public List<CommittedFiles.SegmentFiles> segments() throws IOException {
        return CommittedFiles.segmentsOf(chain);
    }

    public long recordsInLastSegment() throws IOException {
        return chain.links().isEmpty()
                ? 0
                : chain.last().segment().header().records().count();
    }

    /** Empty if its segments have none. */
    public Optional<ArchivedRecord> lastRecord() throws IOException {
        long last = chain.records().lastOffset();
        if (last < 0) {
            return Optional.empty();
        }
        try (RecordCursor cursor = new PartitionSnapshot(new PartialChain(List.of(), chain), ReadMode.PREAD)
                .read(OffsetRange.startingAt(last))) {
            return cursor.next() ? Optional.of(cursor.record()) : Optional.empty();
        }
    }

    /** With no claim that its segments do not bear out. */
    PartitionState writersState() {
        CompactionState now = state.compaction();
        return state.with(
                new CompactionState(earlier.compaction().caughtUpAt(), now.readLate(), now.missedTombstones()));
    }

    long endOffset() {
        return chain.offsets().to();
    }

    public Missing missing() {
        return new Missing(
                state.firstOffset(),
                state.gaps(),
                state.removals().compacted(),
                state.removals().erasedBelow());
    }

    /** Of the edits that the segments are sure to show. */
    public Mark mark() {
        Edits edits = editsIn(earlier);
        int pending = chain.intactSegments().stream()
                        .anyMatch(segment -> segment.header().revision() == edits.replaced())
                ? 1
                : 0;
        long edit = edits.lastId() - pending;
        return new Mark(
                edit,
                edits.truncations().stream()
                        .mapToLong(Edits.Edit::id)
                        .filter(id -> id <= edit)
                        .max()
                        .orElse(0),
                Math.max(0, earlier.removals().count() - pending));
    }

    public Changes since(Mark mark) {
        Edits edits = editsIn(state);
        return new Changes(
                after(mark, edits.rewrites()),
                after(mark, edits.truncations()),
                state.removals().count() - mark.removals(),
                mark.truncation() == 0
                        || edits.truncations().stream().anyMatch(edit -> edit.id() == mark.truncation()));
    }

    /**
     * The {@code partition.json} of a copy that begins at this offset.
     *
     * @param ownBelow below this, it has segments that are not this partition's
     */
    public CommittedFile stateOfCopy(long start, long ownBelow, Missing missing) throws IOException {
        return (state.start().isEmpty()
                        ? state
                        : new PartitionState(
                                OptionalLong.of(start),
                                missing.gaps(),
                                missing.firstOffset(),
                                Math.max(state.unchangedFrom(), ownBelow),
                                state.compaction(),
                                state.removals().with(missing.compacted()).withErasedBelow(missing.erasedBelow())))
                .committed(folder);
    }

    /** A sealed segment without records, for a copy that has a gap there. */
    public CommittedFiles.SegmentFiles emptySegment(OffsetRange offsets) {
        return emptySegment(folder, SegmentState.SEALED, offsets);
    }

    static CommittedFiles.SegmentFiles emptySegment(PartitionFolder folder, SegmentState state, OffsetRange offsets) {
        RebuiltSegment empty = new RebuiltSegment(offsets.from(), 0);
        Map<SegmentFile, byte[]> derived = empty.derivedFiles();
        return new CommittedFiles.SegmentFiles(
                offsets,
                !state.isLast(),
                Stream.concat(state.derivedFiles().stream(), Stream.of(SegmentFile.LOG))
                        .<CommittedFile>map(kind -> new SmallFile(
                                kind.nameFor(offsets.from()),
                                kind == SegmentFile.LOG ? new byte[0] : requireNonNull(derived.get(kind))))
                        .toList(),
                SegmentPart.headerOf(new Segment(folder, empty.header(state, offsets.to()))));
    }

    private Edits editsIn(PartitionState noted) {
        boolean cut = chain.intactSegments().stream()
                .anyMatch(segment -> segment.header().state() == SegmentState.CUT);
        return cut ? noted.removals().edits() : noted.removals().edits().withoutUnfinishedTruncation();
    }

    private static List<OffsetRange> after(Mark mark, List<Edits.Edit> edits) {
        return edits.stream()
                .filter(edit -> edit.id() > mark.edit())
                .map(Edits.Edit::offsets)
                .toList();
    }
}
