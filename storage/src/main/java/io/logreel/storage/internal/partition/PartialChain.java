package io.logreel.storage.internal.partition;

import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.SegmentSummary;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * A partition's last segments, and summaries in place of the headers before them. Only a remote has summaries.
 *
 * @param earlier in order, from the partition's start up to the chain
 */
public record PartialChain(List<SegmentSummary> earlier, SegmentChain chain) {
    /** The whole chain if anything is amiss, since that names the damage. */
    public static PartialChain load(PartitionFolder folder) throws IOException {
        List<SegmentSummary> known = folder.disk().summaries(folder.path());
        if (known.isEmpty()) {
            return whole(folder);
        }
        List<SegmentSummary> earlier = new ArrayList<>();
        long base;
        try {
            base = PartitionState.read(folder).start().orElse(Long.MAX_VALUE);
        } catch (DamageException e) {
            return whole(folder);
        }
        for (SegmentSummary summary : known) {
            SegmentChain.walk(folder, new OffsetRange(base, summary.offsets().from()))
                    .orElse(List.of())
                    .forEach(segment -> earlier.add(segment.summary()));
            if ((earlier.isEmpty()
                            ? base
                            : earlier.get(earlier.size() - 1).offsets().to())
                    != summary.offsets().from()) {
                return whole(folder);
            }
            earlier.add(summary);
            base = summary.offsets().to();
        }
        return new PartialChain(earlier, SegmentChain.of(folder, List.of()))
                .joined(earlier.size(), OffsetRange.startingAt(base));
    }

    /** With the headers from the first summary that passes the test. */
    public PartialChain from(Predicate<SegmentSummary> needed) throws IOException {
        int kept = (int) earlier.stream().takeWhile(needed.negate()).count();
        return kept == earlier.size()
                ? this
                : joined(
                        kept,
                        new OffsetRange(
                                earlier.get(kept).offsets().from(),
                                chain.offsets().from()));
    }

    /** Of the segments that are there. */
    public SegmentSummary summary() {
        return Stream.concat(earlier.stream(), chain.intactSegments().stream().map(Segment::summary))
                .reduce(SegmentSummary.NONE, SegmentSummary::plus);
    }

    public OffsetRange offsets() {
        return earlier.isEmpty()
                ? chain.offsets()
                : new OffsetRange(
                        earlier.get(0).offsets().from(), chain.offsets().to());
    }

    private PartialChain joined(int kept, OffsetRange added) throws IOException {
        PartitionFolder folder = chain.folder();
        List<Segment> segments =
                new ArrayList<>(SegmentChain.walk(folder, added).orElse(List.of()));
        if (segments.isEmpty()
                || (!chain.links().isEmpty()
                        && segments.get(segments.size() - 1).header().endOffset() != added.to())) {
            return whole(folder);
        }
        segments.addAll(chain.intactSegments());
        return new PartialChain(List.copyOf(earlier.subList(0, kept)), SegmentChain.of(folder, segments));
    }

    private static PartialChain whole(PartitionFolder folder) throws IOException {
        return new PartialChain(List.of(), SegmentChain.load(folder));
    }
}
