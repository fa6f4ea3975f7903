package io.logreel.remote.read;

import io.logreel.remote.format.Block;
import io.logreel.remote.format.Extent;
import io.logreel.remote.format.Folder;
import io.logreel.remote.format.RemoteFile;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Guesses what is read next, and has it fetched meanwhile. Safe for several threads. */
final class ReadAhead {
    private static final int FOLDERS = 256;
    private static final int HEADERS = 64;
    private static final int SMALL_PARTITIONS = 32;
    private static final int SMALL_PARTITION_BYTES = 256 << 10;
    private static final int MAX_EXTENTS = 64;
    private static final int REMEMBERED = 256;

    private final History history;

    /** The logs whose readers have moved on to another extent last. They share the room. */
    private final Deque<String> readers = new ArrayDeque<>();

    private final Set<String> topicsMissed = ConcurrentHashMap.newKeySet();
    private final Set<String> partitionsMissed = ConcurrentHashMap.newKeySet();

    ReadAhead(History history) {
        this.history = history;
    }

    /** A file is about to be read, and its first block is not there yet. */
    void onMiss(Catalog catalog, String path, String name, List<Extent> extents) throws IOException {
        long base = Folder.baseOf(name);
        Folder folder = catalog.folder(path);
        List<Extent> wanted = new ArrayList<>(name.endsWith(Folder.LOG) ? extents.subList(0, 1) : extents);
        if (name.endsWith(Folder.HEADER) && base >= 0 && folder.bases().higher(base) != null) {
            wanted.addAll(extentsOf(history.segments(folder, base, HEADERS), other -> other.endsWith(Folder.HEADER)));
        } else if (base >= 0 && !name.endsWith(Folder.HEADER)) {
            wanted.addAll(ofSmallPartitions(catalog, path, name.endsWith(Folder.LOG)));
        } else if (path.startsWith(Catalog.TOPICS + "/") && !name.equals(Folder.NAME)) {
            String topic = Catalog.topicOf(path);
            wanted.addAll(endOf(folder));
            for (String next :
                    catalog.following(path, FOLDERS, hasPassed(topicsMissed, topic.isEmpty() ? path : topic))) {
                wanted.addAll(endOf(catalog.folder(next)));
            }
        } else {
            // Checkpoints and snapshots are read from the newest back, or all in order.
            Stream.of(
                            folder.files().headMap(name, false).descendingMap(),
                            folder.files().tailMap(name, false))
                    .forEach(side -> side.values().stream().limit(4).forEach(file -> wanted.addAll(file.extents())));
        }
        fetch(wanted);
    }

    /**
     * A reader is going through a log.
     *
     * @param passed how many of its bytes it has read. One that stops soon was only looking something up.
     */
    void onLog(Catalog catalog, String path, String name, List<Extent> rest, long passed) throws IOException {
        long room = Math.min(share(path), 4 * Math.max(passed, Block.MAX_BYTES));
        List<Extent> wanted = new ArrayList<>(rest.subList(0, Math.min(rest.size(), MAX_EXTENTS)));
        if (wanted.size() < MAX_EXTENTS && Extent.endOf(rest) - rest.get(0).from() < room) {
            NavigableMap<String, RemoteFile> later = history.segments(catalog.folder(path), Folder.baseOf(name), 8)
                    .tailMap(name, false);
            wanted.addAll(extentsOf(later, other -> other.endsWith(Folder.LOG)));
        }
        int count = 0;
        for (long bytes = -wanted.get(0).length();
                count < Math.min(wanted.size(), MAX_EXTENTS) && bytes < room;
                count++) {
            bytes += wanted.get(count).length();
        }
        // Only once half of it has been read, so that several blocks share a request.
        if (count == wanted.size()
                || !wanted.subList(0, Math.min(count, count / 2 + 1)).stream()
                        .map(Extent::block)
                        .allMatch(history.blocks()::has)) {
            fetch(wanted.subList(0, count));
        }
    }

    /** Whoever has read in three partitions is likely to go through all, and would wait for each small one in turn. */
    private List<Extent> ofSmallPartitions(Catalog catalog, String path, boolean logs) throws IOException {
        List<Extent> wanted = new ArrayList<>();
        if (hasPassed(partitionsMissed, path)) {
            for (String next :
                    catalog.following(path, SMALL_PARTITIONS, hasPassed(topicsMissed, Catalog.topicOf(path)))) {
                Folder folder = catalog.folder(next);
                if (folder.bytes() <= SMALL_PARTITION_BYTES) {
                    wanted.addAll(extentsOf(folder.files(), name -> name.endsWith(Folder.LOG) == logs));
                }
            }
        }
        return wanted;
    }

    private synchronized long share(String partition) {
        readers.addLast(partition);
        if (readers.size() > REMEMBERED) {
            readers.removeFirst();
        }
        return Math.max(1, BlockCache.BUDGET / 8 * 7 / Set.copyOf(readers).size());
    }

    /** Whether this is the third or a later one. */
    private static boolean hasPassed(Set<String> seen, String path) {
        return seen.size() >= 3 || (seen.add(path) && seen.size() >= 3);
    }

    /** What is read of a partition before any of its records, or of a topic. */
    private static List<Extent> endOf(Folder folder) {
        String header = Folder.nameOf(Objects.requireNonNullElse(folder.bases().pollLast(), 0L), Folder.HEADER);
        return extentsOf(folder.files(), name -> name.endsWith(".json") || name.equals(header));
    }

    private static List<Extent> extentsOf(Map<String, RemoteFile> files, Predicate<String> names) {
        return files.entrySet().stream()
                .filter(file -> names.test(file.getKey()))
                .flatMap(file -> file.getValue().extents().stream())
                .toList();
    }

    private void fetch(List<Extent> extents) {
        history.blocks().readAhead(extents.stream().map(Extent::block).toList());
    }
}
