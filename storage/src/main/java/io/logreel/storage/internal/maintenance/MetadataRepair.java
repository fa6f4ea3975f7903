package io.logreel.storage.internal.maintenance;

import io.logreel.storage.internal.disk.Disk;
import io.logreel.storage.internal.metadata.AccessFolder;
import io.logreel.storage.internal.metadata.ArchiveFolder;
import io.logreel.storage.internal.metadata.CheckpointsFolder;
import io.logreel.storage.internal.metadata.GroupsFolder;
import io.logreel.storage.internal.metadata.SchemasFolder;
import io.logreel.storage.internal.metadata.TopicFolder;
import io.logreel.storage.internal.partition.PartitionState;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.internal.partition.SegmentLink;
import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.Mode;
import io.logreel.storage.model.OffsetRange;
import io.logreel.storage.model.RepairStep;
import io.logreel.storage.model.TopicMetadata;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;

/** Writes damaged JSON files again from what the folders show. That is never all that they held, so it waits to be told. */
public final class MetadataRepair {
    private interface Fix {
        void run() throws IOException;
    }

    private interface EntryReader {
        Optional<?> read(long time) throws IOException;
    }

    private final Disk disk;
    private final Mode mode;
    private final Consumer<RepairStep> steps;

    public MetadataRepair(Disk disk, Mode mode, Consumer<RepairStep> steps) {
        this.disk = disk;
        this.mode = mode;
        this.steps = steps;
    }

    public void schemas(SchemasFolder schemas) throws IOException {
        try {
            for (Map.Entry<String, Long> schema :
                    MetadataCheck.listedSchemas(schemas).entrySet()) {
                try {
                    schemas.read(schema.getKey(), schema.getValue());
                } catch (DamageException e) {
                    fix(
                            e,
                            "remove it: its records cannot be decoded until a sink or an import stores that schema again",
                            List.of(),
                            () -> schemas.forget(schema.getKey()));
                }
            }
        } catch (DamageException e) {
            fix(e, "write it again, trusting the schemas that are there", List.of(), () -> schemas.writeIndex(true));
        }
    }

    public ArchiveFolder archive(Path path) throws IOException {
        try {
            return ArchiveFolder.open(disk, path);
        } catch (DamageException e) {
            ArchiveFolder archive = MetadataInference.archive(disk, path);
            fix(e, "write it again, with the id that the segments have", List.of(), archive::writeMetadata);
            return archive;
        }
    }

    /** Returns the partition count. */
    public int topic(TopicFolder topic) throws IOException {
        int partitionCount = MetadataInference.partitionCount(topic);
        TopicMetadata known = null;
        try {
            known = PartitionFolder.metadataOf(topic).orElse(null);
            if (known != null
                    && known.partitionCount() < partitionCount
                    && !new PartitionFolder(topic, partitionCount - 1)
                            .listSegments()
                            .isEmpty()) {
                MetadataCheck.checkCovers(new PartitionFolder(topic, partitionCount - 1));
            }
            return known == null ? 0 : known.partitionCount();
        } catch (DamageException e) {
            TopicMetadata metadata = known != null
                    ? known.withPartitionCount(partitionCount)
                    : TopicMetadata.of(topic.topic(), partitionCount).withFormat(MetadataInference.format(topic));
            fix(
                    e,
                    "write it again with " + partitionCount + " partitions"
                            + (known != null
                                    ? ""
                                    : ", and without the topic's id and settings: a sink will then start a new generation"),
                    List.of(),
                    () -> {
                        try (Closeable lock = topic.lock()) {
                            topic.writeMetadata(metadata);
                        }
                    });
            return partitionCount;
        }
    }

    public void groups(GroupsFolder groups) throws IOException {
        history("snapshot", groups.times(), groups::read);
    }

    public void checkpoints(CheckpointsFolder checkpoints) throws IOException {
        history("checkpoint", checkpoints.times(), checkpoints::read);
    }

    public void access(AccessFolder access) throws IOException {
        history("file", access.times(), access::read);
    }

    /** The one before a damaged one then takes its place. */
    private void history(String what, Set<Long> times, EntryReader reader) throws IOException {
        for (long time : times) {
            try {
                reader.read(time);
            } catch (DamageException e) {
                fix(
                        e,
                        "move it to the folder damaged, so that the " + what + " before it is used",
                        List.of(),
                        () -> disk.delete(e.file()));
            }
        }
    }

    /** False if the partition's segments cannot be looked at yet. */
    public boolean partition(PartitionFolder folder) throws IOException {
        SegmentChain chain = SegmentChain.load(folder);
        if (chain.links().isEmpty()
                || !(chain.last() instanceof SegmentLink.Broken broken)
                || !(broken.file().equals(folder.path()) || broken.file().equals(PartitionState.file(folder)))) {
            return true;
        }
        boolean exists = disk.isDirectory(folder.path());
        NavigableMap<Long, List<String>> segments = exists ? folder.listSegments() : new TreeMap<>();
        List<OffsetRange> lost = exists ? List.of() : List.of(OffsetRange.ALL);
        fix(
                broken.damage(),
                exists ? "write it again from the segments that are there, forgetting any gaps" : "create it empty",
                lost,
                () -> {
                    disk.createDirectory(folder.path());
                    disk.syncDirectory(folder.topic().path());
                    new PartitionState(
                                    segments.isEmpty() ? OptionalLong.empty() : OptionalLong.of(segments.firstKey()),
                                    lost.stream()
                                            .map(offsets -> new Gap(offsets, Gap.Cause.DAMAGED))
                                            .toList())
                            .write(folder);
                });
        return mode == Mode.EXECUTE;
    }

    private void fix(DamageException damage, String action, List<OffsetRange> lost, Fix fix) throws IOException {
        if (mode == Mode.EXECUTE) {
            Quarantine.copy(disk, damage.file());
            fix.run();
        }
        steps.accept(new RepairStep(
                damage.file(),
                damage.problem(),
                action,
                lost,
                mode == Mode.EXECUTE ? RepairStep.Status.DONE : RepairStep.Status.PLANNED));
    }
}
