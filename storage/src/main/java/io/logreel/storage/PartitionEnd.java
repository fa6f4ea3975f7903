package io.logreel.storage;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.internal.partition.PartialChain;
import io.logreel.storage.internal.partition.PartitionState;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.internal.segment.HeaderFile;
import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.internal.segment.SegmentHeader;
import io.logreel.storage.internal.segment.SegmentPart;
import io.logreel.storage.internal.segment.SegmentState;
import io.logreel.storage.internal.segment.SegmentWriter;
import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** A partition's {@code partition.json} and last header. That is all that it takes to carry it on somewhere else. */
public final class PartitionEnd {
    /** A {@code partition.json}, and what it says. */
    public record State(CommittedFile file, PartitionFiles.Missing missing) {}

    private final PartitionFolder folder;
    private final PartitionState state;
    private final @Nullable SegmentHeader last;
    private final long lastOffset;

    public PartitionEnd(ArchivedPartition partition) throws IOException {
        this.folder = partition.folder();
        this.state = PartitionState.read(folder);
        SegmentHeader known = SegmentChain.knownLastHeader(folder).orElse(null);
        if (known != null) {
            this.last = known;
            this.lastOffset = folder.disk().summaries(folder.path()).stream()
                    .mapToLong(summary -> summary.records().lastOffset())
                    .reduce(known.records().lastOffset(), Math::max);
        } else {
            PartialChain loaded = PartialChain.load(folder);
            this.last = loaded.chain().links().isEmpty()
                    ? null
                    : loaded.chain().last().segment().header();
            this.lastOffset = loaded.summary().records().lastOffset();
        }
    }

    private PartitionEnd(PartitionEnd other, PartitionState state) {
        this.folder = other.folder;
        this.state = state;
        this.last = other.last;
        this.lastOffset = other.lastOffset;
    }

    /** Where archiving resumes. */
    public long offset() {
        return last == null ? 0 : last.endOffset();
    }

    /** Of the last record, or -1. It passes over sealed segments that only format 1 of a remote has stored. */
    public long lastOffset() {
        return lastOffset;
    }

    /** On its writer's clock, when the last segment got its first record. Empty if it has none. */
    public OptionalLong begunAt() {
        return last == null || last.isEmpty() ? OptionalLong.empty() : OptionalLong.of(last.startedAt());
    }

    /** The header that ends the last segment as it is. Empty if that has no records, and so can be replaced. */
    public Optional<CommittedFile> closingHeader() {
        return last == null || last.isEmpty()
                ? Optional.empty()
                : Optional.of(SegmentPart.headerOf(new Segment(folder, last.with(SegmentState.CLOSED, next().from()))));
    }

    /** The empty segment that follows then. */
    public CommittedFiles.SegmentFiles nextSegment() {
        return PartitionFiles.emptySegment(folder, SegmentState.ACTIVE, next());
    }

    /** After a writer has carried on in a copy. */
    public PartitionEnd followedBy(PartitionFiles writers) {
        return new PartitionEnd(this, state.followedBy(writers.writersState(), writers.endOffset()));
    }

    /** Likewise, for one that maintenance has changed meanwhile. */
    public PartitionEnd followedBy(PartitionEnd later) {
        return new PartitionEnd(this, state.followedBy(later.state, later.offset()))
                .purgedBelow(later.state.start().orElse(0));
    }

    public PartitionEnd purgedBelow(long offset) {
        return offset > state.start().orElse(Long.MAX_VALUE) ? new PartitionEnd(this, state.startingAt(offset)) : this;
    }

    public State state() throws IOException {
        return new State(
                state.committed(folder),
                new PartitionFiles.Missing(
                        state.firstOffset(),
                        state.gaps(),
                        state.removals().compacted(),
                        state.removals().erasedBelow()));
    }

    /** Makes an empty folder into a copy that has only the next segment. */
    void continueIn(PartitionFolder copy) throws IOException {
        if (last != null) {
            SegmentWriter next = SegmentWriter.create(copy, next().from());
            next.skipTo(offset());
            HeaderFile.publish(copy, next.header());
        }
        (last == null ? state : state.withOnlySegmentsFrom(next().from())).write(copy);
    }

    /** See {@link Archive#copyTailTo}. Empty if all are needed. */
    static Optional<List<CommittedFile>> filesToCarryOn(ArchivedPartition partition) throws IOException {
        PartialChain loaded = PartialChain.load(partition.folder());
        long last = loaded.summary().records().lastOffset();
        if (last < 0
                || (RetentionRule.mayHoldState(partition)
                        && partition.topic().successor().isEmpty())) {
            return Optional.empty();
        }
        SegmentChain tail =
                loaded.from(earlier -> earlier.offsets().to() > last).chain().from(last);
        List<CommittedFile> files = new ArrayList<>();
        for (CommittedFiles.SegmentFiles segment : CommittedFiles.segmentsOf(tail)) {
            files.addAll(segment.body());
            files.add(segment.header());
        }
        files.add(PartitionState.read(partition.folder())
                .startingAt(tail.offsets().from())
                .committed(partition.folder()));
        return Optional.of(files);
    }

    /** As in a roll, a hole after the last record goes to the next segment. */
    private OffsetRange next() {
        SegmentHeader header = requireNonNull(last);
        return new OffsetRange(
                header.isEmpty() ? header.baseOffset() : header.records().lastOffset() + 1, header.endOffset());
    }
}
