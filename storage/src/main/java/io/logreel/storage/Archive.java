package io.logreel.storage;

import io.logreel.storage.internal.disk.LayeredDisk;
import io.logreel.storage.internal.disk.LocalDisk;
import io.logreel.storage.internal.metadata.AccessFolder;
import io.logreel.storage.internal.metadata.ArchiveCopy;
import io.logreel.storage.internal.metadata.ArchiveFolder;
import io.logreel.storage.internal.metadata.PushesFolder;
import io.logreel.storage.internal.metadata.SchemasFolder;
import io.logreel.storage.internal.metadata.TopicFolder;
import io.logreel.storage.model.BackupRun;
import io.logreel.storage.model.ClusterAccess;
import io.logreel.storage.model.FileTree;
import io.logreel.storage.model.NoArchiveException;
import io.logreel.storage.model.PushState;
import io.logreel.storage.model.TopicMetadata;
import io.logreel.storage.model.WriterOptions;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.LongConsumer;
import java.util.function.Predicate;

/**
 * A folder of archived topics. Holds nothing open, and may be shared between threads. Reading takes no lock and writes
 * nothing, so it works on a read-only mount and beside a writer in another process.
 */
public final class Archive {
    private final ArchiveFolder folder;

    Archive(ArchiveFolder folder) {
        this.folder = folder;
    }

    /**
     * Opens an archive that exists.
     *
     * @throws NoArchiveException if the folder is not one
     */
    public static Archive open(Path path) throws IOException {
        return new Archive(ArchiveFolder.open(new LocalDisk(), path.toAbsolutePath()));
    }

    /** Opens an archive, creating it and the folders that lead to it if need be. */
    public static Archive openOrCreate(Path path) throws IOException {
        return new Archive(ArchiveFolder.openOrCreate(new LocalDisk(), path.toAbsolutePath()));
    }

    /**
     * Opens an archive that is not in a folder. Writing to it does not change the tree: the changes go into the scratch
     * folder, which is created for them, and this archive shows them.
     *
     * @param name stands for its folder in paths and messages
     */
    public static Archive open(Path name, FileTree files, Path scratch) throws IOException {
        return new Archive(ArchiveFolder.open(new LayeredDisk(name, files, scratch), name));
    }

    /** Copies every file into a new or empty folder. Not for an archive that is being written. It tells of each amount of bytes. */
    public Archive copyTo(Path target, LongConsumer progress) throws IOException {
        ArchiveCopy.write(folder, any -> Optional.empty(), new LocalDisk(), target.toAbsolutePath(), progress);
        return open(target);
    }

    /**
     * Like {@link #copyTo}, with only what a writer needs to carry on. That leaves out the segments before each partition's
     * last record, unless it is in a compacted topic's latest generation.
     */
    public Archive copyTailTo(Path target, LongConsumer progress) throws IOException {
        Map<Path, ArchivedPartition> partitions = new HashMap<>();
        topics().forEach(topic -> topic.partitions().forEach(partition -> partitions.put(partition.path(), partition)));
        ArchiveCopy.write(
                folder,
                path -> partitions.containsKey(path)
                        ? PartitionEnd.filesToCarryOn(partitions.get(path))
                        : Optional.empty(),
                new LocalDisk(),
                target.toAbsolutePath(),
                progress);
        return open(target);
    }

    /** Durably notes that a backup has begun. */
    public BackupMarker beginBackup() throws IOException {
        return new BackupMarker(folder);
    }

    /** The one that began or ended last. To tell whether it is still running, this tries a lock. */
    public Optional<BackupRun> lastBackup() throws IOException {
        return BackupMarker.read(folder);
    }

    /** What was last kept of one of these clusters, at or before this time. */
    public Optional<ClusterAccess> accessAt(long time, Set<String> clusterIds) throws IOException {
        AccessFolder history = new AccessFolder(folder);
        for (long kept : history.times().headSet(time, true).descendingSet()) {
            Optional<ClusterAccess> access = history.read(kept).filter(found -> clusterIds.contains(found.clusterId()));
            if (access.isPresent()) {
                return access;
            }
        }
        return Optional.empty();
    }

    /** Durably adds to that history, and thins out the older entries. */
    public void keepAccess(long time, ClusterAccess access) throws IOException {
        new AccessFolder(folder).add(time, access);
    }

    public CommittedFiles committedFiles() {
        return new CommittedFiles(folder);
    }

    /** One for each remote that it has been pushed to. */
    public List<PushState> pushes() throws IOException {
        return new PushesFolder(folder).read();
    }

    public void recordPush(PushState state) throws IOException {
        new PushesFolder(folder).write(state);
    }

