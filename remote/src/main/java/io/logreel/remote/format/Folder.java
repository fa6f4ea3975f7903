package io.logreel.remote.format;

import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.model.OffsetRange;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;

/**
 * One of the archive's folders in a version. It is known by its {@link Digests#folder}, and has its path in the file
 * {@link #NAME}. Immutable.
 *
 * @param runs a partition's first segments, in order
 * @param files by name, with those of the other segments
 */
public record Folder(List<Run> runs, NavigableMap<String, RemoteFile> files, PartitionNotes notes) {
    public static final Folder EMPTY = new Folder(List.of(), Collections.emptyNavigableMap(), PartitionNotes.NONE);
    public static final String NAME = ".name";
    public static final String LOG = ".log";
    public static final String HEADER = ".conf";
    public static final String STATE = "partition.json";

    private static final int DIGITS = 20;

    /** What stands for a file in its digests. */
    public static String keyOf(String folder, String name) {
        return folder + "/" + name;
    }

    public static String nameOf(long base, String suffix) {
        String digits = Long.toString(base);
        return "0".repeat(DIGITS - digits.length()) + digits + suffix;
    }

    /** The base offset of the segment that has a file of this name, or -1. */
    public static long baseOf(String name) {
        if (name.length() <= DIGITS || name.lastIndexOf('.') != DIGITS) {
            return -1;
        }
        try {
            return Long.parseLong(name, 0, DIGITS, 10);
        } catch (NumberFormatException another) {
            return -1;
        }
    }

    public boolean isEmpty() {
        return files.isEmpty();
    }

    /** Whether it has just this file. */
    public boolean has(String id, CommittedFile file, Digests digests) {
        RemoteFile own = files.get(file.name());
        return own != null && own.isSameAs(keyOf(id, file.name()), file, digests);
    }

    /** The base offsets of the segments that are not folded. */
    public NavigableSet<Long> bases() {
        NavigableSet<Long> bases = new TreeSet<>();
        files.keySet().stream()
                .filter(name -> name.endsWith(LOG))
                .map(Folder::baseOf)
                .forEach(bases::add);
        bases.remove(-1L);
        return bases;
    }

    /** Likewise, after one that stands for all that are. */
    public NavigableSet<Long> basesWithRuns() {
        NavigableSet<Long> bases = bases();
        runs.stream().limit(1).forEach(first -> bases.add(first.offsets().from()));
        return bases;
    }

    /** Where the first segment begins, or 0. */
    public long start() {
        return Objects.requireNonNullElse(basesWithRuns().pollFirst(), 0L);
    }

    /** Where the runs end, or 0. */
    public long foldedEnd() {
        return runs.isEmpty() ? 0 : runs.get(runs.size() - 1).offsets().to();
    }

    /** Those of the segments that begin within these offsets, and are not folded. */
    public NavigableMap<String, RemoteFile> segmentFiles(OffsetRange offsets) {
        return files.subMap(nameOf(offsets.from(), ""), true, nameOf(offsets.to(), ""), false);
    }

    /** The check of the last segment's header, which no other state of the partition has; 0 if there is none. */
    public long lastHeader() {
        Long base = bases().pollLast();
        return base == null
                ? 0
                : files.getOrDefault(nameOf(base, HEADER), RemoteFile.NONE).check();
    }

    public boolean hasRecords() {
        return runs.stream()
                        .anyMatch(run -> run.summary()
                                .filter(known -> known.logBytes() == 0)
                                .isEmpty())
                || files.entrySet().stream()
                        .anyMatch(file ->
                                file.getKey().endsWith(LOG) && file.getValue().length() > 0);
    }

    /** Stands for all that a partition's or a topic's folder has. A header stands for its segment. */
    public long state() {
        return runs.stream().mapToLong(Run::state).sum()
                + files.entrySet().stream()
                        .filter(file ->
                                file.getKey().endsWith(HEADER) || file.getKey().endsWith(".json"))
                        .mapToLong(file -> file.getValue().check())
                        .sum();
    }

    /** That state as the last push left it. A purge or an erase of the remote does not change this. */
    public long pushedState() {
        return state() + notes.end().sincePush();
    }

    public long bytes() {
        return runs.stream().mapToLong(Run::bytes).sum()
                + files.values().stream().mapToLong(RemoteFile::length).sum();
    }

    public long segments() {
        return runs.stream().mapToLong(Run::segments).sum() + bases().size();
    }

    /** Whether it has each of these files, wherever their bytes are. */
    public boolean hasAll(Map<String, RemoteFile> others) {
        return others.entrySet().stream().allMatch(file -> file.getValue().isSameAs(files.get(file.getKey())));
    }

    public Folder with(List<Run> otherRuns, Map<String, RemoteFile> otherFiles) {
        return new Folder(List.copyOf(otherRuns), new TreeMap<>(otherFiles), notes);
    }

    /** In place of any of the same names. */
    public Folder plus(Map<String, RemoteFile> more) {
        NavigableMap<String, RemoteFile> all = new TreeMap<>(files);
        all.putAll(more);
        return new Folder(runs, all, notes);
    }

    public Folder without(Predicate<String> names) {
        NavigableMap<String, RemoteFile> rest = new TreeMap<>(files);
        rest.keySet().removeIf(names);
        return new Folder(runs, rest, notes);
    }

    public Folder with(PartitionNotes otherNotes) {
        return new Folder(runs, files, otherNotes);
    }

    /** As maintenance has made it from the other, which was pushed last. */
    public Folder madeFrom(Folder pushed) {
        return with(notes.with(notes.end().withSincePush(pushed.pushedState() - state())));
    }

    /** Erased keys stay so, whatever takes its place. */
    public Folder emptied() {
        return EMPTY.with(PartitionNotes.NONE.with(notes.erased()));
    }
}
