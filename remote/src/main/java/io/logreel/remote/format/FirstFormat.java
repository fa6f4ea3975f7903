package io.logreel.remote.format;

import static io.logreel.remote.format.Lines.matching;
import static io.logreel.remote.format.Lines.require;
import static io.logreel.remote.format.Lines.upTo;
import static java.util.Objects.requireNonNull;

import io.logreel.remote.store.ObjectStore;
import io.logreel.remote.store.RemoteException;
import io.logreel.storage.PartitionFiles;
import io.logreel.storage.model.CompactedHistory;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Reads the contents of a version of format 1: its index, and then what its manifest changes in that.
 *
 * <pre>
 * pack NAME KIND SIZE RECIPIENTS STORED_SIZE SHA256
 * partition FOLDER PURGED_BELOW REMOVALS ERASED_BELOW FROM:TO:CAUSE...
 * drop FOLDER/.details STATE PUSHED END LAST_RECORDS EDIT TRUNCATION FIRST_OFFSET
 *     COMPACTED_FROM COMPACTED_TO COMPACTED_TIME UNERASED_BELOW ALL_KEYS KEY:BELOW...
 * file FOLDER/NAME CHECK PACK:POSITION:LENGTH:FROM:CHECK...
 * drop FOLDER/NAME
 * end
 * </pre>
 *
 * <p>The first release wrote no details, and left them as they were when it changed a partition.
 */
final class FirstFormat {
    private static final Pattern FILE = Pattern.compile("[0-9a-f]{16}/" + FolderParser.NAME);
    private static final String DETAILS = "/.details";

    private final Map<String, Block> packs = new HashMap<>();
    private final SortedMap<String, NavigableMap<String, RemoteFile>> folders = new TreeMap<>();
    private final Map<String, PartitionNotes> partitions = new HashMap<>();
    private final Map<String, Details> details = new HashMap<>();

    private record Details(List<Long> numbers, Map<Long, Long> erased) {
        long get(int index) {
            return numbers.get(index);
        }
    }

    void readIndex(String url, byte[] stored) throws RemoteException {
        Lines lines = new Lines(url, stored);
        lines.checked(() -> {
            require(ManifestText.format(lines, url) == 1 && lines.next()[0].equals("contents"));
            return read(lines);
        });
    }

    /** After the header. */
    FirstFormat read(Lines lines) throws IOException {
        for (String[] words = lines.next(); !words[0].equals("end"); words = lines.next()) {
            switch (words[0]) {
                case "pack" ->
                    packs.put(
                            words[1],
                            new Block()
                                    .placeAt(
                                            Packs.FIRST_FORMAT + matching(ObjectStore.NAME, words[1]),
                                            0,
                                            upTo(FolderParser.MAX_STORED_BYTES, words[5]),
                                            upTo(Packs.MAX_SIZE, words[3])));
                case "partition" -> notes(words);
                case "file" -> filesOf(matching(FILE, words[1])).put(words[1].substring(17), file(words));
                case "drop" -> drop(words);
                default -> require(false);
            }
        }
        lines.finish();
        return this;
    }

    Layer toLayer(String url) throws RemoteException {
        Layer.Builder layer = new Layer.Builder();
        folders.forEach((id, files) -> layer.add(id, FolderDiff.between(Folder.EMPTY, folder(id, files))));
        return Layer.parse(url, Optional.empty(), layer.toBytes());
    }

    private Folder folder(String id, NavigableMap<String, RemoteFile> files) {
        PartitionNotes plain = partitions.getOrDefault(id, PartitionNotes.NONE);
        Folder folder = new Folder(List.of(), files, plain);
        Details more = details.get(id);
        if (more == null) {
            return files.isEmpty()
                    ? Folder.EMPTY
                    : folder.with(plain.with(new ErasedKeys(Map.of(), plain.erasedBelow() == 0)));
        }
        boolean current = files.isEmpty() || more.get(0) == folder.state();
        Folder noted = folder.with(new PartitionNotes(
                plain.purgedBelow(),
                new PartitionFiles.Mark(more.get(4), more.get(5), plain.removals()),
                new PartitionFiles.Missing(
                        more.get(6),
                        plain.gaps(),
                        new CompactedHistory(new OffsetRange(more.get(7), more.get(8)), more.get(9)),
                        plain.erasedBelow()),
                more.get(10),
                new ErasedKeys(more.erased(), current ? more.get(11) != 0 : plain.erasedBelow() == 0),
                current
                        ? new PartitionNotes.End(
                                more.get(2), more.get(3), more.get(1) - more.get(0), LastRecord.UNKNOWN)
                        : PartitionNotes.End.NONE));
        return files.isEmpty() ? noted.emptied() : noted;
    }

    private NavigableMap<String, RemoteFile> filesOf(String key) {
        return folders.computeIfAbsent(matching(FolderParser.ID, key.substring(0, 16)), any -> new TreeMap<>());
    }

    private void notes(String[] words) {
        filesOf(words[1]);
        partitions.put(
                words[1],
                new PartitionNotes(
                        Long.parseLong(words[2]),
                        new PartitionFiles.Mark(0, 0, Long.parseLong(words[3])),
                        new PartitionFiles.Missing(
                                Long.MAX_VALUE,
                                FolderParser.gaps(words, 5),
                                CompactedHistory.NONE,
                                Long.parseLong(words[4])),
                        0,
                        ErasedKeys.NONE,
                        PartitionNotes.End.NONE));
    }

    private void drop(String[] words) {
        if (words[1].endsWith(DETAILS)) {
            require(words.length >= 14);
            details.put(
                    words[1].substring(0, 16),
                    new Details(
                            Stream.of(words)
                                    .skip(2)
                                    .limit(12)
                                    .map(Long::valueOf)
                                    .toList(),
                            FolderParser.erasedKeys(words, 14)));
        } else {
            filesOf(words[1]).remove(words[1].substring(17));
        }
    }

    private RemoteFile file(String[] words) {
        List<Extent> extents = new ArrayList<>();
        for (int i = 3; i < words.length; i++) {
            String[] parts = words[i].split(":", 5);
            require(packs.containsKey(parts[0]) && Long.parseLong(parts[3]) == Extent.endOf(extents));
            extents.add(FolderParser.extent(
                    requireNonNull(packs.get(parts[0])), parts[1], parts[2], Extent.endOf(extents), parts[4]));
        }
        return new RemoteFile(Long.parseUnsignedLong(words[2], 16), List.copyOf(extents), Optional.empty());
    }
}
