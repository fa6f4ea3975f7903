package io.logreel.remote.read;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.logreel.remote.format.Block;
import io.logreel.remote.format.Digests;
import io.logreel.remote.format.Extent;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.FolderParser;
import io.logreel.remote.format.Lines;
import io.logreel.remote.format.RemoteFile;
import io.logreel.remote.format.Run;
import io.logreel.remote.store.DamagedObjectException;
import io.logreel.remote.store.Workers;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.SegmentSummary;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Reads the nodes that folded segments and extents are in, only as far as it is asked. Safe for several threads. */
public final class History {
    private static final int MAX_EXTENTS_OF_FILE = 1 << 18;
    private static final int CACHED_NODES = 256;

    /** Gives the files of a run whose node is lost or damaged, or throws. */
    public interface StandIn {
        Map<String, RemoteFile> filesOf(Run run, DamagedObjectException cause) throws IOException;
    }

    /** Is shown each extent. */
    public interface Visitor {
        /**
         * @param name of its file; empty for a run's node
         * @return for a node, whether to go on below it
         */
        boolean visit(String name, Extent extent) throws IOException;

        /** If this returns, the walk goes on without what is below the node. */
        default void onDamage(Extent node, DamagedObjectException cause) throws DamagedObjectException {
            throw cause;
        }
    }

    private final BlockCache blocks;
    private final Map<Run, Folder> nodes = Lru.of(CACHED_NODES);

    public History(BlockCache blocks) {
        this.blocks = blocks;
    }

    public BlockCache blocks() {
        return blocks;
    }

    /** Either shorter runs, or the files of segments. */
    public Folder open(Run run) throws IOException {
        Folder known = nodes.get(run);
        if (known != null) {
            return known;
        }
        String url = blocks.urlOf(run.node());
        Folder node = FolderParser.apply(Folder.EMPTY, textOf(run.node()), url);
        boolean fits = node.runs().isEmpty()
                ? node.segmentFiles(run.offsets()).size() == node.files().size()
                : node.isEmpty()
                        && node.foldedEnd() == run.offsets().to()
                        && node.runs().stream()
                                .allMatch(below ->
                                        below.node().level() < run.node().level());
        if (!fits || node.start() != run.offsets().from() || node.state() != run.state()) {
            throw FolderParser.malformed(url);
        }
        nodes.put(run, node);
        return node;
    }

    /** With no segment folded that ends above this offset. */
    public Folder unfold(Folder folder, long from) throws IOException {
        return unfold(folder, from, (run, cause) -> {
            throw cause;
        });
    }

    public Folder unfold(Folder folder, long from, StandIn standIn) throws IOException {
        if (folder.foldedEnd() <= from) {
            return folder;
        }
        List<Run> runs = new ArrayList<>();
        Map<String, RemoteFile> files = new TreeMap<>();
        unfold(folder, from, standIn, runs, files);
        return folder.with(runs, files);
    }

    /** The files of about so many segments, from the one that has this offset. */
    NavigableMap<String, RemoteFile> segments(Folder folder, long from, int count) throws IOException {
        NavigableMap<String, RemoteFile> files = new TreeMap<>();
        List<Run> runs = new ArrayList<>();
        long enough = count;
        for (Run run : folder.runs()) {
            if (run.offsets().to() > from && enough > 0) {
                runs.add(run);
                enough -= run.offsets().from() < from ? 1 : run.segments();
            }
        }
        readAhead(runs.stream().map(Run::node));
        long left = count;
        for (Run run : runs) {
            if (left > 0) {
                NavigableMap<String, RemoteFile> more = segments(open(run), from, (int) left);
                left -= more.keySet().stream()
                        .filter(name -> name.endsWith(Folder.LOG))
                        .count();
                files.putAll(more);
            }
        }
        if (left > 0) {
            files.putAll(folder.segmentFiles(OffsetRange.startingAt(
                    Objects.requireNonNullElse(folder.bases().floor(from), from))));
        }
        return files;
    }

    /**
     * Of the sealed segments, in order and in as few parts as can be had. Those that format 1 has stored are left out.
     *
     * @param metadataKeyOnly such a key opens no pack of format 1, so the segments whose headers are there count as empty
     */
    List<SegmentSummary> summaries(Folder folder, boolean metadataKeyOnly) throws IOException {
        return summaries(folder, -1, metadataKeyOnly);
    }

    /** @param end of a node's last segment; -1 if that is the active one */
    private List<SegmentSummary> summaries(Folder folder, long end, boolean metadataKeyOnly) throws IOException {
        List<SegmentSummary> found = new ArrayList<>();
        for (Run run : folder.runs()) {
            found.addAll(
                    run.summary().isPresent()
                            ? List.of(run.summary().get())
                            : summaries(open(run), run.offsets().to(), metadataKeyOnly));
        }
        NavigableSet<Long> bases = folder.bases();
        for (long base : bases) {
            RemoteFile header = folder.files().getOrDefault(Folder.nameOf(base, Folder.HEADER), RemoteFile.NONE);
            long next = Objects.requireNonNullElse(bases.higher(base), end);
            if (header.summary().isPresent()) {
                found.add(header.summary().get());
            } else if (metadataKeyOnly
                    && next > base
                    && header.extents().stream()
                            .anyMatch(extent -> extent.block().isOfFirstFormat())) {
                found.add(new SegmentSummary(new OffsetRange(base, next), 1, 0, 0, 0, -1, RecordSummary.EMPTY));
            }
        }
        return found;
    }

