package io.logreel.remote.write;

import io.logreel.remote.format.Extent;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.FolderDiff;
import io.logreel.remote.format.RemoteFile;
import io.logreel.remote.format.Run;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.SegmentSummary;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/**
 * Keeps a folder's entry short, however long its history. Sealed segments, and long lists of extents, go into nodes, and nodes
 * into higher ones. That only ever adds nodes, so it reads none. All blocks must have their places.
 */
final class Folding {
    private static final int SEGMENTS = 8;
    private static final int EXTENTS = 32;

    /** A sealed segment's file keeps no more extents than this outside a node. */
    private static final int SEALED_EXTENTS = 2;

    private final PackWriter packs;

    Folding(PackWriter packs) {
        this.packs = packs;
    }

    Folder fold(Folder folder) throws IOException {
        List<Long> bases = List.copyOf(folder.bases());
        long active = bases.isEmpty() ? -1 : bases.get(bases.size() - 1);
        NavigableMap<String, RemoteFile> files = new TreeMap<>(folder.files());
        for (Map.Entry<String, RemoteFile> file : files.entrySet()) {
            if (file.getValue().extents().size() > SEALED_EXTENTS) {
                file.setValue(file.getValue()
                        .with(fold(file.getValue().extents(), Folder.baseOf(file.getKey()) != active || active < 0)));
            }
        }
        Folder all = new Folder(List.of(), files, folder.notes());
        List<Run> runs = new ArrayList<>(folder.runs());
        int first = 0;
        while (bases.size() - first > SEGMENTS) {
            int end = first + 1;
            while (end - first < SEGMENTS && hasSummary(all, bases.get(end)) == hasSummary(all, bases.get(first))) {
                end++;
            }
            runs.add(leaf(all, new OffsetRange(bases.get(first), bases.get(end))));
            joinLast(runs);
            first = end;
        }
        if (first > 0) {
            all.segmentFiles(new OffsetRange(0, bases.get(first))).clear();
        }
        return all.with(runs, files);
    }

    /** Of the segments that a folder has within these offsets. */
    Run leaf(Folder folder, OffsetRange offsets) throws IOException {
        Folder node = Folder.EMPTY.plus(folder.segmentFiles(offsets));
        return run(
                node,
                0,
                offsets,
                node.bases().stream().map(base -> summaryOf(node, base)).toList());
    }

    private void joinLast(List<Run> runs) throws IOException {
        while (runs.size() >= SEGMENTS) {
            List<Run> last = runs.subList(runs.size() - SEGMENTS, runs.size());
            Run first = last.get(0);
            if (!last.stream()
                    .allMatch(run -> run.node().level() == first.node().level()
                            && run.summary().isPresent() == first.summary().isPresent())) {
                return;
            }
            Folder node = Folder.EMPTY.with(last, Map.of());
            last.clear();
            runs.add(run(
                    node,
                    first.node().level() + 1,
                    new OffsetRange(node.start(), node.foldedEnd()),
                    node.runs().stream().map(Run::summary).toList()));
        }
    }

    private Run run(Folder node, int level, OffsetRange offsets, List<Optional<SegmentSummary>> parts)
            throws IOException {
        return new Run(
                packs.node(FolderDiff.between(Folder.EMPTY, node), level, 0, 1),
                offsets,
                node.state(),
                node.bytes(),
                node.segments(),
                parts.stream().allMatch(Optional::isPresent)
                        ? parts.stream().map(Optional::orElseThrow).reduce(SegmentSummary::plus)
                        : Optional.empty());
    }

    private List<Extent> fold(List<Extent> extents, boolean sealed) throws IOException {
        int lasting = extents.size();
        while (!sealed && lasting > 0 && FileSender.isSmall(extents.get(lasting - 1), packs.lastingBytes())) {
            lasting--;
        }
        List<Extent> folded = new ArrayList<>();
        for (Extent extent : extents.subList(0, lasting)) {
            folded.add(extent);
            while (folded.size() >= EXTENTS
                    && folded.subList(folded.size() - EXTENTS, folded.size()).stream()
                                    .mapToInt(Extent::level)
                                    .distinct()
                                    .count()
                            == 1) {
                join(folded.subList(folded.size() - EXTENTS, folded.size()));
            }
        }
        folded.addAll(extents.subList(lasting, extents.size()));
        if (sealed && folded.size() > SEALED_EXTENTS) {
            join(folded);
        }
        return folded;
    }

    private void join(List<Extent> extents) throws IOException {
        int from = extents.get(0).from();
        Extent node = packs.node(
                FolderDiff.textOf(extents),
                extents.stream().mapToInt(Extent::level).max().orElseThrow() + 1,
                from,
                Extent.endOf(extents) - from);
        extents.clear();
        extents.add(node);
    }

    private static boolean hasSummary(Folder folder, long base) {
        return summaryOf(folder, base).isPresent();
    }

    private static Optional<SegmentSummary> summaryOf(Folder folder, long base) {
        return folder.files()
                .getOrDefault(Folder.nameOf(base, Folder.HEADER), RemoteFile.NONE)
                .summary();
    }
}
