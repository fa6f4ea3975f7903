package io.logreel.storage;

import io.logreel.storage.internal.disk.Disk;
import io.logreel.storage.internal.disk.LocalDisk;
import io.logreel.storage.internal.maintenance.ArchiveCheck;
import io.logreel.storage.internal.maintenance.GapFill;
import io.logreel.storage.internal.maintenance.MetadataRepair;
import io.logreel.storage.internal.maintenance.SegmentRepair;
import io.logreel.storage.internal.metadata.AccessFolder;
import io.logreel.storage.internal.metadata.ArchiveFolder;
import io.logreel.storage.internal.metadata.CheckpointsFolder;
import io.logreel.storage.internal.metadata.GroupsFolder;
import io.logreel.storage.internal.metadata.SchemasFolder;
import io.logreel.storage.internal.metadata.TopicFolder;
import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RepairStep;
import io.logreel.storage.model.Scope;
import io.logreel.storage.model.Verification;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.LongConsumer;

/** Proves an archive intact, and repairs one that is not. Works where the archive is too damaged to be opened. */
public final class Integrity {
    /** Another copy of the archive, from which a repair can fetch lost records. */
    public interface Copy {
        /** @param offsets those that may be fetched */
        record Part(ArchivedPartition partition, OffsetRange offsets) {}

        /** It is asked for each range that is lost, and maybe more than once. */
        Optional<Part> of(ArchivedPartition damaged, OffsetRange lost) throws IOException;
    }

    private final Disk disk;
    private final Path path;
    private final Scope scope;
    private final LongConsumer progress;

    /** @param progress is told each amount of stored bytes that has been checked, on any thread */
    public Integrity(Path archive, Scope scope, LongConsumer progress) {
        this(new LocalDisk(), archive.toAbsolutePath(), scope, progress);
    }

    /** For an archive that could be opened, wherever its files are. */
    public Integrity(Archive archive, Scope scope, LongConsumer progress) {
        this(archive.folder().disk(), archive.path(), scope, progress);
    }

    Integrity(Disk disk, Path path, Scope scope, LongConsumer progress) {
        this.disk = disk;
        this.path = path;
        this.scope = scope;
        this.progress = progress;
    }

    /** Uses all cores, writes nothing, and can run beside writers and maintenance. */
    public Verification verify(Verification.Depth depth) throws IOException {
        return new ArchiveCheck(scope, depth, progress).run(disk, path);
    }

    /** Rebuilds whatever can be rebuilt without loss, in either mode. The mode is for the steps that give something up. */
    public void repair(Mode mode, Consumer<RepairStep> steps) throws IOException {
        repair(mode, (damaged, lost) -> Optional.empty(), steps);
    }

    /** Likewise, and in either mode it fetches what the copy has of lost records and of earlier gaps. */
    public void repair(Mode mode, Copy copy, Consumer<RepairStep> steps) throws IOException {
        MetadataRepair metadata = new MetadataRepair(disk, mode, steps);
        ArchiveFolder archive = metadata.archive(path);
        metadata.schemas(new SchemasFolder(archive));
        metadata.checkpoints(new CheckpointsFolder(archive));
        metadata.access(new AccessFolder(archive));
        for (TopicFolder topic : TopicFolder.list(archive)) {
            if (!scope.includes(topic.topic(), topic.generation())) {
                continue;
            }
            int partitionCount = metadata.topic(topic);
            metadata.groups(new GroupsFolder(topic));
            for (int number = 0; number < partitionCount; number++) {
                if (scope.includesPartition(number)) {
                    PartitionFolder partition = new PartitionFolder(topic, number);
                    try (Closeable lock = partition.lockForMaintenance()) {
                        if (metadata.partition(partition)) {
                            new SegmentRepair(partition, mode, lost -> fillFrom(copy, partition, lost), steps)
                                    .run(progress);
                        }
                    }
                }
            }
        }
    }

    private static Optional<GapFill> fillFrom(Copy copy, PartitionFolder folder, OffsetRange lost) throws IOException {
        ArchivedTopic topic;
        try {
            topic = ArchivedTopic.read(folder.topic()).orElse(null);
        } catch (DamageException reportedAlready) {
            return Optional.empty();
        }
        Copy.Part part = topic == null
                ? null
                : copy.of(new ArchivedPartition(topic, folder), lost).orElse(null);
        return part == null
                ? Optional.empty()
                : Optional.of(new GapFill(folder, part.partition().folder(), part.offsets()));
    }
}
