package io.logreel.storage;

import io.logreel.storage.internal.partition.PartialChain;
import io.logreel.storage.internal.partition.PartitionState;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.model.CompactedHistory;
import io.logreel.storage.model.CompactionState;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.ReadMode;
import io.logreel.storage.model.WriterOptions;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** One partition of one generation of a topic. Holds nothing open. */
public final class ArchivedPartition {
    private final ArchivedTopic topic;
    private final PartitionFolder folder;

    ArchivedPartition(ArchivedTopic topic, PartitionFolder folder) {
        this.topic = topic;
        this.folder = folder;
    }

    public ArchivedTopic topic() {
        return topic;
    }

    public int number() {
        return folder.number();
    }

    public Path path() {
        return folder.path();
    }

    /** What is committed now. Reads each segment's header, and no records. */
    public PartitionSnapshot snapshot() throws IOException {
        return snapshot(ReadMode.PREAD);
    }

    public PartitionSnapshot snapshot(ReadMode mode) throws IOException {
        return new PartitionSnapshot(PartialChain.load(folder), mode);
    }

    /** The offset at which archiving resumes. Unlike a snapshot, it mostly reads just two headers. */
    public long endOffset() throws IOException {
        return SegmentChain.endOffsetOf(folder);
    }

    /** Whether a record at this offset may be missing because it was purged, erased, compacted away here, or lost. */
    public boolean mayHaveRemoved(long offset) throws IOException {
        PartitionState state = PartitionState.read(folder);
        return offset < Math.max(state.unchangedFrom(), state.start().orElse(0))
                || offset < state.removals().compacted().offsets().to()
                || state.gaps().stream().anyMatch(gap -> gap.offsets().contains(offset));
    }

    /** Whether no writer holds it, and one with these options would have no segment to roll. Takes its lock for a moment. */
    public boolean isIdle(PartitionSnapshot current, WriterOptions options) throws IOException {
        try (Closeable lock = folder.tryLockForWriting().orElse(null)) {
            return lock != null && !current.isDueToRoll(options);
        }
    }

    /**
     * What maintenance has taken out of a partition so far.
     *
     * @param purgedBefore where its first segment begins, or 0 if nothing was purged
     * @param removals how often records were erased or compacted away
     */
    public record Removed(long purgedBefore, long removals) {}

    public Removed removed() throws IOException {
        PartitionState state = PartitionState.read(folder);
        return new Removed(
                state.start().orElse(0) > state.firstOffset() ? state.start().getAsLong() : 0,
                state.removals().count());
    }

    public CompactedHistory compactedHistory() throws IOException {
        return PartitionState.read(folder).removals().compacted();
    }

    public CompactionState compaction() throws IOException {
        return PartitionState.read(folder).compaction();
    }

    /** Every range that {@link CompactionState#readLate} has been, in order. */
    public List<OffsetRange> readLate() throws IOException {
        PartitionState state = PartitionState.read(folder);
        return Stream.concat(
                        state.removals().readLate().stream(),
                        Stream.of(state.compaction().readLate()))
                .filter(range -> !range.isEmpty())
                .toList();
    }

    /** Durably. Do this before committing the records that it is about. */
    public void recordCompaction(CompactionState compaction) throws IOException {
        PartitionState.change(folder, state -> state.with(compaction));
    }

    /** The offsets that are known to be lost, in order. */
    public List<Gap> gaps() throws IOException {
        return PartitionState.gapsOf(folder);
    }

    /** Durably notes a loss. Do this before committing anything beyond it. */
    public void recordGap(Gap gap) throws IOException {
        PartitionState.change(folder, state -> state.with(gap));
    }

    /** Such as {@code orders/partition-0}. */
    @Override
    public String toString() {
        return folder.name();
    }

    PartitionFolder folder() {
        return folder;
    }
}
