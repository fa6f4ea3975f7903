package io.logreel.storage.internal.maintenance;

import io.logreel.storage.internal.disk.Disk;
import io.logreel.storage.internal.metadata.ArchiveFolder;
import io.logreel.storage.internal.metadata.SchemasFolder;
import io.logreel.storage.internal.metadata.TopicFolder;
import io.logreel.storage.internal.partition.SegmentChain;
import io.logreel.storage.internal.segment.HeaderFile;
import io.logreel.storage.internal.segment.PartitionFolder;
import io.logreel.storage.internal.segment.Segment;
import io.logreel.storage.model.DamageException;
import io.logreel.storage.model.Limits;
import io.logreel.storage.model.RecordFormat;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Optional;
import java.util.UUID;

/** What a damaged JSON file must have said, as far as the folders and segments show. */
final class MetadataInference {
    private MetadataInference() {}

    /** The archive under the id that its segments' headers give. */
    static ArchiveFolder archive(Disk disk, Path path) throws IOException {
        ArchiveFolder unknown = new ArchiveFolder(disk, path, UUID.randomUUID());
        for (TopicFolder topic : TopicFolder.list(unknown)) {
            for (PartitionFolder partition : PartitionFolder.list(topic)) {
                for (long base : partition.listSegments().keySet()) {
                    Optional<UUID> id = HeaderFile.archiveIdIn(partition, base);
                    if (id.isPresent()) {
                        return new ArchiveFolder(disk, path, id.get());
                    }
                }
            }
        }
        return unknown;
    }

    static int partitionCount(TopicFolder topic) throws IOException {
        return PartitionFolder.list(topic).stream()
                .mapToInt(partition -> partition.number() + 1)
                .filter(count -> count <= Limits.MAX_PARTITIONS)
                .max()
                .orElse(1);
    }

    /** Only records in Avro begin with the fingerprint of one of the archive's schemas. */
    static RecordFormat format(TopicFolder topic) throws IOException {
        Path schemas = new SchemasFolder(topic.archive()).path();
        for (PartitionFolder partition : PartitionFolder.list(topic)) {
            for (Segment segment : SegmentChain.load(partition).intactSegments()) {
                try (SegmentRecords records = new SegmentRecords(segment, bytes -> {})) {
                    while (records.next()) {
                        ByteBuffer value = records.current().value();
                        if (value != null) {
                            return value.remaining() >= 10
                                            && partition
                                                    .disk()
                                                    .size(schemas.resolve(HexFormat.of()
                                                                    .toHexDigits(Long.reverseBytes(
                                                                            value.getLong(value.position() + 2)))
                                                            + ".avsc"))
                                                    .isPresent()
                                    ? RecordFormat.AVRO
                                    : RecordFormat.BYTES;
                        }
                    }
                } catch (DamageException e) {
                    // The next segment can tell just as well.
                }
            }
        }
        return RecordFormat.BYTES;
    }
}
