package io.logreel.remote.format;

import static java.util.Objects.requireNonNull;

import io.logreel.storage.model.OffsetRange;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * What a version holds. A folder is known by its {@link Digests#folder}, and has its path in the file {@link #NAME}.
 *
 * @param files by folder, a slash and name
 * @param packs by name
 * @param partitions by folder
 */
public record Contents(
        NavigableMap<String, RemoteFile> files, Map<String, Pack> packs, Map<String, PartitionNotes> partitions) {
    public static final String NAME = ".name";

    private static final Pattern LOG = Pattern.compile("0[0-8][0-9]{18}\\.log");

    public static Contents empty() {
        return new Contents(new TreeMap<>(), new TreeMap<>(), new TreeMap<>());
    }

    public static String keyOf(String folder, String name) {
        return folder + "/" + name;
    }

    public static String folderOf(String key) {
        return key.substring(0, key.indexOf('/'));
    }

    public static String nameOf(String key) {
        return key.substring(key.indexOf('/') + 1);
    }

    public Contents copy() {
        return new Contents(new TreeMap<>(files), new TreeMap<>(packs), new TreeMap<>(partitions));
    }

    /** A view. */
    public NavigableMap<String, RemoteFile> filesIn(String folder) {
        return files.subMap(folder + "/", true, folder + "0", false);
    }

    /** The base offsets of a partition's segments. */
    public NavigableSet<Long> segmentsIn(String folder) {
        return filesIn(folder).keySet().stream()
                .map(Contents::nameOf)
                .filter(LOG.asMatchPredicate())
                .map(name -> Long.parseLong(name, 0, 20, 10))
                .collect(Collectors.toCollection(TreeSet::new));
    }

    /** A view of the files of the segments that begin within these offsets. */
    public NavigableMap<String, RemoteFile> segmentFilesIn(String folder, OffsetRange offsets) {
        return files.subMap(
                keyOf(folder, String.format(Locale.ROOT, "%020d", offsets.from())),
                true,
                keyOf(folder, String.format(Locale.ROOT, "%020d", offsets.to())),
                false);
    }

    public boolean hasRecordsIn(String folder) {
        return filesIn(folder).entrySet().stream()
                .anyMatch(file ->
                        file.getKey().endsWith(".log") && file.getValue().length() > 0);
    }

    /** Stands for all that a partition's or a topic's folder has. A header stands for its segment. */
    public long stateOf(String folder) {
        return filesIn(folder).entrySet().stream()
                .filter(file -> file.getKey().endsWith(".conf") || file.getKey().endsWith(".json"))
                .mapToLong(file -> file.getValue().check())
                .sum();
    }

    /** That state as the last push left it. */
    public long pushedStateOf(String folder) {
        return notesOf(folder).details().pushed();
    }

    public PartitionNotes notesOf(String folder) {
        PartitionNotes notes = partitions.getOrDefault(folder, PartitionNotes.NONE);
        return (filesIn(folder).isEmpty() ? notes.afterDeletion() : notes).inState(stateOf(folder));
    }

    /** By pack, how many of its bytes belong to files. */
    public Map<String, Long> usedBytes() {
        Map<String, Long> used = new HashMap<>();
        files.values()
                .forEach(file ->
                        file.extents().forEach(extent -> used.merge(extent.pack(), (long) extent.length(), Long::sum)));
        return used;
    }

    public void dropUnusedPacks() {
        packs.keySet().retainAll(usedBytes().keySet());
    }

    public Pack pack(String name) {
        return requireNonNull(packs.get(name));
    }
}
