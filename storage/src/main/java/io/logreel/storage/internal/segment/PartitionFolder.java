package io.logreel.storage.internal.segment;

import io.logreel.storage.internal.disk.Disk;
import io.logreel.storage.internal.metadata.ArchiveFolder;
import io.logreel.storage.internal.metadata.TopicFolder;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.TopicMetadata;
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

    /** Empty if the topic's creation has not finished. */
    public static Optional<TopicMetadata> metadataOf(TopicFolder topic) throws IOException {
        Optional<TopicMetadata> metadata = topic.readMetadata();
        if (metadata.isPresent() || !anyHasSegments(topic)) {
            return metadata;
        }
        // Read again, since its creator may have finished and begun to write in the meantime.
        return Optional.of(topic.readMetadata()
                .orElseThrow(() -> new DamageException(topic.metadataFile(), "it is missing", OffsetRange.ALL)));
    }

    private static boolean anyHasSegments(TopicFolder topic) throws IOException {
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

    /** The names of all segments' files, by base offset. */
    public NavigableMap<Long, List<String>> listSegments() throws IOException {
        NavigableMap<Long, List<String>> segments = new TreeMap<>();
        for (String name : disk().list(path)) {
            long base =
                    SegmentFile.isOurs(name) && name.startsWith("0") ? Long.parseUnsignedLong(name, 0, DIGITS, 10) : -1;
            if (base >= 0) {
                segments.computeIfAbsent(base, any -> new ArrayList<>()).add(name);
            }
        }
        return segments;
    }

    public Optional<Closeable> tryLockForWriting() throws IOException {
        return topic.archive().tryLock(name());
    }

    public Optional<Closeable> tryLockForMaintenance() throws IOException {
        return topic.archive().tryLock(name() + "/maintenance");
    }

    public Closeable lockForMaintenance() throws IOException {
        return topic.archive().lock(name() + "/maintenance");
    }

    UUID archiveId() {
        return topic.archive().id();
    }

    long fingerprint() {
        return fingerprint;
    }
}
