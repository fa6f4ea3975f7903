package io.logreel.remote.format;

import static io.logreel.remote.format.Lines.line;
import static io.logreel.remote.format.Lines.matching;
import static io.logreel.remote.format.Lines.require;
import static io.logreel.remote.format.Lines.upTo;

import io.logreel.remote.store.DamagedObjectException;
import io.logreel.storage.PartitionFiles;
import io.logreel.storage.model.CompactedHistory;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.SegmentSummary;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Applies the text that {@link FolderDiff} writes, and trusts none of it. */
public final class FolderParser {
    static final Pattern ID = Pattern.compile("[0-9a-f]{16}");
    static final Pattern NAME = Pattern.compile("(\\.name|[0-9a-z]{1,20}\\.[a-z]{3,9})");

    /** A pack of format 1 could be full before it was encrypted. */
    static final int MAX_STORED_BYTES = Packs.MAX_SIZE + (16 << 10);

    private static final int MAX_LEVEL = 16;

    private final NavigableMap<String, RemoteFile> files;
    private List<Run> runs;
    private PartitionNotes notes;
    private String lastPack = "";

    private FolderParser(Folder before) {
        this.files = new TreeMap<>(before.files());
        this.runs = before.runs();
        this.notes = before.notes();
    }

    /** @param url of the object that has the text */
    public static Folder apply(Folder before, String text, String url) throws DamagedObjectException {
        FolderParser parser = new FolderParser(before);
        try {
            text.lines().forEach(line -> parser.apply(line.split(" ", -1)));
            Folder after = new Folder(parser.runs, parser.files, parser.notes);
            require(after.segmentFiles(new OffsetRange(0, after.foldedEnd())).isEmpty());
            return after;
        } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
            throw malformed(url);
        }
    }

    /** @param from where the first of them is in its file */
    public static List<Extent> extents(String text, int from, String url) throws DamagedObjectException {
        try {
            return new FolderParser(Folder.EMPTY).extents(new ArrayList<>(), from, text.split(",", -1), 0);
        } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
            throw malformed(url);
        }
    }

    public static DamagedObjectException malformed(String url) {
        return Lines.damage(url, "a line is not what Logreel writes");
    }

    static List<Gap> gaps(String[] words, int first) {
        return Stream.of(words)
                .skip(first)
                .map(gap -> gap.split(":", 3))
                .map(parts -> new Gap(
                        new OffsetRange(Long.parseLong(parts[0]), Long.parseLong(parts[1])),
                        Gap.Cause.valueOf(parts[2])))
                .toList();
    }

    static Map<Long, Long> erasedKeys(String[] words, int first) {
        Map<Long, Long> erased = new TreeMap<>();
        Stream.of(words)
                .skip(first)
                .map(key -> key.split(":", 2))
                .forEach(parts -> erased.put(Long.parseUnsignedLong(parts[0], 16), Long.parseLong(parts[1])));
        return erased;
    }

    static Extent extent(Block block, String position, String length, int from, String check) {
        boolean node = block.pack().startsWith(Packs.TREES);
        int start = upTo(node ? MAX_LEVEL : block.plainSize(), position);
        int bytes =
                upTo(Math.min(Integer.MAX_VALUE - from, node ? Integer.MAX_VALUE : block.plainSize() - start), length);
        require(bytes > 0);
        return new Extent(block, start, bytes, from, Integer.parseUnsignedInt(check, 16));
    }

    private void apply(String[] words) {
        switch (words[0]) {
            case "notes" -> {
                long[] at = Stream.of(words)
                        .skip(1)
                        .limit(10)
                        .mapToLong(Long::parseLong)
                        .toArray();
                notes = new PartitionNotes(
                        at[0],
                        new PartitionFiles.Mark(at[1], at[2], at[3]),
                        new PartitionFiles.Missing(
                                at[4],
                                gaps(words, 11),
                                new CompactedHistory(new OffsetRange(at[5], at[6]), at[7]),
                                at[8]),
                        at[9],
                        notes.erased(),
                        notes.end());
            }
            case "erased" -> notes = notes.with(new ErasedKeys(erasedKeys(words, 2), words[1].equals("1")));
            case "end" ->
                notes = notes.with(new PartitionNotes.End(
                        Long.parseLong(words[1]),
                        Long.parseLong(words[2]),
                        Long.parseLong(words[3]),
                        new LastRecord(Long.parseLong(words[4]), Integer.parseUnsignedInt(words[5], 16))));
            case "runs" -> runs = runs(words);
            case "segment" -> {
                long base = Objects.checkIndex(Long.parseLong(words[1]), Long.MAX_VALUE);
                for (int i = 3; i < words.length; i++) {
                    file(
                            Folder.nameOf(base, ""),
                            words[i],
                            words[i].startsWith(Folder.HEADER) ? summary(base, 1, words[2]) : Optional.empty());
                }
            }
            case "file" -> file("", words[1], Optional.empty());
            case "drop" -> files.remove(words[1]);
            default -> require(false);
        }
    }

    private void file(String stem, String word, Optional<SegmentSummary> summary) {
        String[] parts = word.split(",", -1);
        String name = matching(NAME, stem + parts[0]);
        List<Extent> kept = new ArrayList<>(
                files.getOrDefault(name, RemoteFile.NONE).extents().subList(0, Integer.parseInt(parts[2])));
        files.put(
                name,
                new RemoteFile(
                        Long.parseUnsignedLong(parts[1], 16), extents(kept, Extent.endOf(kept), parts, 3), summary));
    }

    private List<Extent> extents(List<Extent> into, int from, String[] words, int first) {
        for (int i = first; i < words.length; i++) {
            into.add(extent(words[i], i == first ? from : Extent.endOf(into)));
        }
        return List.copyOf(into);
    }

    private Extent extent(String word, int from) {
        String[] parts = word.split(":", 7);
        lastPack = parts[0].equals(lastPack) ? lastPack : matching(Packs.KEY, parts[0]);
        int start = upTo(Packs.MAX_SIZE, parts[1]);
        Block block = new Block()
                .placeAt(lastPack, start, upTo(MAX_STORED_BYTES - start, parts[2]), upTo(Packs.MAX_SIZE, parts[3]));
        require(block.size() > 0 && !lastPack.isEmpty());
        return extent(block, parts[4], parts[5], from, parts[6]);
    }

    private List<Run> runs(String[] words) {
        List<Run> found = new ArrayList<>();
        for (int i = 1; i < words.length; i++) {
            String[] parts = words[i].split(",", 7);
            OffsetRange offsets = new OffsetRange(Long.parseLong(parts[1]), Long.parseLong(parts[2]));
            long segments = Long.parseLong(parts[5]);
            Run run = new Run(
                    extent(parts[0], 0),
                    offsets,
                    Long.parseUnsignedLong(parts[3], 16),
                    Long.parseLong(parts[4]),
                    segments,
                    summary(offsets.from(), segments, parts[6]));
            require(run.node().isNode()
                    && !offsets.isEmpty()
                    && offsets.from()
                            >= (i == 1 ? 0 : found.get(i - 2).offsets().to()));
            found.add(run);
        }
        return List.copyOf(found);
    }

    private static Optional<SegmentSummary> summary(long from, long segments, String word) {
        if (word.equals("-")) {
            return Optional.empty();
        }
        long[] at = Stream.of(word.split(":", -1)).mapToLong(Long::parseLong).toArray();
        require(at[0] > from && segments > 0 && at[1] >= 0 && at[5] >= at[1] && at[5] <= at[0] - from);
        return Optional.of(new SegmentSummary(
                new OffsetRange(from, at[0]),
                segments,
                at[1],
                at[2],
                at[3],
                at[4],
                new RecordSummary(at[5], at[6], at[7], at[8], at[9], at[10], (int) at[11], at[12] != 0, at[13] != 0)));
    }
}
