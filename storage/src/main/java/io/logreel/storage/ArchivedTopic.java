package io.logreel.storage;

import io.logreel.storage.internal.disk.Disk;
import io.logreel.storage.internal.metadata.GroupsFolder;
import io.logreel.storage.internal.metadata.SchemasFolder;
import io.logreel.storage.internal.metadata.TopicFolder;
import io.logreel.storage.internal.partition.PartitionState;
import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.model.ArchiveException;
import io.logreel.storage.model.GroupSnapshot;
import io.logreel.storage.model.InvalidInputException;
import io.logreel.storage.model.RecordFormat;
import io.logreel.storage.model.TopicMetadata;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;

/** One generation of a topic, with its metadata as it was when this was read. */
public final class ArchivedTopic {
    private final TopicFolder folder;
    private final TopicMetadata metadata;

    private ArchivedTopic(TopicFolder folder, TopicMetadata metadata) {
        this.folder = folder;
        this.metadata = metadata;
    }

    /** Empty if the topic's creation has not finished. */
    static Optional<ArchivedTopic> read(TopicFolder folder) throws IOException {
        return PartitionFolder.metadataOf(folder).map(found -> new ArchivedTopic(folder, found));
    }

    /** The caller holds the topic's lock. */
    static ArchivedTopic create(TopicFolder folder, TopicMetadata metadata) throws IOException {
        Disk disk = folder.archive().disk();
        if (metadata.format() == RecordFormat.AVRO) {
            new SchemasFolder(folder.archive()).writeIndex(false);
        }
        disk.createDirectory(folder.archive().topics());
        disk.syncDirectory(folder.archive().path());
        disk.createDirectory(folder.path());
        disk.syncDirectory(folder.archive().topics());
        return write(folder, 0, metadata);
    }

    /** The caller holds the topic's lock. */
    ArchivedTopic update(TopicMetadata wanted) throws IOException {
        checkFormat(wanted.format());
        TopicMetadata updated = wanted.withPartitionCount(Math.max(wanted.partitionCount(), metadata.partitionCount()))
                .withSettings(wanted.settings() != null ? wanted.settings() : metadata.settings());
        if (!updated.equals(metadata)) {
            return write(folder, metadata.partitionCount(), updated);
        }
        // Whoever wrote the metadata may have been killed before syncing its name.
        folder.archive().disk().syncDirectory(folder.path());
        return this;
    }

    public String name() {
        return metadata.name();
    }

    /** 1 for the first generation of this name, 2 for the next, and so on. */
    public int generation() {
        return folder.generation();
    }

    public TopicMetadata metadata() {
        return metadata;
    }

    /** Throws unless the records are archived in this format. */
    public void checkFormat(RecordFormat wanted) throws ArchiveException {
        if (metadata.format() != wanted) {
            throw new ArchiveException("The topic %s is archived with record.format=%s, and cannot be used as %s. %s"
                    .formatted(
                            this,
                            metadata.format().name().toLowerCase(Locale.ROOT),
                            wanted.name().toLowerCase(Locale.ROOT),
                            wanted == RecordFormat.BYTES
                                    ? "Its records are not the bytes that Kafka had: use a connector with record.format=avro and a converter, or another archive."
                                    : "Set record.format=bytes, or use another archive."));
        }
    }

    /** The generation after this one, if there is one by now. */
    public Optional<ArchivedTopic> successor() throws IOException {
        return read(folder.next());
    }

    public ArchivedPartition partition(int number) {
        if (number < 0 || number >= metadata.partitionCount()) {
            throw new InvalidInputException("The topic %s has the partitions 0 to %d, and no partition %d"
                    .formatted(this, metadata.partitionCount() - 1, number));
        }
        return new ArchivedPartition(this, new PartitionFolder(folder, number));
    }

    public List<ArchivedPartition> partitions() {
        return IntStream.range(0, metadata.partitionCount())
                .mapToObj(this::partition)
                .toList();
    }

    /** The last snapshot of consumer groups' offsets from at or before this time, if one is still kept. */
    public Optional<GroupSnapshot> groupsAt(long time) throws IOException {
        GroupsFolder groups = new GroupsFolder(folder);
        for (long taken : groups.times().headSet(time, true).descendingSet()) {
            Optional<GroupSnapshot> snapshot = groups.read(taken);
            if (snapshot.isPresent()) {
                return snapshot;
            }
        }
        return Optional.empty();
    }

    /** Durably adds a snapshot, and thins out the older ones. */
    public void keepGroups(GroupSnapshot snapshot) throws IOException {
        new GroupsFolder(folder).add(snapshot);
    }

    /** The name of its folder: {@code orders}, or {@code orders~2} for the second generation. */
    @Override
    public String toString() {
        return folder.name();
    }

    /** Partitions exist before the metadata counts them, so one that is missing later is damage. */
    private static ArchivedTopic write(TopicFolder folder, int existingPartitions, TopicMetadata metadata)
            throws IOException {
        Disk disk = folder.archive().disk();
        for (int number = existingPartitions; number < metadata.partitionCount(); number++) {
            PartitionFolder partition = new PartitionFolder(folder, number);
            disk.createDirectory(partition.path());
            // Segments here mean that the metadata was put back from an older copy. They must stay as they are.
            if (partition.listSegments().isEmpty()) {
                PartitionState.NEW.write(partition);
            }
        }
        disk.syncDirectory(folder.path());
        folder.writeMetadata(metadata);
        return new ArchivedTopic(folder, metadata);
    }
}
