package io.logreel.storage.internal.segment;

import io.logreel.storage.internal.disk.Disk;
import io.logreel.storage.internal.metadata.ArchiveFolder;
import io.logreel.storage.internal.metadata.TopicFolder;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Where a partition's files are, and the identity that ties them to this place. */
public final class PartitionFolder {
    private static final int DIGITS = 20;
    private static final Pattern SEGMENT_FILE = Pattern.compile("0[0-9]{19}\\..*");
    private static final Pattern NAME = Pattern.compile("partition-(0|[1-9][0-9]{0,5})");

    private final TopicFolder topic;
    private final int number;
    private final Path path;
    private final long fingerprint;

    public PartitionFolder(TopicFolder topic, int number) {
        this.topic = topic;
        this.number = number;
        this.path = topic.path().resolve("partition-" + number);
        this.fingerprint = ArchiveFolder.fingerprint(name());
    }

    /** The partition folders that are there, whatever the topic's metadata says. */
    public static List<PartitionFolder> list(TopicFolder topic) throws IOException {
        Disk disk = topic.archive().disk();
        return (disk.isDirectory(topic.path()) ? disk.list(topic.path()) : List.<String>of())
                .stream()
                        .map(NAME::matcher)
                        .filter(Matcher::matches)
                        .map(name -> Integer.parseInt(name.group(1)))
                        .sorted()
                        .map(number -> new PartitionFolder(topic, number))
                        .toList();
    }

    public static boolean anyHasSegments(TopicFolder topic) throws IOException {
        for (PartitionFolder partition : list(topic)) {
            if (!partition.listSegments().isEmpty()) {
                return true;
            }
        }
        return false;
    }

    public TopicFolder topic() {
        return topic;
    }

    public int number() {
        return number;
    }

    /** Such as {@code orders/partition-0}. */
    public String name() {
        return topic.name() + "/partition-" + number;
    }

    public Path path() {
        return path;
    }

    public Disk disk() {
        return topic.archive().disk();
    }

    public Path file(long baseOffset, SegmentFile kind) {
        return path.resolve(kind.nameFor(baseOffset));
    }

    /** The names of all files that begin with a base offset, by that offset. */
    public NavigableMap<Long, List<String>> listSegments() throws IOException {
        NavigableMap<Long, List<String>> segments = new TreeMap<>();
        for (String name : disk().list(path)) {
            long base = SEGMENT_FILE.matcher(name).matches() ? Long.parseUnsignedLong(name, 0, DIGITS, 10) : -1;
            if (base >= 0) {
                segments.computeIfAbsent(base, any -> new ArrayList<>()).add(name);
            }
        }
        return segments;
    }

    public Optional<Closeable> tryLockForWriting() throws IOException {
        return topic.archive().tryLock(name());
    }

    UUID archiveId() {
        return topic.archive().id();
    }

    long fingerprint() {
        return fingerprint;
    }
}
