package io.logreel.storage.internal.maintenance;

import io.logreel.storage.internal.changeset.RecordDecoder;
import io.logreel.storage.internal.partition.PartitionState;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.internal.partition.SegmentLink;
import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.Outcome;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.LongConsumer;
import java.util.function.Predicate;

/** Takes chosen records out of a partition, a segment at a time. The caller holds the maintenance lock unless it plans. */
public final class RecordRemoval {
    private RecordRemoval() {}

    /** Set-aside files go whole, as there is no telling what their damaged parts hold. */
    public static Outcome erase(PartitionFolder folder, Predicate<ByteBuffer> keys, Mode mode, LongConsumer progress)
            throws IOException {
        if (mode == Mode.EXECUTE) {
            // An uncommitted tail holds bytes of records too.
            ActiveSegment.recover(folder);
            // A remote may have the keys in a gap's offsets, and a repair must not fetch them from there.
            PartitionState.change(folder, state -> state.hasLostToDamage() ? state.withOneMoreRemoval() : state);
        }
        Outcome outcome = run(
                SegmentChain.load(folder),
                record -> {
                    ByteBuffer key = record.key();
                    return key != null && keys.test(key);
                },
                mode,
                progress);
        List<Path> setAside = Quarantine.logsOf(folder);
        if (mode == Mode.EXECUTE) {
            Quarantine.delete(folder, setAside);
        }
        return outcome.plus(new Outcome(0, 0, 0, setAside, new OffsetRange(0, 0), 0));
    }

    static Outcome run(SegmentChain chain, Predicate<RecordDecoder> unwanted, Mode mode, LongConsumer progress)
            throws IOException {
        Outcome outcome = Outcome.NOTHING;
        for (SegmentLink link : chain.links()) {
            Segment segment = link.segment();
            long count = SegmentRecords.count(segment, unwanted, progress);
            if (count == 0) {
                continue;
            }
            if (mode == Mode.PLAN) {
                outcome = outcome.plus(Outcome.of(count, 1, 0));
                continue;
            }
            Optional<Segment> sealed = ActiveSegment.sealed(segment);
            if (sealed.isPresent()) {
                long revision = sealed.get().header().revision();
                PartitionState.change(
                        chain.folder(), state -> state.withOneMoreRemoval().withRewrite(link.offsets(), revision));
            }
            outcome = outcome.plus(
                    sealed.isEmpty()
                            ? Outcome.held(link.offsets(), count)
                            : Rewrite.without(
                                    unwanted, List.of(sealed.get()), Rewrite.like(sealed.get()), bytes -> {}));
        }
        return outcome;
    }
}
