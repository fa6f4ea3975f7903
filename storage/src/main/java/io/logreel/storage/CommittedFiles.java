package io.logreel.storage;

import io.logreel.storage.internal.metadata.AccessFolder;
import io.logreel.storage.internal.metadata.ArchiveFolder;
import io.logreel.storage.internal.metadata.CheckpointsFolder;
import io.logreel.storage.internal.metadata.GroupsFolder;
import io.logreel.storage.internal.metadata.SchemasFolder;
import io.logreel.storage.internal.metadata.TopicFolder;
import io.logreel.storage.internal.partition.PartitionState;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.internal.partition.SegmentLink;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.internal.segment.SegmentPart;
import io.logreel.storage.model.ChangedException;
import io.logreel.storage.model.CommittedFile;
import io.logreel.storage.model.Gap;
import io.logreel.storage.model.OffsetRange;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;

/**
 * An archive's files as they are committed, for copying them beside writers and maintenance. It takes no lock. A copy is
 * sound if it asks in the order of these methods.
 */
public final class CommittedFiles {
    /** @param body the log and the files that are derived from it */
    public record SegmentFiles(OffsetRange offsets, boolean sealed, List<CommittedFile> body, CommittedFile header) {}

    /** A {@code partition.json}, and the gaps that it has. */
    public record PartitionFile(CommittedFile file, List<Gap> gaps) {}

    private final ArchiveFolder archive;

    CommittedFiles(ArchiveFolder archive) {
        this.archive = archive;
    }

    /** Checkpoints, and ACLs and quotas, by the path of their folder. */
    public Map<String, List<CommittedFile>> history() throws IOException {
        Map<String, List<CommittedFile>> files = new TreeMap<>(new CheckpointsFolder(archive).committedFiles());
        files.put(AccessFolder.NAME, new AccessFolder(archive).committedFiles());
        return files;
    }

    /** By one of the {@link Archive#generationNames}. Empty while it is being created. */
    public Optional<ArchivedTopic> generation(String name) throws IOException {
        String[] parts = name.split("~", 2);
        return ArchivedTopic.read(
                new TopicFolder(archive, parts[0], parts.length == 1 ? 1 : Integer.parseInt(parts[1])));
    }

    public CommittedFile metadata(ArchivedTopic topic) throws IOException {
        return folderOf(topic).committed(topic.metadata());
    }

    public List<CommittedFile> groups(ArchivedTopic topic) throws IOException {
        return new GroupsFolder(folderOf(topic)).committedFiles();
    }

    /** In order. It throws if one is lost, or its header is damaged. */
    public List<SegmentFiles> segments(ArchivedPartition partition) throws IOException {
        return segmentsOf(SegmentChain.load(partition.folder()));
    }

    /** In place of {@link #segments} and {@link #state}, for a copy that must not lose what the archive has lost. */
    public PartitionFiles partition(ArchivedPartition partition) throws IOException {
        return new PartitionFiles(partition.folder());
    }

    /** Of the names in one folder of {@link #history} or {@link #groups}, those that an archive would thin out. */
    public static Set<String> surplus(Collection<String> names) {
        return CheckpointsFolder.surplus(names.stream()
                        .filter(name -> name.matches("[0-9]{1,18}\\.json"))
                        .map(name -> Long.valueOf(name.replace(".json", "")))
                        .collect(Collectors.toCollection(TreeSet::new)))
                .stream()
                .map(time -> time + ".json")
                .collect(Collectors.toSet());
    }

    static List<SegmentFiles> segmentsOf(SegmentChain chain) throws IOException {
        List<SegmentFiles> segments = new ArrayList<>();
        for (SegmentLink link : chain.links()) {
            Segment segment = link.segment();
            segments.add(new SegmentFiles(
                    link.offsets(),
                    !segment.header().state().isLast(),
                    SegmentPart.allOf(segment),
                    SegmentPart.headerOf(segment)));
        }
        return segments;
    }

    /**
     * For a copy whose first segment may be another than the archive's.
     *
     * @param segments as they were given before
     * @param earlierGaps among the offsets that only the copy has
     * @throws ChangedException if the archive's first segment is another by now
     */
    public PartitionFile state(
            ArchivedPartition partition, List<SegmentFiles> segments, long start, List<Gap> earlierGaps)
            throws IOException {
        PartitionState state = PartitionState.read(partition.folder());
        long own = state.start().orElse(-1);
        if (own != (segments.isEmpty() ? -1 : segments.get(0).offsets().from())) {
            throw new ChangedException(
                    "The first segment of " + partition + " changed while it was being read. Try again.");
        }
        if (own >= 0 && start != own) {
            state = start < own ? state.extendedBackTo(start, earlierGaps) : state.startingAt(start);
        }
        return new PartitionFile(state.committed(partition.folder()), state.gaps());
    }

    /** For a copy that has nothing of a damaged partition. It says that all records are lost. */
    public CommittedFile stateOfLost(ArchivedPartition partition) throws IOException {
        return new PartitionState(OptionalLong.empty(), List.of(new Gap(OffsetRange.ALL, Gap.Cause.DAMAGED)))
                .committed(partition.folder());
    }

    /** Empty, or {@code schemas.json} and then the files of the folder {@code schemas}. */
    public List<CommittedFile> schemas() throws IOException {
        return new SchemasFolder(archive).committedFiles();
    }

    /** {@code archive.json}. */
    public CommittedFile identity() throws IOException {
        return archive.committedMetadata();
    }

    private TopicFolder folderOf(ArchivedTopic topic) {
        return new TopicFolder(archive, topic.name(), topic.generation());
    }
}