    /** Without nodes. */
    public List<Extent> extents(RemoteFile file) throws IOException {
        List<Extent> extents = file.extents();
        while (extents.stream().anyMatch(Extent::isNode)) {
            readAhead(extents.stream());
            List<Extent> more = new ArrayList<>();
            for (Extent extent : extents) {
                more.addAll(extent.isNode() ? below(extent) : List.of(extent));
                if (more.size() > MAX_EXTENTS_OF_FILE) {
                    throw FolderParser.malformed(blocks.urlOf(extent));
                }
            }
            extents = more;
        }
        return extents;
    }

    /** Goes through the files that are of no segment, and those of the segments that may have some of these offsets. */
    public void walk(Folder folder, OffsetRange offsets, Visitor visitor) throws IOException {
        List<Run> runs = new ArrayList<>();
        for (Run run : folder.runs()) {
            if (run.offsets().overlaps(offsets) && visitor.visit("", run.node())) {
                runs.add(run);
            }
        }
        readAhead(runs.stream().map(Run::node));
        for (Run run : runs) {
            walk(orElse(Folder.EMPTY, run.node(), visitor, () -> open(run)), offsets, visitor);
        }
        long first = Objects.requireNonNullElse(folder.bases().floor(offsets.from()), 0L);
        for (Map.Entry<String, RemoteFile> file : folder.files().entrySet()) {
            long base = Folder.baseOf(file.getKey());
            if (base < 0 || (base >= first && base < offsets.to())) {
                walk(file.getKey(), file.getValue().extents(), visitor);
            }
        }
    }

    /** Whether any of their bytes or nodes are in such a pack. It reads no node that is. */
    public boolean anyIn(Folder folder, Set<String> packs) throws IOException {
        boolean[] found = {false};
        if (!packs.isEmpty()) {
            walk(folder, OffsetRange.ALL, (name, extent) -> !(found[0] |= packs.contains(extent.pack())));
        }
        return found[0];
    }

    public boolean anyIn(Map<String, RemoteFile> files, Set<String> packs) throws IOException {
        return !packs.isEmpty() && anyIn(Folder.EMPTY.plus(files), packs);
    }

    private void unfold(Folder node, long from, StandIn standIn, List<Run> runs, Map<String, RemoteFile> files)
            throws IOException {
        files.putAll(node.files());
        readAhead(node.runs().stream().filter(run -> run.offsets().to() > from).map(Run::node));
        for (Run run : node.runs()) {
            if (run.offsets().to() <= from) {
                runs.add(run);
                continue;
            }
            Folder below;
            try {
                below = open(run);
            } catch (DamagedObjectException e) {
                below = Folder.EMPTY.plus(standIn.filesOf(run, e));
            }
            unfold(below, from, standIn, runs, files);
        }
    }

    private void walk(String name, List<Extent> extents, Visitor visitor) throws IOException {
        List<Extent> open = new ArrayList<>();
        for (Extent extent : extents) {
            if (visitor.visit(name, extent) && extent.isNode()) {
                open.add(extent);
            }
        }
        readAhead(open.stream());
        for (Extent node : open) {
            walk(name, orElse(List.of(), node, visitor, () -> below(node)), visitor);
        }
    }

    private static <T> T orElse(T nothing, Extent node, Visitor visitor, Workers.Job<T> reading) throws IOException {
        try {
            return reading.run();
        } catch (DamagedObjectException e) {
            visitor.onDamage(node, e);
            return nothing;
        }
    }

    private List<Extent> below(Extent node) throws IOException {
        List<Extent> extents = FolderParser.extents(textOf(node), node.from(), blocks.urlOf(node));
        if (Extent.endOf(extents) != node.to() || extents.stream().anyMatch(extent -> extent.level() >= node.level())) {
            throw FolderParser.malformed(blocks.urlOf(node));
        }
        return extents;
    }

    private String textOf(Extent node) throws IOException {
        ByteBuffer text = blocks.get(node.block());
        if (Digests.crc(text) != node.check()) {
            throw Lines.damage(
                    blocks.urlOf(node), "the block at byte " + node.block().start() + " fails its checksum");
        }
        return new String(text.array(), text.arrayOffset(), text.remaining(), US_ASCII);
    }

    private void readAhead(Stream<Extent> extents) {
        List<Block> wanted = extents.filter(Extent::isNode).map(Extent::block).toList();
        if (wanted.size() > 1) {
            blocks.readAhead(wanted);
        }
    }
}
