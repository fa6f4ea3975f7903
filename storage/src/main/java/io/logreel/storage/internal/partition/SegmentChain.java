package io.logreel.storage.internal.partition;

import io.logreel.storage.internal.BinarySearch;
import io.logreel.storage.internal.changeset.MalformedException;
import io.logreel.storage.internal.segment.ForeignHeaderException;
import io.logreel.storage.internal.segment.HeaderFile;
import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.internal.segment.SegmentFile;
import io.logreel.storage.internal.segment.SegmentHeader;
import io.logreel.storage.internal.segment.SegmentState;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordSummary;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;

/**
 * A partition's segments at one moment. {@link PartitionState} names the first, and each sealed header names the next.
 * Files that the chain does not lead to are orphan files of interrupted work.
 */
public record SegmentChain(PartitionFolder folder, List<SegmentLink> links) {
    private static final int MAX_LOADS = 20;

    /** Reads the headers. A writer at work can make the chain look broken for a moment, so breaks must show twice. */
    public static SegmentChain load(PartitionFolder folder) throws IOException {
        List<SegmentLink.Broken> before = List.of();
        for (int attempt = 1; ; attempt++) {
            SegmentChain chain = loadOnce(folder);
            List<SegmentLink.Broken> breaks = chain.breaks();
            if (breaks.isEmpty() || breaks.equals(before) || attempt == MAX_LOADS) {
                return chain;
            }
            before = breaks;
        }
    }

    /** Where the committed offsets end. Reads only the last two headers, unless they leave a doubt. */
    public static long endOffsetOf(PartitionFolder folder) throws IOException {
        SegmentHeader known = knownLastHeader(folder).orElse(null);
        if (known != null) {
            return known.endOffset();
        }
        try {
            Iterator<Long> bases = folder.listSegments().descendingKeySet().iterator();
            SegmentHeader last = bases.hasNext() ? HeaderFile.read(folder, bases.next()) : null;
            SegmentHeader before = bases.hasNext() ? HeaderFile.read(folder, bases.next()) : null;
            // An empty segment may be left from an interrupted roll, and any segment from an interrupted truncation.
            if (last != null
                    && last.state().isLast()
                    && !last.isEmpty()
                    && (before == null || (!before.state().isLast() && before.endOffset() == last.baseOffset()))) {
                return last.endOffset();
            }
        } catch (MalformedException | NoSuchFileException e) {
            // The whole chain tells.
        }
        List<Segment> intact = load(folder).intactSegments();
        return intact.isEmpty() ? 0 : intact.get(intact.size() - 1).header().endOffset();
    }

    /**
     * Where the disk can tell which it is, as a remote can. A writer's key may not open the earlier headers there. Empty too if it
     * is damaged.
     */
    public static Optional<SegmentHeader> knownLastHeader(PartitionFolder folder) throws IOException {
        OptionalLong base = folder.disk().lastSegment(folder.path());
        try {
            return base.isEmpty()
                    ? Optional.empty()
                    : Optional.of(HeaderFile.read(folder, base.getAsLong()))
                            .filter(header -> header.state().isLast());
        } catch (MalformedException namedByTheWholeChain) {
            return Optional.empty();
        }
    }

    /** A stretch of a chain. */
    public static SegmentChain of(PartitionFolder folder, List<Segment> segments) {
        return new SegmentChain(
                folder,
                segments.stream().<SegmentLink>map(SegmentLink.Intact::new).toList());
    }

    /** This chain with all that was committed since. Reads only its end, unless more than that has changed. */
    public SegmentChain refreshed() throws IOException {
        if (links.isEmpty() || !(last() instanceof SegmentLink.Intact last)) {
            return load(folder);
        }
        List<Segment> end =
                walk(folder, OffsetRange.startingAt(last.offsets().from())).orElse(null);
        if (end == null
                || end.get(0).header().revision() != last.segment().header().revision()) {
            return load(folder);
        }
        List<SegmentLink> longer = new ArrayList<>(links.subList(0, links.size() - 1));
        longer.addAll(of(folder, end).links());
        return new SegmentChain(folder, longer);
    }

    /** The segments that begin within these offsets, the first of them at their start. Empty if a header is damaged. */
    static Optional<List<Segment>> walk(PartitionFolder folder, OffsetRange offsets) throws IOException {
        List<Segment> segments = new ArrayList<>();
        try {
            for (long base = offsets.from(); base < offsets.to(); ) {
                SegmentHeader header = HeaderFile.read(folder, base);
                segments.add(new Segment(folder, header));
                base = header.state().isLast() ? Long.MAX_VALUE : header.endOffset();
            }
        } catch (MalformedException e) {
            return Optional.empty();
        }
        return Optional.of(segments);
    }