    /** Where {@link #recordPush} keeps that. Deleting the file makes the archive forget the remote. */
    public Path pushFile(String remote) {
        return new PushesFolder(folder).file(remote);
    }

    public Path path() {
        return folder.path();
    }

    /** Random, and fixed when the archive is created. */
    public UUID id() {
        return folder.id();
    }

    /** The names of the archived topics, in order. */
    public List<String> topicNames() throws IOException {
        return TopicFolder.list(folder).stream()
                .map(TopicFolder::topic)
                .distinct()
                .toList();
    }

    /** Such as {@code orders} and {@code orders~2}, in order. It reads no file, so it includes those being created. */
    public List<String> generationNames() throws IOException {
        return TopicFolder.list(folder).stream().map(TopicFolder::name).toList();
    }

    /** Every generation of every topic, in order of name and generation. */
    public List<ArchivedTopic> topics() throws IOException {
        return topics(name -> true);
    }

    /** Every generation of the topics whose names pass the test. Damage to the others is no obstacle. */
    public List<ArchivedTopic> topics(Predicate<String> selected) throws IOException {
        List<ArchivedTopic> topics = new ArrayList<>();
        for (TopicFolder topic : TopicFolder.list(folder)) {
            if (selected.test(topic.topic())) {
                ArchivedTopic.read(topic).ifPresent(topics::add);
            }
        }
        return topics;
    }

    /** The latest generation of a topic. */
    public Optional<ArchivedTopic> topic(String name) throws IOException {
        List<ArchivedTopic> generations = topics(name::equals);
        return generations.stream().reduce((earlier, later) -> later);
    }

    /**
     * The latest generation with this topic id, brought up to date: widened if it has fewer partitions, and given the
     * settings if they are known. If there is none, this starts the name's next generation.
     */
    public ArchivedTopic ensureTopic(TopicMetadata wanted) throws IOException {
        return ensureTopic(wanted, 0);
    }

    /**
     * Like {@link #ensureTopic(TopicMetadata)}, but passes over the generations up to this one: for a topic that has
     * kept its id and lost its history.
     */
    public ArchivedTopic ensureTopic(TopicMetadata wanted, int afterGeneration) throws IOException {
        return ensureTopic(wanted, afterGeneration, TopicFolder.list(folder));
    }

    /** Like {@link #ensureTopic(TopicMetadata)} for each, but lists the archive only once. */
    public List<ArchivedTopic> ensureTopics(List<TopicMetadata> wanted) throws IOException {
        List<TopicFolder> listed = TopicFolder.list(folder);
        List<ArchivedTopic> topics = new ArrayList<>();
        for (TopicMetadata topic : wanted) {
            topics.add(ensureTopic(topic, 0, listed));
        }
        return topics;
    }

    /** A new view of its checkpoints. */
    public Checkpoints checkpoints() {
        return new Checkpoints(folder);
    }

    /** The text of the Avro schema that is kept under this fingerprint. */
    public Optional<String> schema(long fingerprint) throws IOException {
        return new SchemasFolder(folder).read(fingerprint);
    }

    /** Durably keeps a schema, unless another has its fingerprint. Returns the one that has it. */
    public String keepSchema(long fingerprint, String text) throws IOException {
        return new SchemasFolder(folder).keep(fingerprint, text);
    }

    /** A writer for any number of this archive's partitions. It has threads of its own until closed. */
    public ArchiveWriter writer(WriterOptions options) {
        return ArchiveWriter.create(options);
    }

    ArchiveFolder folder() {
        return folder;
    }

    /** The listing may be stale, so it only tells how far to look at the least: old generations can have been removed. */
    private ArchivedTopic ensureTopic(TopicMetadata wanted, int afterGeneration, List<TopicFolder> listed)
            throws IOException {
        int highestListed = listed.stream()
                .filter(topic -> topic.topic().equals(wanted.name()))
                .mapToInt(TopicFolder::generation)
                .max()
                .orElse(0);
        try (Closeable lock = new TopicFolder(folder, wanted.name(), 1).lock()) {
            ArchivedTopic match = null;
            int latest = 0;
            for (int generation = 1; generation <= Math.max(highestListed, latest + 1); generation++) {
                ArchivedTopic topic = ArchivedTopic.read(new TopicFolder(folder, wanted.name(), generation))
                        .orElse(null);
                if (topic != null) {
                    latest = generation;
                    if (latest > afterGeneration
                            && Objects.equals(topic.metadata().topicId(), wanted.topicId())) {
                        match = topic;
                    }
                }
            }
            return match != null
                    ? match.update(wanted)
                    : ArchivedTopic.create(new TopicFolder(folder, wanted.name(), latest + 1), wanted);
        }
    }
}
