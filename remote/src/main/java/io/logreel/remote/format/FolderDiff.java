package io.logreel.remote.format;

import static io.logreel.remote.format.Lines.line;

import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RecordSummary;
import io.logreel.storage.model.SegmentSummary;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.LongStream;

/**
 * Writes what has changed in a folder. A node of a {@link Run} is the same text, as the change from an empty folder.
 *
 * <pre>
 * notes PURGED_BELOW EDIT TRUNCATION REMOVALS FIRST_OFFSET COMPACTED_FROM COMPACTED_TO COMPACTED_TIME
 *     ERASED_BELOW UNERASED_BELOW FROM:TO:CAUSE...
 * erased ALL_KEYS KEY:BELOW...
 * end OFFSET LAST_RECORDS SINCE_PUSH LAST_OFFSET LAST_DIGEST
 * runs EXTENT,FROM,TO,STATE,BYTES,SEGMENTS,SUMMARY...
 * segment BASE SUMMARY FILE...       whose names are their suffixes
 * file FILE
 * drop NAME
 *
 * FILE      NAME,CHECK,KEPT,EXTENT...    the first KEPT of its earlier extents, and then these
 * EXTENT    PACK:START:SIZE:PLAIN_SIZE:POSITION:LENGTH:CHECK
 * SUMMARY   a dash, or the numbers of a {@link SegmentSummary} between colons
 * </pre>
 */
public final class FolderDiff {
    private FolderDiff() {}

    /** Empty if they are equal. */
    public static String between(Folder before, Folder after) {
        StringBuilder text = new StringBuilder();
        for (Function<Folder, String> part : List.<Function<Folder, String>>of(
                FolderDiff::notes, FolderDiff::erased, FolderDiff::end, FolderDiff::runs)) {
            String now = part.apply(after);
            text.append(now.equals(part.apply(before)) ? "" : now);
        }
        before.files().keySet().stream()
                .filter(name -> !after.files().containsKey(name))
                .forEach(name -> text.append(line("drop", name)));
        SortedMap<Long, StringBuilder> segments = new TreeMap<>();
        after.files().forEach((name, file) -> {
            RemoteFile old = before.files().get(name);
            long base = Folder.baseOf(name);
            if (!file.equals(old)) {
                String rest = textOf(file, old == null ? List.of() : old.extents());
                if (base < 0) {
                    text.append(line("file", name + rest));
                } else {
                    segments.computeIfAbsent(base, any -> new StringBuilder())
                            .append(' ')
                            .append(name, name.indexOf('.'), name.length())
                            .append(rest);
                }
            }
        });
        segments.forEach((base, files) -> text.append(line(
                "segment",
                base,
                textOf(after.files()
                                .getOrDefault(Folder.nameOf(base, Folder.HEADER), RemoteFile.NONE)
                                .summary())
                        + files)));
        return text.toString();
    }

    /** Whether two changes to one folder have no line, segment or file in common, and so hold in either order. */
    public static boolean areApart(String first, String second) {
        return Collections.disjoint(subjectsOf(first), subjectsOf(second));
    }

    /** Between commas. That is also the text of a node that lists extents. */
    public static String textOf(List<Extent> extents) {
        return extents.stream()
                .map(extent -> extent.block() + ":" + extent.position() + ":" + extent.length() + ":"
                        + Integer.toHexString(extent.check()))
                .collect(Collectors.joining(","));
    }

    private static Set<String> subjectsOf(String diff) {
        return diff.lines()
                .map(line -> line.split("[ ,]", 3))
                .map(words -> switch (words[0]) {
                    case "segment" -> words[1];
                    case "file", "drop" ->
                        Folder.baseOf(words[1]) < 0 ? words[1] : Long.toString(Folder.baseOf(words[1]));
                    default -> words[0];
                })
                .collect(Collectors.toSet());
    }

    private static String textOf(RemoteFile file, List<Extent> old) {
        List<Extent> now = file.extents();
        int kept = 0;
        while (kept < Math.min(old.size(), now.size()) && old.get(kept).equals(now.get(kept))) {
            kept++;
        }
        return "," + Long.toHexString(file.check()) + "," + kept
                + (kept == now.size() ? "" : "," + textOf(now.subList(kept, now.size())));
    }

    private static String textOf(Optional<SegmentSummary> known) {
        return known.map(summary -> {
                    RecordSummary records = summary.records();
                    return LongStream.of(
                                    summary.offsets().to(),
                                    summary.changesets(),
                                    summary.logBytes(),
                                    summary.storedBytes(),
                                    summary.lastBegunAt(),
                                    records.count(),
                                    records.firstOffset(),
                                    records.lastOffset(),
                                    records.minTimestamp(),
                                    records.maxTimestamp(),
                                    records.bytes(),
                                    records.largest(),
                                    records.anyUntimed() ? 1 : 0,
                                    records.anyKeyless() ? 1 : 0)
                            .mapToObj(Long::toString)
                            .collect(Collectors.joining(":"));
                })
                .orElse("-");
    }

    private static String notes(Folder folder) {
        PartitionNotes notes = folder.notes();
        OffsetRange compacted = notes.compacted().offsets();
        return line(
                "notes",
                notes.purgedBelow(),
                notes.mark().edit(),
                notes.mark().truncation(),
                notes.removals(),
                notes.missing().firstOffset(),
                compacted.from(),
                compacted.to(),
                notes.compacted().newestTimestamp(),
                notes.erasedBelow(),
                notes.unerasedBelow()
                        + words(
                                notes.gaps(),
                                gap -> gap.offsets().from() + ":"
                                        + gap.offsets().to() + ":" + gap.cause()));
    }

    private static String erased(Folder folder) {
        ErasedKeys erased = folder.notes().erased();
        return line(
                "erased",
                (erased.complete() ? 1 : 0)
                        + words(
                                new TreeMap<>(erased.keys()).entrySet(),
                                key -> Long.toHexString(key.getKey()) + ":" + key.getValue()));
    }

    private static String end(Folder folder) {
        PartitionNotes.End end = folder.notes().end();
        return line(
                "end",
                end.offset(),
                end.lastRecords(),
                end.sincePush(),
                end.last().offset(),
                Integer.toHexString(end.last().digest()));
    }

    private static String runs(Folder folder) {
        return line("runs"
                + words(
                        folder.runs(),
                        run -> textOf(List.of(run.node())) + "," + run.offsets().from() + ","
                                + run.offsets().to() + "," + Long.toHexString(run.state()) + "," + run.bytes() + ","
                                + run.segments() + "," + textOf(run.summary())));
    }

    private static <T> String words(Collection<T> items, Function<T, String> word) {
        return items.stream().map(item -> " " + word.apply(item)).collect(Collectors.joining());
    }
}