    /** The links at its start that end at or below this offset, and never the active segment. */
    public SegmentChain below(long offset) {
        return new SegmentChain(
                folder,
                links.stream()
                        .takeWhile(link -> link.offsets().to() <= offset
                                && !(link instanceof SegmentLink.Intact intact
                                        && intact.segment().header().state().isLast()))
                        .toList());
    }

    /** The rest. */
    public SegmentChain from(long offset) {
        return new SegmentChain(folder, links.subList(below(offset).links().size(), links.size()));
    }

    public SegmentLink last() {
        return links.get(links.size() - 1);
    }

    /** From the first segment's base offset to the offset at which archiving resumes. */
    public OffsetRange offsets() {
        return links.isEmpty()
                ? new OffsetRange(0, 0)
                : new OffsetRange(
                        links.get(0).offsets().from(), last().offsets().to());
    }

    /** Of the segments that are there. */
    public RecordSummary records() {
        return intactSegments().stream()
                .map(segment -> segment.header().records())
                .reduce(RecordSummary.EMPTY, RecordSummary::plus);
    }

    public long storedBytes() {
        return intactSegments().stream()
                .mapToLong(segment -> segment.info().storedBytes())
                .sum();
    }

    public List<SegmentLink.Broken> breaks() {
        return links.stream()
                .filter(SegmentLink.Broken.class::isInstance)
                .map(SegmentLink.Broken.class::cast)
                .toList();
    }

    /** The segments that are there. */
    public List<Segment> intactSegments() {
        return links.stream()
                .filter(SegmentLink.Intact.class::isInstance)
                .map(link -> ((SegmentLink.Intact) link).segment())
                .toList();
    }

    /** The place of the last link that begins at or before this offset; 0 if there is none. */
    public int indexOf(long offset) {
        return BinarySearch.last(links.size(), link -> links.get(link).offsets().from() <= offset);
    }

    private static SegmentChain loadOnce(PartitionFolder folder) throws IOException {
        NavigableMap<Long, List<String>> files;
        OptionalLong start;
        try {
            files = folder.listSegments();
            start = PartitionState.read(folder).start();
        } catch (NoSuchFileException e) {
            return new SegmentChain(
                    folder, List.of(new SegmentLink.Broken(folder.path(), "the folder is missing", OffsetRange.ALL)));
        } catch (DamageException e) {
            return new SegmentChain(folder, List.of(new SegmentLink.Broken(e.file(), e.problem(), OffsetRange.ALL)));
        }
        if (start.isEmpty()) {
            return new SegmentChain(
                    folder,
                    hasRecords(folder, files.keySet())
                            ? List.of(new SegmentLink.Broken(
                                    PartitionState.file(folder),
                                    "it is older than the segments beside it",
                                    OffsetRange.ALL))
                            : List.of());
        }
        List<SegmentLink> links = new ArrayList<>();
        SegmentLink link;
        long base = start.getAsLong();
        do {
            link = linkAt(folder, base, files);
            links.add(link);
            base = link.offsets().to();
        } while (link instanceof SegmentLink.Intact intact
                ? !intact.segment().header().state().isLast()
                : base != Long.MAX_VALUE);
        return new SegmentChain(folder, links);
    }

    private static SegmentLink linkAt(PartitionFolder folder, long base, NavigableMap<Long, List<String>> files)
            throws IOException {
        Path file = folder.file(base, SegmentFile.HEADER);
        Long later = files.higherKey(base);
        OffsetRange untilNext = new OffsetRange(base, later == null ? Long.MAX_VALUE : later);
        try {
            SegmentHeader header = HeaderFile.read(folder, base);
            // Believing such a header would have the writer delete committed segments as orphan files.
            if (header.state() == SegmentState.ACTIVE
                    && hasRecords(folder, files.tailMap(base, false).keySet())) {
                return new SegmentLink.Broken(file, "it is older than the segments after it", untilNext);
            }
            return new SegmentLink.Intact(new Segment(folder, header));
        } catch (MalformedException e) {
            Path log = folder.file(base, SegmentFile.LOG);
            return folder.disk().size(log).isEmpty() && folder.disk().size(file).isEmpty()
                    ? new SegmentLink.Broken(log, "the segment is missing", untilNext)
                    : new SegmentLink.Broken(file, e.problem(), untilNext, e instanceof ForeignHeaderException);
        }
    }

    private static boolean hasRecords(PartitionFolder folder, Set<Long> bases) throws IOException {
        for (long base : bases) {
            if (folder.disk().size(folder.file(base, SegmentFile.LOG)).orElse(0) > 0) {
                return true;
            }
        }
        return false;
    }
}
