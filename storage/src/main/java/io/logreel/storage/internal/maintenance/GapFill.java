package io.logreel.storage.internal.maintenance;

import io.logreel.storage.internal.partition.ChainWriter;
import io.logreel.storage.internal.partition.PartitionState;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.internal.partition.SegmentLink;
import io.logreel.storage.internal.segment.HeaderFile;
import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.internal.segment.SegmentWriter;
import io.logreel.storage.model.ArchivedRecord;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RepairStep;
import io.logreel.storage.model.WriterOptions;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Fills a partition's gaps with the records that a copy has there. A gap stays on record until they are in place, so
 * running it again finishes it. The caller holds the maintenance lock.
 */
public final class GapFill {
    public interface Source {
        Optional<GapFill> find(OffsetRange lost) throws IOException;
    }

    private final PartitionFolder folder;
    private final SegmentChain copy;
    private final OffsetRange allowed;
    private final PartitionState copied;

    /** Without a lost tail that had been archived again. */
    private final List<Gap> copiedGaps;

    /** @param allowed the offsets that may be taken from the copy */
    public GapFill(PartitionFolder folder, PartitionFolder copy, OffsetRange allowed) throws IOException {
        this.folder = folder;
        this.copy = SegmentChain.load(copy);
        this.copied = PartitionState.read(copy);
        this.copiedGaps = PartitionState.gapsOf(copy);
        OffsetRange has = this.copy.offsets();
        this.allowed = allowed.intersect(new OffsetRange(has.from() > copied.firstOffset() ? has.from() : 0, has.to()));
    }

    /** What stays lost of these offsets. It reads the copy's records, so that it does not promise what is damaged too. */
    List<OffsetRange> leaves(OffsetRange lost) throws IOException {
        List<OffsetRange> found = within(lost);
        for (OffsetRange offsets : found) {
            try (CopiedRecords records = new CopiedRecords(offsets)) {
                records.moveBelow(Long.MAX_VALUE, record -> {});
            }
        }
        return lost.without(found);
    }

    void run(OffsetRange gap, Consumer<RepairStep> steps) throws IOException {
        for (OffsetRange offsets : within(gap)) {
            RepairStep.Status status;
            try {
                status = fill(offsets) ? RepairStep.Status.DONE : RepairStep.Status.HELD;
            } catch (DamageException waitsForThatRepair) {
                status = RepairStep.Status.PLANNED;
            }
            steps.accept(new RepairStep(
                    folder.path(), "it has a gap", "fetch " + offsets + " from the remote", List.of(), status));
        }
    }

    private List<OffsetRange> within(OffsetRange lost) throws IOException {
        long compacted = compactedBelow();
        return lost
                .intersect(allowed)
                .without(copiedGaps.stream().map(Gap::offsets).toList())
                .stream()
                .filter(offsets -> offsets.from() >= compacted || compacted <= allowed.to())
                .toList();
    }

    /** False if a writer holds a segment that it needs. */
    private boolean fill(OffsetRange gap) throws IOException {
        // Retention may have dropped the tombstones that follow the gap's values, so those come back too.
        OffsetRange offsets =
                new OffsetRange(Math.max(gap.from(), copy.offsets().from()), Math.max(gap.to(), compactedBelow()));
        if (!offsets.isEmpty()) {
            if (!coverWithSealedSegments(offsets)) {
                return false;
            }
            PartitionState.change(
                    folder, state -> state.withUnchangedFrom(Math.max(state.unchangedFrom(), offsets.to())));
            for (SegmentLink link : SegmentChain.load(folder).links()) {
                if (link.offsets().overlaps(offsets)) {
                    merge(link.segment(), link.offsets().intersect(offsets));
                }
            }
        }
        // Checkpoints that the gap has made void must stay so if the copy lacks records that were erased in it.
        boolean erased = copied.removals().erasedBelow() > gap.from()
                || copied.removals().count()
                        > PartitionState.read(folder).removals().count();
        PartitionState.change(folder, state -> state.filled(gap, erased));
        return true;
    }

