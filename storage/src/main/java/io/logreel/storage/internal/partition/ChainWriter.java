package io.logreel.storage.internal.partition;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.internal.changeset.StoredChangeset;
import io.logreel.storage.internal.segment.HeaderFile;
import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.internal.segment.SegmentHeader;
import io.logreel.storage.internal.segment.SegmentState;
import io.logreel.storage.internal.segment.SegmentWriter;
import io.logreel.storage.model.WriterOptions;
import java.io.Closeable;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Appends changesets at the end of a partition's chain, and commits and rolls. The caller holds the partition's lock,
 * calls from one thread at a time, and only closes it once a call has failed.
 */
public final class ChainWriter implements Closeable {

    private final PartitionFolder folder;
    private final WriterOptions options;
    private @Nullable SegmentWriter active;
    private final AtomicLong durableEnd = new AtomicLong();
    private long committedEnd;
    private boolean preallocated;

    private ChainWriter(PartitionFolder folder, WriterOptions options) {
        this.folder = folder;
        this.options = options;
    }

    /** Recovers the end of the chain. Damage further back does not stop new records from being kept. */
    public static ChainWriter open(PartitionFolder folder, WriterOptions options) throws IOException {
        ChainWriter writer = new ChainWriter(folder, options);
        SegmentChain chain = SegmentChain.load(folder);
        Segment last = chain.links().isEmpty() ? null : chain.last().segment();
        boolean cut = last != null && last.header().state() == SegmentState.CUT;
        if (cut) {
            // The files may be cut only once the header that allows it is durable.
            folder.disk().syncDirectory(folder.path());
        }
        if (last != null) {
            writer.active = SegmentWriter.resume(last);
            writer.committedEnd = last.header().endOffset();
            writer.noteDurable(writer.committedEnd);
        }
        OrphanFiles.clearAfter(folder, last == null ? -1 : last.header().baseOffset());
        // A killed writer may have renamed a header and not synced it. What is reported as committed must be durable.
        folder.disk().syncDirectory(folder.path());
        if (cut) {
            PartitionState.change(folder, state -> state.endingAt(writer.committedEnd));
            HeaderFile.publish(folder, requireNonNull(writer.active).header());
        }
        if (last != null && PartitionState.read(folder).unchangedFrom() == PartitionState.NOT_KNOWN) {
            PartitionState.change(folder, state -> state.withUnchangedFrom(writer.committedEnd));
        }
        return writer;
    }

    /** The offset after the last durable record. Any thread may ask. */
    public long committedEnd() {
        return durableEnd.get();
    }

    /** The file system has been synced since a header with this end was published. Any thread may call this. */
    public void noteDurable(long endOffset) {
        durableEnd.accumulateAndGet(endOffset, Math::max);
    }

    /** Whether appending it begins a segment, which commits all before it. */
    public boolean needsRollFor(StoredChangeset changeset) {
        return active == null || !active.hasRoomFor(changeset, options.segmentBytes());
    }

    public void append(StoredChangeset changeset) throws IOException {
        if (needsRollFor(changeset)) {
            long next = active == null || active.header().isEmpty()
                    ? -1
                    : active.header().records().lastOffset() + 1;
            rollTo(
                    next >= 0 && changeset.header().lastOffset() - next <= Integer.MAX_VALUE
                            ? next
                            : changeset.header().baseOffset());
        }
        if (options.preallocate() && !preallocated) {
            preallocate(requireNonNull(active));
        }
        requireNonNull(active).append(changeset, options.clock().millis());
    }

    /** Moves the end offset on without a record. In a new partition, this is where the first segment begins. */
    public void skipTo(long offset) throws IOException {
        if (active == null) {
            rollTo(offset);
        } else {
            active.skipTo(offset);
        }
    }

    /** Whether the partition had a segment when this was opened, or has got one since. */
    public boolean hasBegun() {
        return active != null;
    }

    /** The offset after all that was appended or skipped. */
    public long appendedEnd() {
        return active == null ? 0 : active.header().endOffset();
    }

    /** Whether readers already see all below this offset. */
    public boolean isPublished(long endOffset) {
        return endOffset <= committedEnd;
    }

    /** Whether the active segment is old enough to roll, or is asked to. */
    public boolean isDueToRoll() {
        return active != null
                && (active.header()
                                .isOlderThan(
                                        options.segmentAge(), options.clock().millis())
                        || (!active.header().isEmpty()
                                && activeBase() < options.rollBelow().applyAsLong(folder.name())));
    }

    /**
     * Makes what was appended durable. Returns the header that would commit it; empty if there is nothing to commit.
     *
     * @param shared whether a sync of the whole file system follows the commit, and covers all but the log and the header's bytes
     */
    public Optional<SegmentHeader> sync(boolean shared) throws IOException {
        if (active == null || active.header().endOffset() <= committedEnd) {
            return Optional.empty();
        }
        return Optional.of(shared ? active.syncLogOnly() : active.sync());
    }

    /** Commits what a {@link #sync} covered, unless a roll has done so since. */
    public void publish(Optional<SegmentHeader> synced, boolean shared) throws IOException {
        SegmentHeader header =
                synced.filter(found -> found.endOffset() > committedEnd).orElse(null);
        if (header == null) {
            return;
        }

        if (shared) {
            HeaderFile.publishWithoutSyncingName(folder, header);
        } else {
            HeaderFile.publish(folder, header);
            noteDurable(header.endOffset());
        }
        committedEnd = header.endOffset();
    }

    /**
     * Commits, and seals the active segment unless it is empty. Any hole that follows its last record goes to the next one,
     * so that a repair can tell from the names alone that nothing is missing between them.
     */
    public void roll() throws IOException {
        if (active != null && !active.header().isEmpty()) {
            rollTo(active.header().records().lastOffset() + 1);
        }
    }

    /** The active segment's base offset, or -1. */
    public long activeBase() {
        return active == null ? -1 : active.header().baseOffset();
    }

    /** Gives up the one descriptor that is held between commits. */
    public void releaseDescriptor() throws IOException {
        if (active != null) {
            active.syncLog();
        }
    }

    /** Does not commit. */
    @Override
    public void close() throws IOException {
        if (active != null) {
            active.close();
        }
    }

    /** The new segment is durable before anything points to it, or a crash would look like a lost segment. */
    public void rollTo(long nextBase) throws IOException {
        long end = Math.max(nextBase, appendedEnd());
        SegmentHeader sealed = active == null ? null : active.seal(nextBase);
        SegmentWriter next = SegmentWriter.create(folder, nextBase);
        next.skipTo(end);
        HeaderFile.publish(folder, next.header());

        if (sealed == null) {
            PartitionState.change(folder, state -> state.startingAt(nextBase));
        } else {
            HeaderFile.publish(folder, sealed);
        }
        active = next;
        committedEnd = end;
        noteDurable(end);
        preallocated = false;
    }

    private void preallocate(SegmentWriter segment) {
        preallocated = true;
        try {
            segment.preallocate(options.segmentBytes());
        } catch (IOException e) {
            options.warnings()
                    .accept("Segments are not preallocated: " + e.getMessage() + ". Writing goes on without that.");
        }
    }
}