    private boolean coverWithSealedSegments(OffsetRange offsets) throws IOException {
        SegmentChain chain = SegmentChain.load(folder);
        if (chain.links().isEmpty() || chain.last().offsets().from() < offsets.to()) {
            try (Closeable lock = folder.tryLockForWriting().orElse(null)) {
                if (lock == null) {
                    return false;
                }
                sealUpTo(offsets);
            }
        }
        long start = SegmentChain.load(folder).offsets().from();
        if (offsets.from() < start) {
            try (SegmentWriter first = SegmentWriter.create(folder, offsets.from())) {
                HeaderFile.publish(folder, first.seal(start));
            }
            PartitionState.change(folder, state -> state.startingEarlierAt(offsets.from()));
        }
        return true;
    }

    private void sealUpTo(OffsetRange offsets) throws IOException {
        try (ChainWriter writer = ChainWriter.open(folder, WriterOptions.DEFAULTS)) {
            if (!writer.hasBegun()) {
                writer.skipTo(offsets.from());
            }
            long end = writer.committedEnd();
            if (end < offsets.to()) {
                // A gap without an end stops counting once the partition reaches past its start.
                PartitionState.change(folder, state -> state.withLostTailUpTo(new OffsetRange(end, offsets.to())));
            }
            if (writer.activeBase() < offsets.to()) {
                writer.rollTo(Math.max(end, offsets.to()));
            }
        }
    }

    private void merge(Segment segment, OffsetRange offsets) throws IOException {
        WriterOptions like = Rewrite.like(
                segment.header().isEmpty()
                        ? copy.links().get(copy.indexOf(offsets.from())).segment()
                        : segment);
        try (Rewrite rewrite =
                        new Rewrite(List.of(segment), like.withSegmentBytes(WriterOptions.DEFAULTS.segmentBytes()));
                SegmentRecords own = new SegmentRecords(segment, bytes -> {});
                CopiedRecords fetched = new CopiedRecords(offsets)) {
            while (own.next()) {
                long offset = own.current().offset();
                fetched.moveBelow(offset, rewrite::add);
                fetched.moveBelow(offset + 1, same -> {});
                rewrite.add(own.copy());
            }
            fetched.moveBelow(Long.MAX_VALUE, rewrite::add);
            rewrite.publish();
        }
    }

    private long compactedBelow() throws IOException {
        return PartitionState.read(folder).removals().compacted().offsets().to();
    }

    private interface Taker {
        void take(ArchivedRecord record) throws IOException;
    }

    /** The copy's records within a range, in order. */
    private final class CopiedRecords implements Closeable {
        private final OffsetRange offsets;
        private final List<SegmentLink> links = new ArrayList<>();
        private @Nullable SegmentRecords records;
        private @Nullable ArchivedRecord next;

        CopiedRecords(OffsetRange offsets) {
            this.offsets = offsets;
            copy.links().stream()
                    .filter(link -> link.offsets().overlaps(offsets))
                    .forEach(links::add);
        }

        void moveBelow(long limit, Taker taker) throws IOException {
            for (ArchivedRecord record = peek(); record != null && record.offset() < limit; record = peek()) {
                taker.take(record);
                next = null;
            }
        }

        @Override
        public void close() throws IOException {
            try (SegmentRecords closing = records) {
                records = null;
            }
        }

        private @Nullable ArchivedRecord peek() throws IOException {
            while (next == null && (records != null || !links.isEmpty())) {
                if (records == null) {
                    records = new SegmentRecords(links.remove(0).segment(), bytes -> {});
                }
                if (!records.next() || records.current().offset() >= offsets.to()) {
                    close();
                } else if (records.current().offset() >= offsets.from()) {
                    next = records.copy();
                }
            }
            return next;
        }
    }
}
